// What is asked, and of which example.
import { fill, h, labelled, problems, select } from "../dom.js";
import { kindName, plain } from "../words.js";
import { currentExample, isChangedExample, useExample, useKind, useNothing } from "./draft.js";
import { track } from "./draft/changes.js";
import { root, timetable } from "./draft/slot.js";
import { takeTimesOfTrains } from "./files/read.js";
import { CHECK } from "./form/schema.js";
import { live } from "./live.js";

const FIRST = ["dispatch", CHECK, "siding-location", "project-selection", "timetable"];
const ABOUT_CHECK = "Find the conflicts in your own timetable, and what its delay costs.";

export function questionForm(kinds, examples) {
  const failure = h("div");
  const attempt = (work) => (value) =>
    track(work(value)).then(
      () => fill(failure),
      (error) => fill(failure, problems(error)),
    );

  async function chooseKind(kind) {
    await useKind(kind, examples);
    if (kind === CHECK && !timetable.value) await takeTimesOfTrains();
  }
  const chooseExample = async (name) => (name ? useExample(examples.find((each) => each.name === name)) : useNothing());

  function draw(kind, name, isChanged) {
    const order = [...new Set([...FIRST, ...kinds.keys()])].map((each) => [
      each,
      each === CHECK ? "Check my timetable" : kindName(each),
    ]);
    const example = examples.find((each) => each.name === name);
    const listed = examples
      .filter((each) => each.kind === kind || each === example)
      .map((each) => [each.name, each.title]);
    const kindChoice = Object.assign(select(order, kind, attempt(chooseKind)), { id: "kind" });
    const exampleChoice = Object.assign(
      select([["", "None: my own data"], ...listed], name || "", attempt(chooseExample)),
      { id: "example" },
    );
    const remains =
      "This is the example with your changes: all that you have not changed is still the example's. To be rid of that, upload your own files or choose None.";
    return [
      h(
        "div",
        { class: "fields question" },
        labelled("Kind of study", kindChoice, kind === CHECK ? ABOUT_CHECK : plain(kinds.get(kind).description)),
        labelled("Example", exampleChoice, example?.about ?? "Choosing one replaces what is below."),
      ),
      isChanged && h("div", { class: "told" }, h("p", {}, remains)),
    ];
  }
  return [live(() => [root.value.kind, currentExample(), isChangedExample()], draw), failure];
}
