// Planning again from a time of day, with a dispatch job as the previous plan.
import { ask, Refused } from "../../api.js";
import { h, labelled } from "../../dom.js";
import { question } from "../dialog.js";
import { named, openInForm } from "./form.js";

const LONG_BEFORE_S = 3 * 3600;

export function replan({ job, request, result }) {
  const { previous, options: { reports, now: before, ...options } = {}, ...same } = request;
  const departures = result.trains.map((train) => train.departure).sort(byTime);
  const last = result.trains
    .map((train) => train.arrival)
    .sort(byTime)
    .at(-1);
  const box = h("input", { required: true, autocomplete: "off" });
  const span = `This plan runs from ${short(departures[0])} to ${short(last)}. After midnight, count on: 25:30.`;
  const about = h(
    "p",
    {},
    "Until the time that you give, trains are taken to have kept to this plan. Next, you can report any that did not.",
  );

  async function Continue() {
    const now = await readTime(box.value);
    const tomorrow = now.replace(/^\d+/, (hours) => Number(hours) + 24);
    if (seconds(now) < seconds(before ?? departures[0]) - LONG_BEFORE_S && byTime(tomorrow, last) <= 0)
      throw refusal(`${now} is long before this plan starts. For that time after midnight, write ${tomorrow}.`);
    if (before && byTime(now, before) < 0) throw refusal(`This plan was made at ${before}. Give that time or later.`);
    const labels = named(job, `replanned at ${now}`);
    openInForm(job, { ...same, options: { ...options, now }, previous_job_id: job.id, labels });
  }
  return question("Replan from here", [about, labelled("The time now", box, span)], { Continue });
}

const seconds = (time) => time.split(":").reduce((total, part, n) => total + part * 60 ** (2 - n), 0);
const byTime = (a, b) => seconds(a) - seconds(b);
const short = (time) => time.replace(/(:\d\d):\d\d$/, "$1");
const refusal = (detail) => new Refused(422, { detail });

/** As the form and a spreadsheet would read it. */
async function readTime(text) {
  const { columns } = await ask("v1/imports/values", { json: { columns: [{ holds: "time", cells: [text] }] } });
  const [[{ value, problem }]] = columns;
  if (!value) throw refusal(problem ?? "Give a time, such as 12:00.");
  return value;
}
