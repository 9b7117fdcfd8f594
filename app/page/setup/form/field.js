// One field as text, whether it is shown in a box or in a cell.
import { caption, choiceName, plain } from "../../words.js";
import { listNamedBy, namesIn } from "../draft/names.js";
import { line, options, optionUnits, root, traffic } from "../draft/slot.js";
import { Typed } from "../draft/typed.js";
import { itemsOf } from "./schema.js";

// A field is read in the unit that its label shows, so the two cannot differ.
const BY_UNIT = {
  miles: "position",
  ft: "length",
  mph: "speed",
  "US tons": "weight",
  hp: "power",
  min: "minutes",
  s: "seconds",
  "%": "percent",
  tonnes: "mass",
  kN: "force",
  "m/s²": "braking",
};
const BY_NAME = [
  [/cost_per_hour$/, "hourly cost"],
  [/^budgets?$|cost/, "money"],
  [/^(discount_rate|capital_weight|confidence|quantiles|delay_tolerance|efficiency|adhesion|braking_ratio)$/, "share"],
];
const LARGE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 2 });
const SMALL = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 9, useGrouping: false });
const NOUNS = { locations: "location", train_types: "train type", trains: "train" };
const unitIn = (text) => /\(([^()]+)\)$/.exec(text)?.[1];
const loosely = (text) => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

export function holdsOf(key, schema, within) {
  if (schema.type === "string") return schema.examples ? "time" : "text";
  if (schema.type !== "number") return schema.type === "boolean" ? "flag" : "count";
  const byName = BY_NAME.find(([pattern]) => pattern.test(key))?.[1];
  return BY_UNIT[unitIn(caption(key, "imperial", within))] ?? byName ?? "number";
}

/** The line or traffic that a place lies in, or else the study's own. */
function documentOver(slot, own) {
  const depth = slot.steps.lastIndexOf(own.key);
  return depth < 0 ? own : root.at(...slot.steps.slice(0, depth + 1));
}

export function unitsAt(slot) {
  const inTraffic = slot.steps.includes("traffic") || slot.steps.includes("speeds");
  const document = documentOver(slot, inTraffic ? traffic : line);
  if (root.value.kind === "meet-delay") return options.value?.units;
  // Observations alone may be by the mile or by the km.
  return document.value?.units ?? (root.value.kind === "capacity" ? undefined : optionUnits());
}

export const withinOf = (slot) => `${root.value.kind}.${slot.path}`;
export const titleOf = (slot) => caption(slot.key, unitsAt(slot), withinOf(slot.parent));
export const namesAt = (slot, list) => namesIn(documentOver(slot, list === "locations" ? line : traffic).value?.[list]);

/** `slot` is its place, in any row. `given` overrides what the schema says. */
export function fieldAt(slot, schema, given = {}) {
  const [key, single] = [slot.key, itemsOf(schema) ?? schema];
  const list = single.type === "string" && listNamedBy(key);
  const field = {
    title: titleOf(slot),
    about: plain(schema.description ?? ""),
    holds: holdsOf(key, single, withinOf(slot.parent)),
    many: schema.type === "array",
    units: unitsAt(slot),
    usual: schema.default,
    choices: single.enum?.map((value) => [value, choiceName(value, key)]),
    names: list ? () => namesAt(slot, list) : undefined,
    noun: NOUNS[list],
    ...(key === "track" && { choices: trackChoices() }),
    ...given,
  };
  field.placeholder = schema.default === false ? "" : textOf(schema.default, field);
  field.reads = (value, text) => {
    const shown = textOf(value, field);
    return (
      typeof value !== "object" && loosely(shown) !== loosely(text) && [shown, unitIn(field.title)].join(" ").trim()
    );
  };
  return field;
}

const trackChoices = () =>
  ["main", ...Array.from({ length: 16 }, (_, n) => `siding-${n + 1}`)].map((track) => [
    track,
    choiceName(track, "track"),
  ]);

export function textOf(value, field) {
  if (value instanceof Typed) return value.text;
  if (Array.isArray(value)) return value.map((each) => (each == null ? "-" : textOf(each, field))).join("; ");
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "number") return field.choices?.find(([each]) => each === value)?.[1] ?? String(value ?? "");
  const isLarge = ["length", "sidings", "money", "hourly cost"].includes(field.holds) && Math.abs(value) >= 100;
  return (isLarge ? LARGE : SMALL).format(value);
}

/** Names are settled here, and figures by the service. */
export function valueOf(typed, field) {
  const text = typed.trim();
  if (!text) return field.blank;
  if (field.holds !== "text") return new Typed(text, field);
  const parts = field.many ? splitNames(text, field) : [text];
  const values = parts.map((part) => nameFor(part.replace(/\s+/g, " ").normalize(), field));
  if (!values.includes(undefined)) return field.many ? values : values[0];
  const names = field.choices.slice(0, 5).map(([, name]) => name);
  return new Typed(text, undefined, `“${text}” is not one of the choices. Write ${names.join(", or ")}.`);
}

/** A comma may be part of a name. */
function splitNames(text, field) {
  const split = (part) => (field.names?.().has(part.trim()) ? part : part.split(","));
  return text
    .split(/[;\t\n]/)
    .flatMap(split)
    .map((part) => part.trim())
    .filter(Boolean);
}

/** As files do, it takes WEST YARD for West Yard. */
function nameFor(text, { choices, names }) {
  if (choices) return choices.find((pair) => pair.some((each) => loosely(each) === loosely(text)))?.[0];
  const known = names?.() ?? new Set();
  const alike = known.has(text) ? [] : [...known].filter((name) => loosely(name) && loosely(name) === loosely(text));
  return alike.length === 1 ? alike[0] : text;
}

/** What is wrong with a value, as far as the page can tell. */
export function faultOf(value, field) {
  if (value instanceof Typed) return value.problem ?? value.unfit;
  const known = value != null && field.names?.();
  const unknown = known?.size > 0 && [value].flat().find((name) => !known.has(name));
  return unknown ? `There is no ${field.noun} “${unknown}”.` : undefined;
}

export function offersOf(field) {
  if (field.many) return [];
  if (field.holds === "flag") return ["yes", "no"];
  return field.choices?.map(([, name]) => name) ?? [...(field.names?.() ?? [])];
}
