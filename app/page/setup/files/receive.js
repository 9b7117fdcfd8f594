// Put what a file gave into the study, with the planner's changes and without anything that is not for it.
import { convertOptions, isBorrowed, putBorrowedAside, startOptions } from "../draft/borrowed.js";
import { merged } from "../draft/merge.js";
import { namesIn, withRenames } from "../draft/names.js";
import { forgetLine } from "../draft/running.js";
import { line, options, traffic } from "../draft/slot.js";
import { rowsOf, same } from "../draft/tree.js";

const UNITLESS = /_min$|_per_hour$/;

/** `isAgain` says that it is the same file, read another way. */
export function receive(slot, reading, isAgain) {
  const { what, file } = reading;
  const source = slot.source;
  if (!reading.document) return (slot.source = { ...source, refused: reading });
  const before = slot.value ?? source.aside;
  const isSameThing = !source.example && (isAgain || isAlike(what, before, reading.document));
  const renames = isSameThing
    ? (source.renames ?? []).filter((rename) => isAgain || stillApplies(rename, reading))
    : [];
  // So that its jobs can be told apart in the list.
  const named = Array.isArray(reading.document)
    ? reading.document
    : { name: file.name.replace(/\.\w+$/, ""), ...reading.document };
  const base = withRenames(named, renames);
  const { value, told } = carriedOver(what, source, before, base, isSameThing);
  slot.value = value;
  slot.source = { name: file.name, base, reading, renames };
  if (slot.steps.length === 1 || what === "observations") {
    const hasExample = [line, traffic, options].some((part) => part.source.example);
    const isAnother = !isSameThing && ["corridor", "observations"].includes(what);
    told.push(...(hasExample || isAnother ? putBorrowedAside() : []));
  }
  if (slot === line) {
    if (before && before.units !== value.units) told.push(...convertOptions(before.units, value.units));
    if (!isSameThing || traffic.source.reading) forgetLine();
    startOptions();
  }
  slot.source = { ...slot.source, told };
}

/** Whether it is a later version of the same line, trains or table. */
function isAlike(what, before, after) {
  if (!before) return false;
  if (what === "observations") return same(Object.keys(before[0] ?? {}), Object.keys(after[0]));
  if (what !== "corridor") return true;
  const [old, now] = [before, after].map(({ locations }) => namesIn(locations));
  return [...old].filter((name) => now.has(name)).length * 2 >= Math.min(old.size, now.size);
}

/** A new file may have the new name already. Trains are read against the line as it is now. */
function stillApplies([list, names], { document }) {
  const given = namesIn(document[list]);
  return [...names].every(([old, name]) => given.has(old) && !given.has(name));
}

function carriedOver(what, source, before, document, isSameThing) {
  if (!before) return { value: document, told: [] };
  if (what === "observations") {
    const wasChanged = source.base && !same(source.base, before);
    return { value: document, told: wasChanged ? ["Your changes to the earlier rows could not be kept."] : [] };
  }
  const sameUnits = before.units === document.units;
  // Only settings can be meant for another line or other trains, and only those with no unit for other units.
  const isSetting = (trail) =>
    trail[0] === "rules" || (trail[0] === "train_types" && trail.length > 2 && (sameUnits || UNITLESS.test(trail[2])));
  const allows = (trail) => (isSameThing && sameUnits) || isSetting(trail);
  if (source.base) return merged(source.base, before, document, allows);
  if (!isSameThing && source.job)
    return { value: document, told: [`Nothing was kept of the line from ${source.name}.`] };
  const { value, told } = merged(rowsOnly(before), before, document, allows);
  return {
    value,
    told: [`The rows of this file replace those that were ${source.job ? `in ${source.name}` : "here"}.`, ...told],
  };
}

/** Of a document that came from no file, what any file would give. The rest may have been typed. */
function rowsOnly(document) {
  if (Array.isArray(document)) return document;
  const { name, units, locations, trains, patterns } = document;
  const types = rowsOf(document.train_types).map(({ id, max_speed, length }) => ({ id, max_speed, length }));
  return JSON.parse(
    JSON.stringify({ name, units, locations, trains, patterns, train_types: types.length ? types : undefined }),
  );
}

export const isOwn = (slot) => Boolean(slot.value) && !isBorrowed(slot);
