// A field, a table or a place in a request, by the name that a planner reads.
import { INPUTS } from "./inputs.js";
import { OPTIONS } from "./options.js";
import { RESULTS } from "./results.js";
import { STATISTICS } from "./statistics.js";

const NAMES = new Map(Object.entries({ ...INPUTS, ...OPTIONS, ...RESULTS, ...STATISTICS }));
const UNIT = / \((DISTANCE|LENGTH|SPEED|WEIGHT|POWER)\)$/;
// What lies inside these is named by the user: a column's heading, a train type or a label.
const OWN_NAMES = /^(.*?\b(?:(?:observations|predict)\[\d+\]|weights|other_factors|labels))\.(.+)$/s;
const PATH = /^[a-z][a-z0-9_]*(\.[a-z][a-z0-9_]*|\[\d+\])*$/;

export const UNITS = {
  imperial: { distance: "miles", length: "ft", speed: "mph", weight: "US tons", power: "hp" },
  metric: { distance: "km", length: "m", speed: "km/h", weight: "tonnes", power: "kW" },
};

export const isField = (key) => NAMES.has(key);
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const uncapitalised = (text) => text.replace(/^[A-Z](?=[a-z ])/, (letter) => letter.toLowerCase());

/** The nearest parent that has a name of its own for the field decides. */
function nameOf(key, parents) {
  const special = parents.map((parent) => `${parent}.${key}`).findLast(isField);
  return NAMES.get(special ?? key) ?? capitalised(key.replace(/[_-]/g, " "));
}

function template(field, within) {
  if (!/^[a-z][a-z0-9_.-]*$/.test(field)) return field; // no field of ours, so the user's own heading
  // A table inside another is called "meets-waiting", and a kind "meet-delay".
  const parents = within.split(/[^\w-]+/).flatMap((parent) => [parent, ...parent.split("-")]);
  const keys = field.split(".");
  const [first, ...rest] = keys.map((key, n) => nameOf(key, [...parents, ...keys.slice(0, n)]));
  return [first, ...rest.map(uncapitalised)].join(": ");
}

/** `within` is where the field lies, outermost first, such as "timetable.options" or the name of its table. */
export function label(field, distance = "miles or km", within = "") {
  return template(field, within).replace(UNIT, "").replace("100 DISTANCE", `100 ${distance}`);
}

/** The label with its unit. `units` is "imperial" or "metric", or a result's "miles" or "km". */
export function caption(field, units, within = "") {
  const system = UNITS[units] ?? Object.values(UNITS).find(({ distance }) => distance === units);
  const measure = UNIT.exec(template(field, within))?.[1].toLowerCase();
  return label(field, system?.distance, within) + (system && measure ? ` (${system[measure]})` : "");
}

/** A table of a result, such as "build_order", "meets-waiting" or "grid-2". */
export const tableName = (name, kind = "") => label(name.replaceAll("-", "."), undefined, kind);

/** The field of a problem: options.cost_zones[0].cost is "Cost zones › row 1 › Cost". A file's cell stays as it is. */
export function pathName(path, kind = "") {
  const [, ours = path, own] = OWN_NAMES.exec(path) ?? [];
  if (!PATH.test(ours)) return path;
  const steps = ours.replace(/^(options|solver)\./, "").match(/\w+/g);
  const named = steps.map((step, n) =>
    /^\d/.test(step) ? `row ${Number(step) + 1}` : label(step, undefined, [kind, ...steps.slice(0, n)].join(".")),
  );
  return [...named, own].filter(Boolean).join(" › ");
}
