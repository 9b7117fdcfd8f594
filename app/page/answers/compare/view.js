// Two jobs together: which does better, what differs in their inputs, their figures, and their charts.
import { ask } from "../../api.js";
import { fill, h, hint, problems, section } from "../../dom.js";
import { kindName, show, when } from "../../words.js";
import { answer, prose } from "../answer.js";
import { figures } from "../kinds/index.js";
import { progress } from "../progress.js";
import { hasResult, jobName, untilEnded, withResult } from "../record.js";
import { resultTables, table } from "../tables.js";
import { chartPairs } from "./charts.js";
import { differences } from "./differences.js";
import { verdict } from "./verdict.js";

const SIDES = ["A", "B"];
const MOST_DIFFERENCES = 200;

export async function compareView(root, signal, ...ids) {
  const asked = await Promise.all(ids.map((id) => ask(`v1/jobs/${id}`, { signal })));
  const waits = asked.map(() => h("div"));
  const heading = [h("h1", {}, "Compare"), asked.map(title)];
  fill(root, heading, waits);
  const jobs = await Promise.all(
    asked.map(async (job, n) => {
      const report = (...state) => fill(waits[n], section(`Progress of ${SIDES[n]}`, progress(...state)));
      const ended = await untilEnded(job, signal, report);
      const lack = ended.error ? problems(ended.error) : "It was stopped before it had one.";
      fill(waits[n], !hasResult(ended) && section(`${SIDES[n]} has no result`, lack));
      return ended;
    }),
  );
  if (!jobs.every(hasResult)) return;

  const [sides, inputs] = await Promise.all([
    Promise.all(jobs.map((job) => withResult(job, signal))),
    Promise.all(jobs.map((job) => withDefaults(job, signal))),
  ]);
  const box = (side, n) =>
    h(
      "fieldset",
      {},
      h("legend", {}, `${SIDES[n]}: ${jobName(side.job)}`),
      answer(side, { brief: true }),
      resultTables(side, signal).leading,
    );
  fill(
    root,
    heading,
    section("Answer", prose(verdict(sides, inputs), figureTable(sides))),
    section("What differs in the inputs", differenceTable(differences(...inputs))),
    chartPairs(
      jobs,
      jobs.map((job, n) => `${SIDES[n]}: ${jobName(job)}`),
      signal,
    ),
    section("Each answer", h("div", { class: "fields pair" }, sides.map(box))),
  );
}

function title(job, n) {
  const facts = [job.labels.title && kindName(job.kind), job.name, when(job.created_at)].filter(Boolean);
  const link = h("a", { href: `#/jobs/${job.id}` }, jobName(job));
  return h("p", { class: "side" }, h("b", {}, `${SIDES[n]}: `), link, ` · ${facts.join(" · ")}`);
}

/** An older request that today's checks refuse is compared as it was written. */
function withDefaults({ id }, signal) {
  return ask(`v1/jobs/${id}/request?defaults=true`, { signal }).catch((error) => {
    if (error.status !== 422) throw error;
    return ask(`v1/jobs/${id}/request`, { signal });
  });
}

function differenceTable(rows) {
  if (!rows.length) return "Nothing.";
  return [
    table("Inputs that differ", ["Input", ...SIDES], rows.slice(0, MOST_DIFFERENCES)),
    rows.length > MOST_DIFFERENCES && hint(`These are the first ${MOST_DIFFERENCES} of ${show(rows.length)}.`),
  ];
}

function figureTable(sides) {
  const [a, b] = sides.map(({ result, request }) => new Map(figures(result, request).map((each) => [each.name, each])));
  const rows = [...new Set([...a.keys(), ...b.keys()])].map((name) => {
    const both = [a.get(name), b.get(name)];
    const { field } = both.find(Boolean);
    const [first, second] = both.map((figure) => figure?.value);
    const change = typeof first === "number" && field !== "gap" ? Number((second - first).toFixed(6)) : NaN;
    const signed = Number.isNaN(change) ? "" : (change > 0 ? "+" : "") + show(change, field);
    const notes = both.map((figure) => figure && (figure.about || ""));
    const about = new Set(notes.filter((note) => note != null)).size === 1 ? notes.find(Boolean) : differing(notes);
    return [name, show(first, field), show(second, field), signed, about ?? ""];
  });
  if (sides.some(({ result }) => result.status))
    rows.unshift(["Plan", ...sides.map(({ result }) => show(result.status, "status")), "", ""]);
  const headings = ["Figure", ...SIDES, "B − A", "Note"].slice(0, rows.some((row) => row[4]) ? 5 : 4);
  return (
    rows.length > 0 &&
    table(
      "Figures",
      headings,
      rows.map((row) => row.slice(0, headings.length)),
      [false, true, true, true],
    )
  );
}

const differing = (notes) => notes.flatMap((note, n) => (note ? `${SIDES[n]}: ${note}.` : [])).join(" ");
