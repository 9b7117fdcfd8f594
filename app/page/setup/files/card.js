// Where a document came from, and the ways to bring in another.
import { download } from "../../api.js";
import { action, button, fill, h, hint, notes, problems } from "../../dom.js";
import { count, show, UNITS } from "../../words.js";
import { atRest, change } from "../draft/changes.js";
import { line, traffic } from "../draft/slot.js";
import { isEmpty, rowsOf } from "../draft/tree.js";
import { following, live } from "../live.js";
import { questionsForm, readingForm } from "./choices.js";
import { busy, inTurn, latestReading, readOnLine, take } from "./read.js";

const SPREADSHEETS = ".csv,.tsv,.txt,.xlsx,.xlsm";
const MOST_REPEATS = 3;
const NOUNS = { corridor: "the line", traffic: "the trains", timetable: "the timetable", observations: "observations" };
const filled = (rows) => rowsOf(rows).filter((row) => !isEmpty(row));

const DESCRIBE = {
  corridor({ locations, units }) {
    const rows = filled(locations);
    const length = Math.abs(rows.at(-1)?.position - rows[0]?.position);
    const over = length > 0 && units in UNITS ? ` over ${show(length)} ${UNITS[units].distance}` : "";
    return `${count(rows.length, "location")}${over}, ${count(rows.flatMap((row) => rowsOf(row.sidings)).length, "siding")}`;
  },
  traffic({ trains, patterns, train_types: types }) {
    const counts = [
      [trains, "train"],
      [patterns, "pattern"],
    ].filter(([rows]) => filled(rows).length);
    const listed = counts.map(([rows, noun]) => count(filled(rows).length, noun)).join(" and ");
    return `${listed || "No trains"} of ${count(filled(types).length, "type")}`;
  },
  timetable: (plans) => `The times of ${count(plans.length, "train")}`,
  observations: (rows) => count(rows.length, "row"),
};

export function filePicker(id, accept, read) {
  const picker = h("input", { type: "file", id, accept });
  picker.onchange = async () => {
    const [file] = picker.files;
    if (file) await read(file);
    picker.value = ""; // so that the same file, once corrected, can be chosen again
  };
  return picker;
}

/** `starters()` gives other ways to begin. `content` shows what was read, above how it was. */
export function fileCard(slot, what, content, starters) {
  const failure = h("div");
  const read = (file) =>
    take(slot, what, file).then(
      () => fill(failure),
      (error) => fill(failure, problems(error)),
    );
  const picker = filePicker(`file-${slot.path}`, SPREADSHEETS, read);
  const isBusy = () => busy.includes(slot.path);
  function heading() {
    if (isBusy()) return ["Reading the file…", ""];
    if (slot.source.refused) return [`${slot.source.refused.file.name} was not loaded`, ""];
    return slot.value ? [DESCRIBE[what](slot.value), slot.source.name] : ["None yet", ""];
  }
  const loaded = live(
    heading,
    (text, name) => [text, name && h("span", { class: "hint" }, ` · ${name}`)],
    h("p", { class: "loaded", role: "status" }),
  );
  const ways = h(
    "div",
    { class: "actions" },
    h("label", { class: "button upload" }, `Upload ${NOUNS[what]}`, picker),
    pasteBox(NOUNS[what], read),
    live(
      () => [Boolean(slot.value), slot.source.aside],
      () => tools(slot, what, starters),
      h("div", { class: "actions" }),
    ),
  );
  // While it is being read again, the planner may still be choosing.
  const state = () =>
    isBusy() ? null : [latestReading(slot), slot.source.told, line.source.reading, traffic.source.reading];
  const ofFile = (form) => live(state, (reading) => reading?.file.size > 0 && form(slot, reading));
  // Under a refusal, what the file before gave would be taken for this one's.
  const shown = h("div", {}, content);
  following(shown, () => (shown.hidden = Boolean(slot.source.refused)));
  const said = live(state, (reading, told) => outcome(slot, reading, told));
  return h("div", { class: "card" }, loaded, ways, failure, said, ofFile(questionsForm), shown, ofFile(readingForm));
}

/** A range with its headings is read just as a file is. */
function pasteBox(noun, read) {
  function onpaste(event) {
    event.preventDefault();
    read(new File([event.clipboardData.getData("text/plain")], "the pasted table"));
  }
  const placeholder = "or paste a table with headings";
  return h("input", {
    class: "paste",
    placeholder,
    "aria-label": `Paste ${noun}, with headings`,
    onpaste,
    oninput: ({ target }) => (target.value = ""),
  });
}

function tools(slot, what, starters) {
  const { value, source } = slot;
  const link = (text, work, about = NOUNS[what]) =>
    action(text, work, { class: "link", "aria-label": `${text}: ${about}` });
  const template = (format) => () =>
    download(`v1/templates/${what}.${format}?units=${line.value?.units ?? "imperial"}`, `${what}.${format}`);
  async function save() {
    await atRest();
    await download(`v1/exports/${what}.xlsx`, `${what}.xlsx`, { json: slot.value });
  }
  function remove() {
    change(() => Object.assign(slot, { value: undefined, source: undefined }));
    document.getElementById(`file-${slot.path}`).focus();
  }
  const keep = () =>
    inTurn(slot, async (apply) => {
      apply(() => Object.assign(slot, { value: source.aside, source: { name: source.name, base: source.base } }));
      if (slot === line) await readOnLine(apply);
    });
  return [
    !value && starters?.(),
    !value && source.aside && (slot === line || source.job) && button(`Use ${NOUNS[what]} of ${source.name}`, keep),
    link("Excel template", template("xlsx")),
    link("CSV template", template("csv")),
    value && !Array.isArray(value) && link("Download for Excel", save),
    value && link("Remove", remove),
  ];
}

/** Trains for another line have the same fault in every row. */
function withoutRepeats(errors) {
  const alike = Map.groupBy(errors, ({ message, fix }) => `${message} ${fix}`).values();
  return [...alike].flatMap((same) =>
    same.length > MOST_REPEATS ? { ...same[0], field: `${same[0].field}, and ${same.length - 1} more cells` } : same,
  );
}

function outcome(slot, reading, told) {
  const { refused } = slot.source;
  const discard = () => change(() => (slot.source = { ...slot.source, refused: undefined }));
  return [
    refused && [
      problems({ errors: withoutRepeats(refused.problems) }),
      h(
        "div",
        { class: "actions" },
        hint("Correct below how it is read, or correct the file and upload it again."),
        button("Discard it", discard, { class: "link" }),
      ),
    ],
    !refused &&
      told?.length > 0 &&
      h(
        "div",
        { class: "told", role: "status" },
        told.map((text) => h("p", {}, text)),
      ),
    notes(reading?.notes.filter((note) => !isReadElsewhere(note, reading))),
  ];
}

/** A workbook's sheet of trains is no loss to its line. */
function isReadElsewhere(note, { file }) {
  const readings = [line, traffic].map(latestReading).filter((reading) => reading?.file === file);
  const sheets = readings.flatMap(({ tables }) => tables.filter((table) => table.name).map((table) => table.key));
  return sheets.some((sheet) => note.startsWith(`Sheet '${sheet}' holds no table`));
}
