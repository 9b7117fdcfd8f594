// Planning again: which plan it starts from, the time now, and where the trains are.
import { ask } from "../api.js";
import { action, h, hint, labelled, select } from "../dom.js";
import { count, kindName, label, when } from "../words.js";
import { timetableEditor } from "./documents.js";
import { adopt, isOnlyAnExample } from "./draft.js";
import { PREVIOUS } from "./draft/borrowed.js";
import { change, track } from "./draft/changes.js";
import { withRenames } from "./draft/names.js";
import { options, root, traffic } from "./draft/slot.js";
import { rowsOf } from "./draft/tree.js";
import { fieldsForm } from "./form/form.js";
import { showing } from "./form/marks.js";
import { fieldsOf, schemaOf } from "./form/schema.js";
import { fold, following, live } from "./live.js";

export const REPLAN_OPTIONS = ["now", "reports", "change_cost"];
const [previous, previousJob] = PREVIOUS;
/** The time for which the planner has said that no train has left. */
const noneLeftAt = root.at("noneLeftAt");
const [GIVEN, OWN] = ["given", "own"];

const jobName = (job) => `${job.labels.title ?? job.name ?? job.id} · ${kindName(job.kind)} · ${when(job.created_at)}`;

/** The latest jobs that have a plan, and the one that is named already. */
export async function earlierPlans(kinds, signal) {
  const { items } = await ask("v1/jobs?limit=200", { signal });
  const plans = items.filter(
    (job) => kinds.get(job.kind)?.properties.previous && job.finished_at && job.outcome?.objective != null,
  );
  if (!previousJob.value || plans.some((job) => job.id === previousJob.value)) return plans;
  return [
    ...(await ask(`v1/jobs/${previousJob.value}`, { signal }).then(
      (job) => [job],
      () => [],
    )),
    ...plans,
  ];
}

export function replanForm(schema, plans) {
  const fields = fieldsOf(schemaOf(schema, "options")).filter(({ key }) => REPLAN_OPTIONS.includes(key));
  let wantsOwn = false;
  const chosen = () =>
    previousJob.value ?? (wantsOwn || previous.at("timetable").source.name ? OWN : previous.value ? GIVEN : "");

  function choose(value) {
    wantsOwn = value === OWN;
    const job = plans.find(({ id }) => id === value);
    if (job && isOnlyAnExample()) return track(takeInputs(job));
    change(() => {
      previous.value = undefined;
      previousJob.value = job?.id;
      previousJob.source = job && { name: job.id };
    });
  }

  function choice(value) {
    const job = plans.find(({ id }) => id === value);
    const listed = [
      ["", "None"],
      ...(value === GIVEN
        ? [[GIVEN, `The plan that came with it, of ${count(rowsOf(previous.value.timetable).length, "train")}`]]
        : []),
      ...(previousJob.value && !job ? [[value, `Job ${value}, which is no longer there`]] : []),
      ...plans.map((each) => [each.id, jobName(each)]),
      [OWN, "My own timetable, from a file"],
    ];
    const control = showing(Object.assign(select(listed, value, choose), { id: "previous" }), previousJob);
    const about = fields.length
      ? "Trains with no report are taken to have kept to it until now."
      : "The search starts from its layout and plan.";
    const links = job && [
      h("a", { href: `#/jobs/${job.id}` }, "Open that job"),
      action("Use its line and trains too", () => takeInputs(job), { class: "link" }),
    ];
    return [
      labelled(label("previous"), control, about),
      links && h("div", { class: "actions plan-links" }, links),
      value === OWN && timetableEditor(schemaOf(schemaOf(schema, "previous"), "timetable"), previous.at("timetable")),
    ];
  }

  const content = [
    live(() => [chosen()], choice),
    live(() => [movedWarning(), options.value?.now], warning),
    fieldsForm(fields, options),
  ];
  const isInUse = Boolean(chosen()) || fields.some(({ key }) => options.at(key).value);
  const title = fields.length
    ? "Plan again, from an earlier plan and where trains are now"
    : "Start from an earlier plan";
  return h("section", {}, fold(`previous-${isInUse}`, title, content, isInUse));
}

async function takeInputs({ id }) {
  const { corridor, traffic: trains } = await ask(`v1/jobs/${id}/request`);
  const { kind, solver, labels } = root.value;
  const typed = Object.entries(options.value ?? {}).filter(
    ([key]) => !options.source.example || REPLAN_OPTIONS.includes(key),
  );
  adopt(
    { kind, solver, labels, corridor, traffic: trains, options: Object.fromEntries(typed), previous_job_id: id },
    `job ${id}`,
  );
}

const minutes = (clock) =>
  typeof clock === "string" ? Number(clock.split(":")[0]) * 60 + Number(clock.split(":")[1]) : NaN;

/** With a time and no plan, trains that have run already would be planned all over again. */
function movedWarning() {
  const { now, reports } = options.value ?? {};
  if (root.value.kind !== "dispatch" || previous.value?.timetable || previousJob.value) return "";
  const reported = new Set(rowsOf(reports).map((report) => report.train));
  const moved = rowsOf(traffic.value?.trains).filter(
    (train) => minutes(train.earliest_departure) < minutes(now) && !reported.has(train.id),
  );
  const names =
    moved
      .slice(0, 5)
      .map((train) => train.id)
      .join(", ") + (moved.length > 5 ? ", …" : "");
  return moved.length
    ? `With no previous plan, ${count(moved.length, "train")} due out before ${now} would be held until then: ${names}.`
    : "";
}

function warning(text, now) {
  const box = h("input", {
    type: "checkbox",
    id: "none-left",
    onchange: () => change(() => (noneLeftAt.value = box.checked ? now : undefined)),
  });
  following(box, () => (box.checked = noneLeftAt.value === now));
  const tick = h("label", { class: "tick" }, box, "That is right: none of them has left yet");
  return (
    text && h("div", { class: "notes", role: "status" }, h("p", {}, `${text} Choose the plan that they ran to.`), tick)
  );
}

export function replanProblems() {
  const message = movedWarning();
  const fix = "Choose the plan that they ran to, or tick that none of them has left.";
  return message && noneLeftAt.value !== options.value.now ? [{ field: previousJob.path, message, fix }] : [];
}

/** The job's plan knows nothing of names that have been changed since, so a copy with the new ones is sent. */
export async function withRenamedPlan({ previous_job_id: id, ...request }) {
  const { renames } = previousJob.source;
  if (!id || !renames) return { ...request, previous_job_id: id };
  const { timetable, new_sidings, projects } = await ask(`v1/jobs/${id}/result`);
  return { ...request, previous: withRenames({ timetable, new_sidings, projects }, renames) };
}
