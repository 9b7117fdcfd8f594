// Every change to the study goes through here, to be read, drawn and perhaps undone.
import { refresh } from "../live.js";
import { followLine } from "./running.js";
import { lastUnits, line, store } from "./slot.js";
import { hasUnsent, readTyped, settled } from "./typed.js";

const MOST_UNDONE = 200;
export const history = { past: [], future: [] };
/** `said` is a sentence on the last thing that happened. */
export const news = { said: "" };
const underWay = new Set();

/** `edit` sets slots. With `amend`, one Undo takes back this and the change before. */
export function change(edit, { amend = false } = {}) {
  const before = store.work;
  news.said = "";
  edit();
  if (store.work !== before && before.kind) {
    history.past = amend ? history.past : [...history.past.slice(-MOST_UNDONE), before];
    history.future = [];
  }
  settle();
}

function settle() {
  store.work = settled(store.work);
  lastUnits.value = line.value?.units ?? lastUnits.value;
  followLine();
  if (hasUnsent()) track(readTyped().then((sent) => (tellReading(sent), settle())));
  refresh();
}

/** So that a planner who typed 2 km sees what became of it. */
function tellReading(sent) {
  const changed = sent.filter(({ field, value, text }) => value != null && field.reads?.(value, text));
  if (!changed.length) return;
  const [{ field, value, text }] = changed;
  const others = changed.length > 1 ? `, and ${changed.length - 1} more likewise` : "";
  news.said = `“${text.slice(0, 40)}” was read as ${field.reads(value, text)}${others}.`;
}

function travel(from, to) {
  commitTyping();
  if (!history[from].length) return;
  history[to].push(store.work);
  store.work = history[from].pop();
  news.said = from === "past" ? "The last change was undone." : "The change was made again.";
  settle();
}

export const undo = () => travel("past", "future");
export const redo = () => travel("future", "past");

/** A box gives up its text when it is left, and this asks for it sooner. */
export const commitTyping = () => document.activeElement?.commit?.();

/** Work that Start must wait for. */
export function track(promise) {
  underWay.add(promise);
  const done = () => underWay.delete(promise);
  promise.then(done, done);
  return promise;
}

export async function atRest() {
  commitTyping();
  while (underWay.size) await Promise.allSettled(underWay);
}
