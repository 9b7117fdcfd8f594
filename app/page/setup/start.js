// Sending the study, or saying what stands in the way.
import { checkAnswer } from "../answers/check.js";
import { ask, Refused } from "../api.js";
import { button, problems } from "../dom.js";
import { pathName } from "../words.js";
import { requestFor } from "./draft.js";
import { DOCUMENTS } from "./draft/borrowed.js";
import { atRest, change } from "./draft/changes.js";
import { options, root, store } from "./draft/slot.js";
import { isEmpty, isObject, mapped, pathOf, rowsOf, stepsOf } from "./draft/tree.js";
import { sendAgain, typedIn } from "./draft/typed.js";
import { goTo, setMarks } from "./form/marks.js";
import { CHECK } from "./form/schema.js";
import { refresh } from "./live.js";
import { replanProblems, withRenamedPlan } from "./replan.js";

const MOST_LISTED = 100;

/** Goes to the new job, or gives the answer to a check. Throws what is wrong. */
export async function start(kinds, signal) {
  await atRest();
  setMarks();
  sendAgain(store.work);
  change(() => (store.work = withoutEmptyRows(store.work)), { amend: true });
  await atRest();
  const { kind } = root.value;
  const request = requestFor(kinds.get(kind));
  const unapplied = [...document.querySelectorAll("[data-unapplied]")].map((box) => ({
    message: box.dataset.unapplied,
  }));
  const faults = [...unapplied, ...refusedFiles(kinds.get(kind)), ...unreadValues(request), ...replanProblems()];
  const errors = faults.length ? faults : missingDocuments(request, kinds.get(kind));
  if (errors.length) throw new Refused(422, { errors: errors.slice(0, MOST_LISTED) });
  if (kind === CHECK) return checkAnswer(request, signal);
  // With options there, the service names each one that is missing.
  const job = await ask("v1/jobs", { json: { options: {}, ...(await withRenamedPlan(request)) } });
  location.hash = `#/jobs/${job.id}`;
}

/** The service would advise giving an id. */
function missingDocuments(request, { properties }) {
  const needed = request.options?.observations ? [] : DOCUMENTS.filter(({ key }) => key in properties);
  const missing = needed.filter(({ key }) => !request[key] && !request[`${key}_id`]);
  return missing.map(({ path }) => ({ field: path, message: "There is none yet.", fix: "Upload it." }));
}

function withoutEmptyRows(node) {
  const isBlank = (row) => isObject(row) && isEmpty(row);
  if (!rowsOf(node).some(isBlank)) return mapped(node, withoutEmptyRows);
  const rows = node.filter((row) => !isBlank(row));
  return rows.length ? rows.map(withoutEmptyRows) : undefined;
}

/** The study would otherwise run on the file before, which is not what the planner has just asked for. */
function refusedFiles({ properties }) {
  const nested = (list, key) => rowsOf(options.at(list).value).map((_, n) => options.at(list, n, key));
  const slots = [
    ...DOCUMENTS.filter(({ key }) => key in properties),
    options.at("observations"),
    root.at("previous", "timetable"),
    ...nested("scenarios", "traffic"),
    ...nested("alternatives", "corridor"),
  ];
  const fix = "Correct how it is read, or discard it.";
  const problem = ({ path, source }) => ({
    field: path,
    message: `'${source.refused.file.name}' was not loaded.`,
    fix,
  });
  return slots.filter((slot) => slot.source.refused).map(problem);
}

const unreadValues = (request) =>
  [...typedIn(request)].map(([steps, typed]) => ({ field: pathOf(steps), message: typed.problem ?? typed.unfit }));

/** Each problem is marked at its box or cell, and links to it. */
export function complaint(error) {
  setMarks(error.errors?.filter(({ fix }) => fix));
  refresh();
  return problems(error, (field) => button(placeName(field), () => goTo(stepsOf(field)), { class: "link" }));
}

/** A row is called by its name, where it has one. */
function placeName(field) {
  const steps = stepsOf(field);
  const names = steps.flatMap((step, n) =>
    typeof step === "number" ? [root.at(...steps.slice(0, n + 1)).value?.id] : [],
  );
  return pathName(field, root.value.kind).replace(/\brow \d+/g, (row) => names.shift() ?? row);
}
