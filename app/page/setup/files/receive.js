// Put what a file gave into the study, with the planner's changes and without anything that is not for it.
import { convertOptions, hasExample, isBorrowed, putBorrowedAside, startOptions } from "../draft/borrowed.js";
import { merged } from "../draft/merge.js";
import { namesIn, withRenames } from "../draft/names.js";
import { forgetLine } from "../draft/running.js";
import { line, traffic } from "../draft/slot.js";
import { rowsOf, same } from "../draft/tree.js";

const UNITLESS = /_min$|_per_hour$/;

/** `isAgain` says that it is the same file, read another way. */
export function receive(slot, reading, isAgain) {
  const { what, file, document } = reading;
  const { source } = slot;
  if (!document) return (slot.source = { ...source, refused: reading });
  const before = slot.value ?? source.aside;
  const isSameThing = !source.example && !source.aside && (isAgain || isAlike(what, before, document));
  const stillHolds = (rename) => isSameThing && (isAgain || stillApplies(rename, reading));
  const renames = (source.renames ?? []).filter(stillHolds);
  // So that its jobs can be told apart in the list.
  const named = Array.isArray(document) ? document : { name: file.name.replace(/\.\w+$/, ""), ...document };
  const base = withRenames(named, renames);
  const { value, told } = carriedOver(what, source, before, base, isSameThing);

  const isMain = slot.steps.length === 1 || what === "observations";
  const isAnother = !isSameThing && ["corridor", "observations"].includes(what);
  if (isMain && (hasExample() || isAnother)) told.unshift(...putBorrowedAside());
  slot.value = value;
  if (slot === traffic || (slot === line && !isSameThing)) forgetLine();
  if (slot === line) {
    told.push(...convertOptions(value.units));
    startOptions();
  }
  slot.source = { name: file.name, base, reading, renames, told };
}

/** Whether it is a later version of the same line, trains or table. */
function isAlike(what, before, after) {
  if (!before) return false;
  if (what === "observations") return same(Object.keys(before[0] ?? {}), Object.keys(after[0]));
  if (what === "timetable") return true;
  const [old, now] = [before, after].map((each) => namesIn(each.locations ?? each.trains ?? each.train_types));
  return [...old].filter((name) => now.has(name)).length * 2 > Math.max(old.size, now.size);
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
  // What was typed into a job, or into no file at all, cannot be told from the rest.
  const isUntold = source.job ? isSameThing : !source.base;
  const { value, told } = merged(isUntold ? rowsOnly(before) : source.base, before, document, allows);
  return { value, told: isUntold ? ["The rows of this file replace those that were here.", ...told] : told };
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
