// Two jobs together: their figures, what differs in their inputs, and their charts.
import { ask } from "../api.js";
import { chartFigure } from "./charts/figure.js";
import { fill, h, hint, notes, section } from "../dom.js";
import { figures, leadingTables } from "./headline.js";
import { grid, tableFold } from "./tables.js";
import { label, show, when } from "../words.js";

const SIDES = ["A", "B"];
const MOST_DIFFERENCES = 100;

export async function compareView(root, signal, ...ids) {
  const both = (part) => Promise.all(ids.map((id) => ask(`v1/jobs/${id}${part}`, { signal })));
  const [jobs, results, requests, tables] = await Promise.all(["", "/result", "/request", "/tables"].map(both));
  const title = (job, n) =>
    h(
      "p",
      {},
      h("b", {}, `${SIDES[n]}: `),
      h("a", { href: `#/jobs/${job.id}` }, label(job.kind)),
      ` · ${[job.name, when(job.created_at)].filter(Boolean).join(" · ")}`,
    );
  const changed = [...differences(...requests, [])];
  const answers = jobs.map((job, n) => {
    const leading = leadingTables(
      job.kind,
      tables[n].items.map((table) => table.name),
    );
    const folds = tables[n].items
      .filter(({ name }) => leading.includes(name))
      .map((table) =>
        tableFold(job.id, table, { open: true, distance: results[n].distance_unit ?? undefined, signal }),
      );
    return h("fieldset", {}, h("legend", {}, SIDES[n]), notes(results[n].warnings), folds);
  });
  const charts = [...new Set(jobs.flatMap((job) => job.outcome.charts))].map((name) =>
    section(
      `${label(name)} chart`,
      h(
        "div",
        { class: "gallery" },
        jobs.map(
          (job, n) =>
            job.outcome.charts.includes(name) &&
            chartFigure(name, `v1/jobs/${job.id}/charts`, { signal, caption: SIDES[n] }).element,
        ),
      ),
    ),
  );
  fill(
    root,
    h("h1", {}, "Compare"),
    jobs.map(title),
    section("Figures", figureTable(results), h("div", { class: "fields pair" }, answers)),
    section(
      "What differs in the inputs",
      changed.length ? grid(["input", ...SIDES], changed.slice(0, MOST_DIFFERENCES), "Inputs that differ") : "Nothing.",
      changed.length > MOST_DIFFERENCES && hint(`These are the first ${MOST_DIFFERENCES} of ${show(changed.length)}.`),
    ),
    charts,
  );
}

function figureTable(results) {
  const [a, b] = results.map((result) => new Map(figures(result).map(([field, , value]) => [field, value])));
  const names = new Map(results.flatMap(figures).map(([field, name]) => [field, name]));
  const rows = [...names].map(([field, name]) => {
    const change = typeof a.get(field) === "number" ? b.get(field) - a.get(field) : NaN;
    const shown = Number.isNaN(change)
      ? "–"
      : (change > 0 ? "+" : "") + show(Math.abs(change) < 1e-9 ? 0 : change, field);
    return [name, show(a.get(field), field), show(b.get(field), field), shown];
  });
  if (results.some((result) => result.status))
    rows.unshift(["Plan", ...results.map((result) => show(result.status)), ""]);
  return rows.length > 0 && grid(["figure", ...SIDES, "B − A"], rows, "Figures");
}

/** Lists of things with ids are matched by id, so that one more train is one difference. */
function* differences(a, b, steps) {
  const isObject = (value) => value !== null && typeof value === "object";
  const isPlainList = (value) => Array.isArray(value) && !value.some(isObject);
  if (isObject(a) && isObject(b) && !(isPlainList(a) && isPlainList(b))) {
    const [left, right] = [a, b].map(parts);
    for (const step of new Set([...left.keys(), ...right.keys()]))
      yield* differences(left.get(step), right.get(step), [...steps, step]);
  } else if (JSON.stringify(a) !== JSON.stringify(b)) {
    const brief = (value) => (isPlainList(value) ? value.join("; ") : isObject(value) ? "given" : String(value ?? "–"));
    yield [steps.join(" › "), brief(a), brief(b)];
  }
}

function parts(value) {
  if (Array.isArray(value)) return new Map(value.map((item, n) => [item?.id ?? `Row ${n + 1}`, item]));
  return new Map(Object.entries(value).map(([key, item]) => [label(key), item]));
}
