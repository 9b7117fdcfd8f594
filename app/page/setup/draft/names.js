// Locations, train types and trains are referred to by name, so a new name must reach everything that used the old.
import { root } from "./slot.js";
import { isObject, mapped, put, rowsOf } from "./tree.js";

/** By the list that gives the names: the fields that refer to them. */
const REFERENCES = {
  locations: ["location", "from", "to", "origin", "destination", "stations"],
  train_types: ["type", "train_type", "passenger_type", "mix_type", "priority", "flexible_types"],
  trains: ["train"],
};
// A row whose name was cleared, or made a duplicate, remembers what others still call it.
const KNOWN_AS = Symbol("known as");

export const listNamedBy = (key) => Object.keys(REFERENCES).find((list) => REFERENCES[list].includes(key));

const namesByList = new WeakMap();

export function namesIn(rows) {
  if (!Array.isArray(rows)) return new Set();
  if (!namesByList.has(rows)) namesByList.set(rows, new Set(rows.map((row) => row?.id).filter(Boolean)));
  return namesByList.get(rows);
}

/** Sets a list whose cells were edited. A name that goes, from a row that gets a new one, has been changed. */
export function setRows(slot, rows) {
  const before = rowsOf(slot.value);
  const renames = new Map();
  if (Object.hasOwn(REFERENCES, slot.key) && slot.parent.key !== "options") {
    const [had, has] = [namesIn(before), namesIn(rows)];
    rows = rows.map((row, n) => {
      const old = before[n]?.[KNOWN_AS] ?? before[n]?.id;
      if (!old || row.id === before[n].id) return row;
      const isRenamed = row.id && !had.has(row.id) && !has.has(old);
      if (isRenamed) renames.set(old, row.id);
      return put(row, [KNOWN_AS], isRenamed || has.has(old) ? undefined : old);
    });
  }
  slot.value = rows.length ? rows : undefined;
  if (!renames.size) return;
  // A scenario's traffic or an alternative's line keeps its names to itself.
  const scope = slot.steps.length > 2 ? slot.parent : root;
  for (const key of Reflect.ownKeys(scope.value)) {
    scope.at(key).value = renamedAt(scope.at(key).value, key, [slot.key, renames]);
  }
}

/** `rename` is [the list that gives the names, a map from old to new]. */
export function renamed(node, rename, key) {
  const [list, names] = rename;
  const swap = (name) => names.get(name) ?? name;
  if (typeof node === "string") return REFERENCES[list].includes(key) ? swap(node) : node;
  if (Array.isArray(node))
    return typeof node[0] === "number" ? node : mapped(node, (item) => renamed(item, rename, key));
  if (!isObject(node)) return node;
  const isByType = list === "train_types" && (key === "weights" || (key === "speeds" && !("low" in node)));
  if (isByType) return Object.fromEntries(Object.entries(node).map(([type, value]) => [swap(type), value]));
  const named = key === list && node.id ? put(node, ["id"], swap(node.id)) : node;
  return Reflect.ownKeys(named).reduce(
    (copy, inner) => put(copy, [inner], renamedAt(named[inner], inner, rename)),
    named,
  );
}

/** A source's copy is renamed too, so that the new name does not count as a change to every row that uses it. */
function renamedAt(value, key, rename) {
  if (typeof key === "string") return renamed(value, rename, key);
  if (key === KNOWN_AS) return value;
  return { ...value, base: renamed(value.base, rename), renames: [...(value.renames ?? []), rename] };
}

export const withRenames = (node, renames = []) => renames.reduce((each, rename) => renamed(each, rename), node);

/** As it was before them. */
export function withoutRenames(node, renames = []) {
  const reversed = ([list, names]) => [list, new Map([...names].map(([old, name]) => [name, old]))];
  return withRenames(node, renames.map(reversed).reverse());
}
