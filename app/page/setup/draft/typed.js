// Text that was typed where a figure belongs. It stands in the request, in place of the old value, until the service
// has read it as it reads files. What cannot be read stays there, so nothing is lost and nothing stale is sent.
import { ask } from "../../api.js";
import { isEmpty, isObject, mapped, put } from "./tree.js";

const unsent = new Set();
const allRead = new WeakSet();

export class Typed {
  /** `field` says what it holds. Its `land(row, value)`, if any, spreads the value over the row. */
  constructor(text, field, problem) {
    Object.assign(this, { text, field, problem });
    if (!problem) unsent.add(this);
  }

  toJSON() {
    return this.text;
  }
}

/** What a `land` throws when the value does not suit its row. */
export class Unfit extends Error {}

/** Resolves to those that were sent. One column of a paste is read together, as a file's is. */
export async function readTyped() {
  const sent = [...unsent];
  const columns = [...Map.groupBy(sent, (typed) => typed.field)];
  unsent.clear();
  const asked = columns.map(([{ holds, units, many }, all]) => ({ holds, units, many, cells: all.map((t) => t.text) }));
  try {
    const reply = await ask("v1/imports/values", { json: { columns: asked } });
    for (const [c, [, all]] of columns.entries()) {
      all.forEach((typed, n) => Object.assign(typed, reply.columns[c][n], { read: true }));
    }
  } catch (error) {
    for (const typed of sent) typed.problem = `It was not read. ${error.errors?.[0]?.message ?? error.message}`;
  }
  return sent;
}

export const hasUnsent = () => unsent.size > 0;

/** After an outage. */
export function sendAgain(node) {
  for (const [, typed] of typedIn(node)) if (!typed.read && typed.field) unsent.add(typed);
}

/** The tree with each text that has been read replaced by its value. */
export function settled(node) {
  if (!mayHoldTyped(node)) return node;
  let result = mapped(node, (value) => {
    if (value instanceof Typed) return isReady(value) && !value.field.land ? (value.value ?? value.field.blank) : value;
    const inner = settled(value);
    return inner !== value && isEmpty(inner) && isObject(node) ? undefined : inner;
  });
  for (const [key, typed] of Object.entries(result)) {
    if (typed instanceof Typed && isReady(typed)) result = landed(result, key, typed);
  }
  if (!Object.values(result).some((value) => value instanceof Typed || mayHoldTyped(value))) allRead.add(result);
  return result;
}

const isReady = (typed) => typed.read && !typed.problem;
const mayHoldTyped = (node) => (isObject(node) || Array.isArray(node)) && !allRead.has(node);

function landed(row, key, typed) {
  try {
    typed.unfit = undefined;
    return typed.field.land(put(row, [key], undefined), typed.value);
  } catch (error) {
    if (!(error instanceof Unfit)) throw error;
    typed.unfit = error.message; // for now: a change to another cell may make it fit
    return row;
  }
}

/** Each text still in the tree, as [steps, text]. */
export function* typedIn(node, steps = []) {
  if (node instanceof Typed) yield [steps, node];
  if (!mayHoldTyped(node)) return;
  for (const [key, value] of Array.isArray(node) ? node.entries() : Object.entries(node)) {
    yield* typedIn(value, [...steps, key]);
  }
}
