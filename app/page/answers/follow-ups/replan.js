// Planning again from a time of day, with a dispatch job as the previous plan.
import { Refused } from "../../api.js";
import { h, labelled } from "../../dom.js";
import { question } from "../dialog.js";
import { named, openInForm } from "./form.js";

export function replan({ job, request, result }) {
  const { previous, options: { reports, now: before, ...options } = {}, ...same } = request;
  const departures = result.trains.map((train) => train.departure).sort(byTime);
  const last = result.trains
    .map((train) => train.arrival)
    .sort(byTime)
    .at(-1);
  const box = h("input", { required: true, autocomplete: "off" });
  const span = `This plan runs from ${short(departures[0])} to ${short(last)}. After midnight, count on: 25:30.`;
  const about = h("p", {}, "What this plan has before that time stays fixed. Next, you can report where trains are.");

  function Continue() {
    const now = readTime(box.value);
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

function readTime(text) {
  const [, hours, rest] = /^(\d{1,3}):?([0-5]\d(?::[0-5]\d)?)$/.exec(text.trim()) ?? [];
  if (!hours) throw refusal(`“${text}” is not a time. Write it on the 24-hour clock, such as 12:00 or 1200.`);
  return `${hours.padStart(2, "0")}:${rest}`;
}
