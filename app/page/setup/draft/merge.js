// Carry a planner's changes over to a document that has been read anew.
import { count, label } from "../../words.js";
import { child, isEmpty, isObject, put, rowsOf, same } from "./tree.js";

// A siding is known only by its place in its list.
const WHOLE_LISTS = ["sidings"];
const MOST_NAMED = 8;

/**
 * `mine` is `base` as the planner changed it, and `theirs` is the new one, which wins where it has changed too.
 * `allows(trail, base)` says whether a change may be carried at all. Gives the value, and sentences on the changes.
 */
export function merged(base, mine, theirs, allows = () => true) {
  const [kept, lost] = [[], []];

  function decide(trail, base, mine, theirs, fits) {
    const keeps = fits && allows(trail, base);
    (keeps ? kept : lost).push(trail);
    return keeps ? mine : theirs;
  }

  function merge(base, mine, theirs, trail) {
    if (same(base, mine) || same(mine, theirs)) return theirs;
    const given = [base, mine, theirs].filter((value) => value != null);
    if (given.every(isObject)) return mergeFields(base, mine, theirs, trail);
    const areTables = given.every((rows) => Array.isArray(rows) && rows.every(isObject));
    if (areTables && !WHOLE_LISTS.includes(trail.at(-1))) return mergeRows(base, mine, theirs, trail);
    if (mine === undefined && theirs === undefined) return undefined;
    return decide(trail, base, mine, theirs, theirs === undefined || same(base, theirs));
  }

  function mergeFields(base, mine, theirs, trail) {
    const keys = new Set([...Object.keys(base ?? {}), ...Object.keys(mine ?? {})]);
    const field = (key) => merge(child(base, key), child(mine, key), child(theirs, key), [...trail, key]);
    return [...keys].reduce((result, key) => put(result, [key], field(key)), theirs);
  }

  function mergeRows(base, mine, theirs, trail) {
    const [old, own, result] = [base, mine, theirs].map(byName);
    const gone = [...old.keys()].filter((name) => !own.has(name));
    // A row with no name is known by its contents, so an edit removes one and adds another.
    if (gone.some((name) => !nameOf(old.get(name)) && !result.has(name)) && [...own.keys()].some((n) => !old.has(n))) {
      return decide(trail, base, mine, theirs, false);
    }
    const trailOf = (row) => (nameOf(row) ? [...trail, { name: nameOf(row) }] : trail);
    for (const name of gone.filter((name) => result.has(name))) {
      if (decide(trailOf(old.get(name)), undefined, true, false, true)) result.delete(name);
    }
    const order = [...result.keys()];
    let before;
    for (const [name, row] of own) {
      if (result.has(name)) result.set(name, merge(old.get(name), row, result.get(name), trailOf(row)));
      else if (!same(old.get(name), row) && decide(trailOf(row), undefined, true, false, !old.has(name))) {
        result.set(name, row);
        order.splice(order.indexOf(before) + 1, 0, name);
      }
      if (result.has(name)) before = name;
    }
    return order.length ? order.map((name) => result.get(name)) : undefined;
  }

  const value = merge(base, mine, theirs, []);
  return {
    value,
    told: [sentence("Your changes were kept", kept), sentence("These changes of yours could not be kept", lost)].filter(
      Boolean,
    ),
  };
}

const nameOf = (row) => row.id ?? row.train ?? row.location;

function byName(rows) {
  const named = new Map();
  for (const row of rowsOf(rows).filter((row) => !isEmpty(row))) {
    let name = String(nameOf(row) ?? JSON.stringify(row));
    while (named.has(name)) name += "\n";
    named.set(name, row);
  }
  return named;
}

function sentence(opening, trails) {
  const within = (trail, n) =>
    trail
      .slice(0, n)
      .filter((step) => !step.name)
      .join(".");
  const words = (trail) =>
    trail.map((step, n) => (step.name ? `“${step.name}”` : label(step, undefined, within(trail, n))));
  const names = [...new Set(trails.map((trail) => words(trail).join(" › ")))];
  const more = names.length > MOST_NAMED ? `; and ${count(names.length - MOST_NAMED, "other")}` : "";
  return names.length > 0 && `${opening}: ${names.slice(0, MOST_NAMED).join("; ")}${more}.`;
}
