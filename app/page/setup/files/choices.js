// The questions that a file leaves open, each with a box to answer it in.
import { ask } from "../../api.js";
import { button, h, labelled, select } from "../../dom.js";
import { caption, choiceName, label } from "../../words.js";
import { track } from "../draft/changes.js";
import { isEmpty, put } from "../draft/tree.js";
import { fold } from "../live.js";
import { tableForm, withId } from "./columns.js";
import { correct } from "./read.js";

const VALUES = {
  day: ["mon", "tue", "wed", "thu", "fri", "sat", "sun", "week"],
  dates: ["day-first", "month-first"],
  units: ["imperial", "metric"],
  decimal: ["point", "comma"],
};
// The switches that each import takes, beside `column`, `table` and `direction`.
const SWITCHES = {
  corridor: ["units", "car_length", "sheet", "decimal", "dates", "encoding"],
  traffic: ["day", "train_length", "car_length", "units", "sheet", "decimal", "dates", "encoding"],
  timetable: ["day", "sheet", "decimal", "dates", "encoding"],
  observations: ["categorical", "sheet", "decimal", "encoding"],
};

const chooser = (slot) => (steps) => (value) => correct(slot, (given) => put(given, steps, value || undefined) ?? {});
const saidOf = ({ notes, problems }) => [...notes, ...problems.map(({ fix }) => fix)].join("\n");

/** The boxes for the switches that the file's notes and problems speak of, or for all the others. */
function boxes(slot, reading, raised) {
  const advises = (key) => new RegExp(`(set|give its|name it as) ${key}\\b`, "i").test(saidOf(reading));
  const keys = SWITCHES[reading.what].filter((key) => (key in reading.choices || advises(key)) === raised);
  return keys.map((key) => question(`${slot.path}-${key}`, key, reading, chooser(slot)([key])));
}

export function questionsForm(slot, reading) {
  const raised = [...boxes(slot, reading, true), ...directions(slot, reading)];
  return raised.length > 0 && h("div", { class: "fields" }, raised);
}

export function readingForm(slot, reading) {
  const again = (text, adjust) =>
    withId(
      button(text, () => correct(slot, adjust), { class: "link" }),
      `${slot.path}-${text}`,
    );
  const tables = reading.tables.map((table, n) =>
    h("div", {}, tableForm(`${slot.path}-${n}`, table, reading, chooser(slot))),
  );
  const content = [
    h("div", { class: "tables-read" }, tables),
    fold(`${slot.path}-others`, "Other ways to read it", h("div", { class: "fields" }, boxes(slot, reading, false))),
    h(
      "div",
      { class: "actions" },
      again("Read it again"),
      !isEmpty(reading.choices) && again("Forget my choices", () => ({})),
    ),
  ];
  return fold(
    `${slot.path}-columns-${!reading.document}`,
    `How ${reading.file.name} was read`,
    content,
    tables.length > 0,
  );
}

function question(id, key, { choices, document, line, tables }, choose) {
  const sheets = key === "sheet" && [...new Set([choices.sheet, ...tables.map((table) => table.key)])].filter(Boolean);
  const values = VALUES[key] ?? (sheets?.length > 0 && sheets);
  const units = document?.units ?? choices.units ?? line?.units;
  if (values) {
    const listed = [["", "As the file says"], ...values.map((value) => [value, choiceName(value, key)])];
    return labelled(label(key), withId(select(listed, choices[key] ?? "", choose), id));
  }
  const input = withId(h("input", { value: [choices[key] ?? []].flat().join("; "), autocomplete: "off" }), id);
  const fault = h("p", { class: "fault", role: "status" });
  async function answer() {
    const text = input.value.trim();
    if (key === "categorical") return choose(text && text.split(";").map((name) => name.trim()));
    if (!key.endsWith("_length") || !text) return choose(text);
    const columns = [{ holds: "length", units: units ?? "imperial", cells: [text] }];
    const [[{ value, problem }]] = (await ask("v1/imports/values", { json: { columns } })).columns;
    if (problem) throw new Error(problem);
    if (!units && /[a-z']/i.test(text)) throw new Error("Give only a number, in the file's own feet or metres.");
    return choose(value);
  }
  function refuse({ message }) {
    fault.textContent = message;
    input.dataset.unapplied = `“${label(key)}” was not used. ${message}`;
  }
  input.onchange = () => track(answer().catch(refuse));
  const about = { encoding: "Such as cp1250.", categorical: "Put semicolons between them." }[key];
  const element = labelled(
    caption(key, units),
    input,
    about ?? (key.endsWith("_length") && !units && "In feet or metres."),
  );
  element.append(fault);
  return element;
}

function directions(slot, reading) {
  const { choices, line } = reading;
  const asked = [...saidOf(reading).matchAll(/direction to "([^"=]*)=/g)].map(([, word]) => word);
  const ends = line ? [line.locations[0].id, line.locations.at(-1).id] : [];
  return [...new Set([...asked, ...Object.keys(choices.direction ?? {})])].map((word) => {
    const listed = [["", "As the file says"], ...ends.map((end) => [end, end])];
    const choice = select(listed, choices.direction?.[word] ?? "", chooser(slot)(["direction", word]));
    return labelled(`“${word}” trains run towards`, withId(choice, `${slot.path}-direction-${word}`));
  });
}
