// A place in the study being set up, which need not exist until something is put there.
import { get, pathOf, put } from "./tree.js";

/** `work` holds a request's fields, and those that other kinds of study left. */
export const store = { work: {} };

export class Slot {
  constructor(steps = []) {
    this.steps = steps;
  }

  at(...steps) {
    return new Slot([...this.steps, ...steps]);
  }

  get parent() {
    return new Slot(this.steps.slice(0, -1));
  }

  get key() {
    return this.steps.at(-1);
  }

  get path() {
    return pathOf(this.steps);
  }

  get value() {
    return get(store.work, this.steps);
  }

  set value(value) {
    store.work = put(store.work, this.steps, value);
  }

  /**
   * Where the value came from. It lies beside it under a symbol, so it moves with its row and is never sent.
   * - name: of the file, job or example; `example` and `job` say which of the last two.
   * - base: the value as it came, from which the planner's changes are known.
   * - aside: the value, once it has been taken out of the study.
   * - reading, refused: how its file was read, and how a later one was that gave nothing.
   * - renames: made since the file was read. told: what became of the planner's changes.
   */
  get source() {
    return this.parent.at(Symbol.for(this.key)).value ?? {};
  }

  set source(source) {
    this.parent.at(Symbol.for(this.key)).value = source;
  }
}

export const root = new Slot();
export const line = root.at("corridor");
export const traffic = root.at("traffic");
export const timetable = root.at("timetable");
export const options = root.at("options");
export const solver = root.at("solver");
/** Those of the last line, since its options stay when it is removed. */
export const lastUnits = root.at("lastUnits");
export const optionUnits = () => lastUnits.value ?? "imperial";
