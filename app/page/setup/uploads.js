// Cards that take a file: a corridor, traffic, observations or a GTFS feed.
import { download, upload } from "../api.js";
import { action, fill, h, hint, labelled, notes, problems, select } from "../dom.js";
import { receive } from "./draft.js";
import { Slot } from "./slot.js";
import { count, label, show, UNITS } from "../words.js";

const SPREADSHEETS = ".csv,.tsv,.txt,.xlsx,.xlsm";
const UNIT_CHOICES = [
  ["imperial", "imperial: miles, ft, mph"],
  ["metric", "metric: km, m, km/h"],
];

const DESCRIBE = {
  corridor({ locations, units }) {
    const length = Math.abs(locations.at(-1).position - locations[0].position);
    const sidings = locations.flatMap((location) => location.sidings ?? []).length;
    return `${count(locations.length, "location")} over ${show(length)} ${UNITS[units].distance}, ${count(sidings, "siding")}`;
  },
  traffic({ trains = [], patterns = [], train_types: types }) {
    const listed = [
      trains.length && count(trains.length, "train"),
      patterns.length && count(patterns.length, "pattern"),
    ];
    return `${listed.filter(Boolean).join(" and ") || "No trains"} of ${count(types.length, "type")}`;
  },
  observations: (rows) => `${count(rows.length, "row")} of ${Object.keys(rows[0]).join(", ")}`,
};

function describe(what, value) {
  try {
    return DESCRIBE[what](value);
  } catch {
    return value ? "Incomplete" : "None yet"; // typed as JSON, and not yet checked by the service
  }
}

export function filePicker(id, accept, outcome, read) {
  const picker = h("input", { type: "file", id, accept });
  picker.onchange = async () => {
    const [file] = picker.files;
    if (!file) return;
    fill(outcome, hint(`Reading ${file.name}…`));
    try {
      await read(file);
    } catch (error) {
      fill(outcome, problems(error), hint(`${file.name} was not loaded.`));
    }
    picker.value = ""; // so that the same file, once corrected, can be chosen again
  };
  return picker;
}

function card(what, slot, draft, read, ...extras) {
  const { value } = slot;
  const source = draft.sources.get(value);
  const outcome = h("div", { "aria-live": "polite" }, notes(source?.notes));
  const picker = filePicker(`file-${slot.path}`, SPREADSHEETS, outcome, read);
  picker.ariaLabel = `Upload ${what}`;
  const units = () => draft.reading.units || draft.request.corridor?.units || "imperial";
  const template = (format, text) =>
    action(text, () => download(`v1/templates/${what}.${format}?units=${units()}`, `${what}.${format}`), {
      class: "link",
    });
  const origin = value && (source?.name ?? value.name ?? (draft.example && "the example"));
  return h(
    "fieldset",
    { tabindex: -1 },
    h("legend", {}, label(what)),
    h("p", { class: "loaded" }, describe(what, value), origin && h("span", { class: "hint" }, ` · ${origin}`)),
    picker,
    h("div", { class: "actions" }, template("xlsx", "Excel template"), template("csv", "CSV template"), extras),
    outcome,
  );
}

export function documentCard(what, slot, draft) {
  async function read(file) {
    const reply = await upload(what, file, draft.reading);
    receive(slot, reply[what], { name: file.name, notes: reply.notes });
    draft.redraw();
  }
  const save = () => download(`v1/exports/${what}.xlsx`, `${what}.xlsx`, { json: slot.value });
  return card(what, slot, draft, read, slot.value && action("Download to edit in Excel", save, { class: "link" }));
}

export function observationsCard(slot, draft) {
  async function read(file) {
    const { observations, notes } = await upload("observations", file, { ...draft.reading, units: "" });
    if (draft.example && draft.request.kind === "delay-fit") draft.request.options = {};
    draft.example = "";
    receive(slot, observations, { name: file.name, notes });
    draft.redraw();
  }
  return card("observations", slot, draft, read);
}

function textField(text, target, key, about, attributes = {}) {
  const oninput = (event) => (target[key] = event.target.value.trim());
  return labelled(text, h("input", { value: target[key], oninput, ...attributes }), about);
}

export function readingForm({ reading }) {
  const choose = (key, choices) =>
    select([["", "as the file says"], ...choices], reading[key], (value) => (reading[key] = value));
  return h(
    "details",
    { open: Object.values(reading).some(Boolean) },
    h("summary", {}, "How to read spreadsheets"),
    h(
      "div",
      { class: "fields" },
      labelled("Units", choose("units", UNIT_CHOICES), "Needed if the column names give none."),
      labelled(
        "Decimal mark",
        choose("decimal", [
          ["point", "point: 12.5"],
          ["comma", "comma: 12,5"],
        ]),
      ),
      textField("Sheet", reading, "sheet", "Where several would do."),
      textField("Encoding", reading, "encoding", "Such as cp1250, for a file that is not UTF-8."),
    ),
  );
}

const feed = { units: "imperial", track: "infer_track" };

export function gtfsForm(draft) {
  const picker = h("input", { type: "file", accept: ".zip" });
  async function read() {
    const [file] = picker.files;
    if (!file) throw new Error("Choose the feed's zip file first.");
    const { track, route = "", via = "", ...rest } = feed;
    const several = (text) => text.split(";").map((name) => name.trim());
    const query = { ...rest, route: several(route), via: several(via), ...(track && { [track]: "true" }) };
    const { corridor, traffic, notes } = await upload("gtfs", file, { ...query, encoding: draft.reading.encoding });
    const root = new Slot(draft.request);
    receive(root.at("corridor"), corridor, { name: file.name, notes });
    receive(root.at("traffic"), traffic, { name: file.name });
    draft.redraw("file-corridor");
  }
  const choose = (key, choices) => select(choices, feed[key], (value) => (feed[key] = value));
  return h(
    "details",
    {},
    h("summary", {}, "Take both from a GTFS feed"),
    h(
      "div",
      { class: "fields" },
      labelled("Feed", picker),
      textField("Route", feed, "route", "Its id or its name. Put ; between several."),
      textField("Date", feed, "date", "", { type: "date" }),
      textField("Days", feed, "days", "Optional, for more than one."),
      labelled("Units of the line", choose("units", UNIT_CHOICES)),
      labelled(
        "Track",
        choose("track", [
          ["infer_track", "what the published times need"],
          ["add_sidings", "only sidings, near where trains meet"],
          ["", "single, with no sidings"],
        ]),
      ),
      textField("Train length", feed, "train_length", "Optional, in feet or metres."),
      textField("From station", feed, "from", "Optional, to take a part of the route."),
      textField("To station", feed, "to"),
      textField("By way of", feed, "via", "A station, where the route has two ways."),
      labelled(
        "Unit of the feed's distances",
        choose("distance_unit", [["", "as its stops show"], ...["m", "km", "miles", "ft"].map((unit) => [unit, unit])]),
      ),
    ),
    h("div", { class: "actions" }, action("Read the feed", read)),
  );
}
