// What differs between two requests, as rows of [what, its value in the first, its value in the second].
import { caption, count, label, show } from "../../words.js";

const NONE = "–";
// What lies in these needs no word of where it is.
const UNSAID = ["corridor", "traffic", "options", "solver", "rules"];
// How a row of each list is spoken of, before its name.
const NOUNS = {
  locations: "",
  trains: "Train",
  train_types: "Type",
  projects: "Project",
  stops: "stop at",
  reports: "Report of",
  levels_of_service: "Level of service of",
};
// The keys of these are the user's own words.
const OWN_KEYS = ["observations", "predict", "weights", "other_factors"];
const LONGEST_LIST = 120;

const isObject = (value) => value !== null && typeof value === "object";
const isRows = (value) => Array.isArray(value) && value.some(isObject);
const isEmpty = (value) => value == null || (isObject(value) && !Object.keys(value).length);
const text = (value) => JSON.stringify(isEmpty(value) ? null : value);
const lower = (words) => words.replace(/^[A-Z](?=[a-z ])/, (letter) => letter.toLowerCase());
const upper = (words) => words.replace(/^./, (letter) => letter.toUpperCase());

export function differences({ previous: planA, ...a }, { previous: planB, ...b }) {
  const units = [a, b].map((request) => request.corridor?.units ?? request.options?.units);
  const rows = [...walk([a, b], { path: [a.kind], subject: [], units })];
  if (text(planA) === text(planB)) return rows;
  const [first, second] = [planA, planB].map((plan) => plan && `of ${count(plan.timetable?.length ?? 0, "train")}`);
  return [
    ...rows,
    ["Previous plan", first ? `A plan ${first}` : NONE, second ? `${first ? "Another" : "A plan"} ${second}` : NONE],
  ];
}

/** `place` has the `path` of fields so far, the `subject` in words, and each side's `units`. */
function* walk(pair, place) {
  const units = pair.map((value, n) => value?.units ?? place.units[n]);
  for (const key of new Set(pair.flatMap(Object.keys))) {
    const values = pair.map((value) => value[key]);
    if (text(values[0]) === text(values[1])) continue;
    const inner = { ...place, units, path: [...place.path, key] };
    if (values.some(isRows))
      yield* walkRows(
        values.map((rows) => rows ?? []),
        inner,
      );
    else if (values.every((value) => isObject(value) && !Array.isArray(value)))
      yield* walk(
        values,
        UNSAID.includes(key) ? inner : { ...inner, subject: [...place.subject, named(inner, 0).name] },
      );
    else yield row([...place.subject, fieldName(inner)], values, inner);
  }
}

function* walkRows(lists, place) {
  for (const { pair, name } of matched(lists, place)) {
    const inner = { ...place, subject: [...place.subject, name] };
    if (text(pair[0]) === text(pair[1])) continue;
    if (pair.every((item) => isObject(item) && !Array.isArray(item))) yield* walk(pair, inner);
    else yield row(inner.subject, pair, place);
  }
}

/** Rows are paired by name, so that one more train is one difference; or else in order, once equal ones are set aside. */
function matched(lists, place) {
  const list = place.path.at(-1);
  const nameOf = (item) => item.id ?? item.train ?? item.location ?? (list === "levels_of_service" ? item.type : null);
  const byName = lists.map((items) => new Map(items.map((item) => [nameOf(item), item])));
  if (!OWN_KEYS.includes(list) && byName.every((items, n) => items.size === lists[n].length && !items.has(null))) {
    const noun = NOUNS[list] ?? `${named(place, 0).name}:`;
    const names = new Set(byName.flatMap((items) => [...items.keys()]));
    return [...names].map((name) => ({ pair: byName.map((items) => items.get(name)), name: `${noun} ${name}`.trim() }));
  }
  const inOrder = list === "sidings" || lists[0].length === lists[1].length;
  const [left, right] = lists.map((items, n) => (inOrder ? [...items.entries()] : unmatched(items, lists[1 - n])));
  const longest = Math.max(...lists.map((items) => items.length));
  return Array.from({ length: Math.max(left.length, right.length) }, (_, n) => {
    const number = (left[n] ?? right[n])[0] + 1;
    const siding = longest > 1 ? `siding ${number}` : "siding";
    return {
      pair: [left[n]?.[1], right[n]?.[1]],
      name: list === "sidings" ? siding : `${named(place, 0).name}, row ${number}`,
    };
  });
}

function unmatched(items, others) {
  const spare = Map.groupBy(others, text);
  return [...items.entries()].filter(([, item]) => spare.get(text(item))?.pop() === undefined);
}

/** A field's name, and the unit that goes after its values. */
function named({ path, units }, side) {
  const [key, within] = [path.at(-1), path.slice(0, -1)];
  if (OWN_KEYS.includes(within.at(-1))) return { name: `“${key}”` };
  const [, name, unit] = /^(.*?)(?: \(([^)]*)\))?$/s.exec(caption(key, units[side], within.join(".")));
  return { name, unit };
}

function fieldName(place) {
  const [owner, key] = place.path.slice(-2);
  const ambiguous = ["corridor", "traffic"].includes(owner) && ["name", "units"].includes(key);
  return ambiguous ? `${label(owner)}'s ${key}` : named(place, 0).name;
}

function row([first, ...rest], values, place) {
  const name = [place.path.includes("locations") ? first : upper(first), ...rest.map(lower)].join(", ");
  return [name.replace(/, (siding(?: \d+)?), /, ", $1 "), ...values.map((value, side) => inWords(value, place, side))];
}

function inWords(value, place, side) {
  if (isEmpty(value)) return NONE;
  const key = place.path.at(-1);
  if (isRows(value) && key !== "sidings") return show(value.length);
  if (isObject(value) && !Array.isArray(value)) return described(value, place, side);
  const { unit } = named(place, side);
  const items = [value].flat().map((item) => (isObject(item) ? described(item, place, side) : show(item, key)));
  const cut = items.length > LONGEST_LIST ? [...items.slice(0, LONGEST_LIST), "…"] : items;
  return cut.join("; ") + (unit && !isRows(value) ? ` ${unit}` : "");
}

/** A whole thing that only one side has. Its name is in the row's heading, and what it lacks is left out. */
function described(thing, place, side) {
  const units = place.units.with(side, thing.units ?? place.units[side]);
  const lacks = (key, value) => key === "id" || isEmpty(value) || value === false || (value === 0 && /_min$/.test(key));
  const parts = Object.entries(thing)
    .filter(([key, value]) => !lacks(key, value))
    .map(([key, value]) => {
      const inner = { ...place, units, path: [...place.path, key] };
      const [name, words] = [lower(named(inner, side).name), inWords(value, inner, side)];
      return value === true ? name : `${name} ${isObject(value) ? `(${words})` : words}`;
    });
  return parts.join(", ") || "yes";
}
