// The line and the trains from a published feed.
import { upload } from "../../api.js";
import { action, h, labelled, select } from "../../dom.js";
import { choiceName, label } from "../../words.js";
import { line, timetable, traffic } from "../draft/slot.js";
import { fold } from "../live.js";
import { inTurn } from "./read.js";
import { receive } from "./receive.js";

const feed = { units: "imperial", track: "infer_track", overnight: true };

export function gtfsForm() {
  const picker = h("input", { type: "file", accept: ".zip" });
  const choose = (key, choices) => select(choices, feed[key], (value) => (feed[key] = value));
  const named = (key, values) => values.map((value) => [value, choiceName(value, key)]);
  const box = (key, about, attributes = {}) => {
    const oninput = (event) => (feed[key] = event.target.value.trim());
    return labelled(label(key), h("input", { value: feed[key], oninput, ...attributes }), about);
  };
  const tracks = [...["infer_track", "add_sidings"].map((key) => [key, label(key)]), ["", "Single, with no sidings"]];
  const overnight = h("input", {
    type: "checkbox",
    checked: feed.overnight,
    onchange: () => (feed.overnight = overnight.checked),
  });
  const fields = h(
    "div",
    { class: "fields" },
    labelled("Feed", picker),
    box("route", "Its number or its name. Put ; between several."),
    box("date", "", { type: "date" }),
    box("days", "Optional, for more than one."),
    labelled("Units of the line", choose("units", named("units", ["imperial", "metric"]))),
    labelled("Track", choose("track", tracks), "", { class: "wide" }),
    box("train_length", "Optional, in feet or metres."),
    box("from", "Optional: a station, to take a part of the route."),
    box("to"),
    box("via", "A station, where the route has two ways."),
    box("headway_min", "Optional."),
    box("turnaround_min", "Optional."),
    labelled(
      label("distance_unit"),
      choose("distance_unit", [["", "As its stops show"], ...named("distance_unit", ["m", "km", "miles", "ft"])]),
    ),
    box("encoding", "Optional, such as cp1250."),
    h("label", { class: "tick" }, overnight, label("overnight")),
  );
  const reader = action("Read the feed", () => inTurn(line, (apply) => read(picker.files[0], apply)));
  return fold("gtfs", "Take the line and the trains from a GTFS feed", [
    fields,
    h("div", { class: "actions" }, reader),
  ]);
}

async function read(chosen, apply) {
  if (!chosen) throw new Error("Choose the feed's zip file first.");
  const { track, route = "", via = "", overnight, ...rest } = feed;
  const several = (text) => text.split(";").map((name) => name.trim());
  const switches = { overnight: String(overnight), timetable: "true", ...(track && { [track]: "true" }) };
  const reply = await upload("gtfs", chosen, { ...rest, route: several(route), via: several(via), ...switches });
  const file = new File([], chosen.name); // empty, since it is not read again as a spreadsheet
  apply(() => {
    for (const slot of [line, traffic, timetable]) {
      const notes = slot === line ? reply.notes : [];
      receive(slot, { what: slot.key, file, document: reply[slot.key], notes, tables: [] });
    }
  });
  document.getElementById("file-corridor")?.focus();
}
