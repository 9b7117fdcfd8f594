// A request as a tree that is never changed in place, so that an earlier one can be returned to.

export const isObject = (value) => value?.constructor === Object;
export const isEmpty = (value) => (isObject(value) || Array.isArray(value)) && !Object.keys(value).length;
export const rowsOf = (value) => (Array.isArray(value) ? value : []);
export const child = (node, step) => (node != null && Object.hasOwn(node, step) ? node[step] : undefined);
export const get = (node, steps) => steps.reduce(child, node);

/** A copy with `value` at `steps`. Undefined removes it, and any object that this empties, so that defaults apply. */
export function put(node, [step, ...rest], value) {
  const inner = rest.length ? put(child(node, step), rest, value) : value;
  const emptied = rest.length && value === undefined && isObject(inner) && !Reflect.ownKeys(inner).length;
  if (inner === child(node, step)) return node;
  if (typeof step === "number") return Object.assign([...rowsOf(node)], { [step]: inner });
  const copy = { ...(isObject(node) && node), [step]: inner };
  if (inner === undefined || emptied) delete copy[step];
  return copy;
}

/** A list or object with `change(value, key)` in place of each value. It is the same one if none changed. */
export function mapped(node, change) {
  if (Array.isArray(node)) {
    const items = node.map(change);
    return items.every((item, n) => item === node[n]) ? node : items;
  }
  if (!isObject(node)) return node;
  return Object.keys(node).reduce((copy, key) => put(copy, [key], change(node[key], key)), node);
}

export function same(a, b) {
  if (a === b) return true;
  if (!(isObject(a) && isObject(b)) && !(Array.isArray(a) && Array.isArray(b))) return false;
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => same(a[key], child(b, key)));
}

/** As the service names a place in a problem: options.cost_zones[0].cost. */
export const pathOf = (steps) =>
  steps
    .map((step) => (typeof step === "number" ? `[${step}]` : `.${String(step)}`))
    .join("")
    .slice(1);

export const stepsOf = (path) =>
  [...path.matchAll(/\[(\d+)\]|[^.[\]]+/g)].map(([step, row]) => (row === undefined ? step : Number(row)));

export const startsWith = (steps, start) => start.every((step, n) => step === steps[n]);
