// The view that sets up a study and starts it.
import { ask } from "../api.js";
import { action, button, fill, h, section } from "../dom.js";
import { documentEditor, timetableEditor } from "./documents.js";
import { useExample } from "./draft.js";
import { history, news, redo, undo } from "./draft/changes.js";
import { line, options, root, store, timetable, traffic } from "./draft/slot.js";
import { gtfsForm } from "./files/gtfs.js";
import { fieldAt } from "./form/field.js";
import { objectForm } from "./form/form.js";
import { control } from "./form/inputs.js";
import { goTo, setMarks } from "./form/marks.js";
import { CHECK, fieldsOf, loadKinds, schemaOf } from "./form/schema.js";
import { jsonEditor } from "./json.js";
import { following, live } from "./live.js";
import { questionForm } from "./question.js";
import { earlierPlans, REPLAN_OPTIONS, replanForm } from "./replan.js";
import { complaint, start } from "./start.js";

export async function studyView(view, signal) {
  const [kinds, { items: examples }] = await Promise.all([loadKinds(), ask("v1/examples", { signal })]);
  if (!root.value.kind) await useExample(examples.find((example) => example.kind === "dispatch"));
  const plans = await earlierPlans(kinds, signal);
  setMarks();
  const kind = () => root.value.kind;
  const schema = () => kinds.get(kind());
  /** A section for a field that only some kinds have. */
  const part = (key, draw, more = () => []) =>
    live(
      () => [key in schema().properties, ...more()],
      (has) => has && draw(schemaOf(schema(), key)),
    );
  const optionsDependOn = () => [
    kind(),
    line.value?.units,
    traffic.value?.units,
    options.value?.units,
    options.source.name,
  ];
  const outcome = h("div");
  fill(
    view,
    h("h1", {}, "New study"),
    section("Question", questionForm(kinds, examples)),
    part("corridor", (own) => section("Line", documentEditor(own, line), gtfsForm())),
    part("traffic", (own) => section("Trains", documentEditor(own, traffic))),
    part("timetable", (own) => section("Timetable", timetableEditor(own, timetable))),
    part("previous", () => replanForm(schema(), plans), optionsDependOn),
    part("options", (own) => section("Options", optionsForm(own, kind())), optionsDependOn),
    section("Run", part("solver", runForm), jsonEditor(kinds)),
    outcome,
    bar(() => run(kinds, outcome, signal)),
  );
  // Whoever comes to plan again has reports to give, far down the page.
  if (options.value?.now && root.value.previous_job_id) goTo(options.at("reports").steps);
}

function optionsForm(schema, kind) {
  const usual = { "meet-delay": ["train", "speeds"], capacity: ["observations", "observation_columns"] }[kind];
  return objectForm(schema, options, { usual, without: kind === CHECK ? [] : REPLAN_OPTIONS });
}

function runForm(solver) {
  const title = root.at("labels", "title");
  const name = fieldAt(
    title,
    { type: "string" },
    { title: "Name of this job", about: "Optional. To tell it from others in the list." },
  );
  const box = ({ key, schema }) => control(root.at("solver", key), fieldAt(root.at("solver", key), schema));
  return h("div", { class: "fields" }, control(title, name), fieldsOf(solver).map(box));
}

async function run(kinds, outcome, signal) {
  const shown = await start(kinds, signal).catch((error) => !signal.aborted && complaint(error));
  if (!shown) return;
  const judged = store.work;
  const again = root.value.kind === CHECK ? "this check. Check again" : "these were found. Press Start again";
  const stale = h("div", { class: "notes", role: "status" }, `You have made changes since ${again}.`);
  following(stale, () => (stale.hidden = store.work === judged));
  fill(outcome, stale, shown);
  shown.tabIndex = -1;
  shown.focus({ preventScroll: true });
  outcome.scrollIntoView({ block: "start" });
}

/** It stays in view, since the page is long. */
function bar(run) {
  const traveller = (text, go, list) => {
    const element = button(text, go);
    return following(element, () => (element.ariaDisabled = String(!history[list].length)));
  };
  const starter = action("Start", run, { class: "primary" });
  following(starter, () => (starter.firstChild.data = root.value.kind === CHECK ? "Check" : "Start"));
  const said = live(
    () => [news.said],
    (text) => text,
    h("p", { class: "hint", role: "status" }),
  );
  return h("div", { class: "bar" }, starter, traveller("Undo", undo, "past"), traveller("Redo", redo, "future"), said);
}
