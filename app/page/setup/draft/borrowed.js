// An example's trains, prices and projects are for its own line, and would give a wrong answer on the planner's.
// So are those of an earlier job, once the line is another.
import { caption, UNITS } from "../../words.js";
import { holdsOf } from "../form/field.js";
import { merged } from "./merge.js";
import { line, options, optionUnits, root, solver, timetable, traffic } from "./slot.js";
import { isObject, mapped, rowsOf } from "./tree.js";
import { Typed } from "./typed.js";

export const DOCUMENTS = [line, traffic, timetable];
export const PREVIOUS = [root.at("previous"), root.at("previous_job_id")];
/** The options of other kinds of study, by kind. */
export const shelf = root.at("shelf");
export const isBorrowed = (slot) => Boolean(slot.source.example || slot.source.job);
export const hasExample = () => [line, traffic, options].some((slot) => slot.value && slot.source.example);
export const hasLine = (kind) => !["meet-delay", "delay-fit"].includes(kind);
// Options that are made by copying the line or the trains, or that have units of their own.
const COPIES = ["scenarios", "alternatives"];
const NOT_THE_LINES = [...COPIES, "observations", "speeds"];

function everyKindsOptions() {
  const shelved = Object.keys(shelf.value ?? {}).map((kind) => [kind, shelf.at(kind, "options")]);
  return [[root.value.kind, options], ...shelved].filter(([kind]) => hasLine(kind));
}

/** Takes out all that is borrowed, but for what the planner typed. Gives sentences that say so. */
export function putBorrowedAside() {
  const { kind } = root.value;
  const all = hasLine(kind) ? everyKindsOptions() : [[kind, options]];
  const documents = hasLine(kind) ? DOCUMENTS.filter((slot) => isBorrowed(slot) && slot.value) : [];
  const [first] = [...documents, options].filter(isBorrowed);
  const told = first ? [`What came from ${first.source.name} was taken out, since it is not for your data.`] : [];
  for (const slot of documents) {
    slot.source = { ...slot.source, aside: slot.value };
    slot.value = undefined;
  }
  for (const [each, slot] of all.filter(([, slot]) => isBorrowed(slot))) {
    const isOwn = (trail, base) => !Array.isArray(base) && !COPIES.includes(trail[0]);
    const typed = merged(slot.source.base, slot.value, undefined, isOwn);
    slot.value = typed.value;
    slot.source = undefined;
    for (const { key } of PREVIOUS) slot.parent.at(key).value = undefined;
    told.push(...(each === kind ? typed.told : []));
  }
  dropExamplesTimeLimit();
  return told;
}

/** The few seconds that suit a small example would cut a real study short. */
export function dropExamplesTimeLimit() {
  if (!solver.source.example) return;
  solver.value = merged(solver.source.base, solver.value, undefined).value;
  solver.source = undefined;
}

/** Empty rows to fill in. Prices are left blank: they are the planner's to give. */
export function startOptions() {
  const locations = rowsOf(line.value?.locations);
  const zones = options.at("cost_zones");
  const isUnpriced = rowsOf(zones.value).length < 2 && zones.at(0, "cost").value === undefined;
  if (root.value.kind === "siding-location" && locations.length > 1 && isUnpriced) {
    zones.value = [{ start: locations[0].position, end: locations.at(-1).position }];
  }
}

/** Options are in the line's units, so 8,500 ft must not become 8,500 m. */
export function convertOptions(to) {
  const from = optionUnits();
  if (from === to) return [];
  let converted = false;
  function convert(node, key, within) {
    if (Array.isArray(node)) return mapped(node, (item) => convert(item, key, within));
    if (isObject(node)) {
      return mapped(node, (value, inner) =>
        NOT_THE_LINES.includes(inner) ? value : convert(value, inner, `${within}.${key}`),
      );
    }
    const holds = holdsOf(key, { type: "number" }, within);
    converted ||= caption(key, from, within) !== caption(key, to, within) || key.endsWith("per_distance");
    const unit = UNITS[from][holds === "position" ? "distance" : holds];
    return unit && typeof node === "number" ? new Typed(`${node} ${unit}`, { holds, units: to }) : node;
  }
  for (const [kind, slot] of everyKindsOptions()) slot.value = convert(slot.value, "options", kind);
  const sentence = `The line is now ${to}. The options' lengths, positions and speeds were converted, but not figures given by the mile or km.`;
  return converted ? [sentence] : [];
}
