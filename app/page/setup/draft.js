// The study being set up. It outlives the view, so that looking at a job loses nothing.
import { ask } from "../api.js";
import { DOCUMENTS, dropExamplesTimeLimit, hasLine, PREVIOUS, shelf, startOptions } from "./draft/borrowed.js";
import { change } from "./draft/changes.js";
import { line, options, root, solver, store } from "./draft/slot.js";
import { isEmpty, isObject, same } from "./draft/tree.js";

const PARTS = [...DOCUMENTS, options];
// What belongs to one kind of study, and waits on the shelf while another is looked at.
const OF_A_KIND = ["options", Symbol.for("options"), ...PREVIOUS.map((slot) => slot.key)];
let latestChoice = 0;

/** Puts a job's request, or one from a file, in the form. */
export function adopt(request, source) {
  latestChoice++;
  change(() => {
    // What was just run comes back with its file, and with what is known of the planner's changes.
    const known = new Map(
      PARTS.map((slot) => [slot, same(slot.value, request[slot.key]) && !slot.source.refused && slot.source]),
    );
    store.work = { ...request };
    for (const slot of PARTS.filter((slot) => slot.value)) {
      slot.source = known.get(slot) || { name: source, job: true, base: slot.value };
    }
    if (request.previous_job_id) root.at("previous_job_id").source = { name: source };
  });
}

export async function useExample({ name, title }) {
  const choice = ++latestChoice;
  const request = await ask(`v1/examples/${encodeURIComponent(name)}`);
  if (choice !== latestChoice) return;
  change(() => {
    if (hasLine(request.kind)) startFrom(request);
    else {
      switchTo(request.kind);
      dropExamplesTimeLimit();
      options.value = request.options;
    }
    for (const slot of [...PARTS, solver].filter((slot) => request[slot.key] || slot === options)) {
      slot.source = { name: `the example “${title}”`, example: name, base: slot.value };
    }
  });
}

/** With no example, and nothing else either. */
export function useNothing() {
  latestChoice++;
  const { kind } = root.value;
  change(() => (hasLine(kind) ? startFrom({ kind }) : Object.assign(options, { value: undefined, source: undefined })));
}

/** Kinds that need no line keep what they have. */
function startFrom(request) {
  if (root.value.kind) switchTo(request.kind);
  const others = Object.entries(shelf.value ?? {}).filter(([kind]) => !hasLine(kind));
  store.work = { ...request, shelf: Object.fromEntries(others) };
}

const isAsGiven = (slot) =>
  slot.source.example ? same(slot.value, slot.source.base) : !slot.value && !slot.source.refused;

/** The example that the study is, or was made from. */
export const currentExample = () =>
  options.source.example ?? (hasLine(root.value.kind) && line.value && line.source.example);
export const isChangedExample = () =>
  Boolean(currentExample()) && !PARTS.every((slot) => (slot.source.example ? isAsGiven(slot) : true));

/** Whether another example can take its place with nothing lost. */
export function isOnlyAnExample() {
  const shelved = Object.keys(shelf.value ?? {}).filter(hasLine);
  const parts = [
    ...DOCUMENTS,
    ...shelved.map((kind) => shelf.at(kind, "options")),
    ...(hasLine(root.value.kind) ? [options] : []),
  ];
  return Boolean(line.source.example) && parts.every(isAsGiven);
}

/** The line and trains carry over to the new kind, unless they are an example that the planner has not touched. */
export async function useKind(kind, examples) {
  const example = examples.find((item) => item.kind === kind);
  const needsExample = hasLine(kind) ? isOnlyAnExample() : !shelf.at(kind).value;
  if (needsExample && example) return useExample(example);
  latestChoice++;
  change(() => switchTo(kind));
}

function switchTo(kind) {
  const before = shelf.at(root.value.kind);
  for (const key of OF_A_KIND) {
    before.at(key).value = root.at(key).value;
    root.at(key).value = shelf.at(kind, key).value;
  }
  shelf.at(kind).value = undefined;
  root.at("kind").value = kind;
  startOptions();
}

/** The request, of just the fields that its kind has. */
export function requestFor(schema) {
  const fields = Object.entries(store.work).filter(([key, value]) => key in schema.properties && value !== undefined);
  return Object.fromEntries(fields.filter(([key, value]) => key === "options" || !(isObject(value) && isEmpty(value))));
}
