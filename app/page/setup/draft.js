// The study being set up. It outlives the view, so that looking at a job loses nothing.
import { ask } from "../api.js";
import { fieldsOf, loadKinds } from "./schema.js";

export const draft = {
  request: null,
  example: "",
  /** Where each of the user's own documents came from, and the notes on it, by document. */
  sources: new WeakMap(),
  /** How to read the next upload. */
  reading: { units: "", decimal: "", encoding: "", sheet: "" },
  /** Set by the view. */
  redraw() {},
};

const DOCUMENTS = ["corridor", "traffic"];
// The user's own line and trains, and the options set for each kind, kept while other kinds are looked at.
let own = { options: {} };
let choices = 0;

export function adopt(request, source) {
  Object.assign(draft, { request, example: "" });
  own = { options: {} };
  for (const key of DOCUMENTS.filter((key) => request[key] && typeof request[key] === "object")) {
    own[key] = request[key];
    draft.sources.set(request[key], { name: source });
  }
}

async function loadExample(name) {
  const choice = ++choices;
  const request = await ask(`v1/examples/${encodeURIComponent(name)}`);
  if (choice === choices) Object.assign(draft, { request, example: name });
}

export async function useExample(name) {
  await loadExample(name);
  if (draft.request.corridor) own = { options: {} };
}

/** The user's own line and trains carry over to the new kind. With none, it starts from its example. */
export async function useKind(kind, examples) {
  const before = draft.request;
  if (before && !draft.example) own.options[before.kind] = before.options;
  const fields = fieldsOf((await loadKinds()).get(kind)).map((field) => field.key);
  const kept = DOCUMENTS.filter((key) => fields.includes(key) && own[key]);
  if (!kept.length && !own.options[kind]) return loadExample(examples[0].name);
  choices++;
  draft.request = { kind, ...Object.fromEntries(kept.map((key) => [key, own[key]])), solver: before.solver };
  startOptions();
  draft.request.options = own.options[kind] ?? draft.request.options;
}

export function receive(slot, document, source) {
  const { request } = draft;
  // So that its jobs can be told apart in the list.
  if (!Array.isArray(document)) document.name ??= source.name.replace(/\.\w+$/, "");
  slot.value = document;
  draft.sources.set(document, source);
  if (slot.steps.length > 1) return;
  own[slot.key] = document;
  // An example's trains, prices and projects are for the example's line, and would give a wrong answer on another.
  if (slot.key === "corridor" && draft.example) {
    request.traffic = own.traffic;
    startOptions();
  } else if (
    slot.key === "corridor" &&
    request.kind === "siding-location" &&
    request.options?.cost_zones?.[0]?.cost == null
  ) {
    request.options = { ...request.options, cost_zones: wholeLine(request.corridor) };
  }
}

function wholeLine(corridor) {
  return corridor ? [{ start: corridor.locations[0].position, end: corridor.locations.at(-1).position }] : [];
}

/** Empty rows to fill in. Prices are left blank: they are the planner's to give. */
function startOptions() {
  const { request } = draft;
  const starts = {
    "siding-location": { cost_zones: wholeLine(request.corridor) },
    "project-selection": { projects: [{}] },
    capacity: { levels_of_service: [{}] },
  };
  request.options = starts[request.kind] ?? {};
  delete request.previous;
  draft.example = "";
}
