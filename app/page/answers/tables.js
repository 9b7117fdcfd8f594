// A result's tables. Each is fetched when it is opened.
import { ask, download } from "../api.js";
import { action, fill, h, hint, problems } from "../dom.js";
import { caption, count, plain, show, tableName } from "../words.js";
import { leadingTables } from "./kinds/index.js";
import { BOUND_AND_GAP } from "./kinds/plans.js";

const ROWS_SHOWN = 500;
const [FEW_ROWS, MANY_COLUMNS] = [4, 14];
// The answer or another table has these already.
const SAID = ["advice", "warnings", "passenger-trains", "freight-trains", "freight-lost"];
// The columns of these are the user's own headings, or trains.
const OWN_HEADINGS = /^grid(-\d+)?$/;
const PROOF = /(^|[._])(bound|gap)$/;

/** `rows` hold text. `numeric` says which columns are figures. */
export function table(name, headings, rows, numeric = []) {
  const styles = headings.map((_, n) => (numeric[n] ? "number" : rows.some((row) => row[n].length > 50) && "prose"));
  const line = (tag, cells, more) =>
    h(
      "tr",
      {},
      cells.map((cell, n) => h(tag, { class: styles[n], ...more }, cell)),
    );
  const head = h("thead", {}, line("th", headings, { scope: "col" }));
  const body = h(
    "tbody",
    {},
    rows.map((row) => line("td", row)),
  );
  return h("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": name }, h("table", {}, head, body));
}

/** Two elements, which fill when the list of tables comes: those that belong to the answer, open, and the rest. */
export function resultTables({ job, request, result }, signal) {
  const [leading, others] = [h("div", { class: "leading" }), h("div")];
  const units = request.corridor?.units ?? result.units ?? result.distance_unit;
  const first = leadingTables(job.kind);
  const fold = (entry) => tableFold(job, entry, { open: first.includes(entry.name), units, signal });
  ask(`v1/jobs/${job.id}/tables`, { signal })
    .then(({ items }) => {
      fill(leading, first.flatMap((name) => items.filter((entry) => entry.name === name)).map(fold));
      fill(others, items.filter(({ name }) => ![...first, ...SAID].includes(name)).map(fold));
    })
    .catch((error) => signal.aborted || fill(leading, problems(error)));
  return { leading, others };
}

function tableFold(job, { name, row_count: total }, { open, units, signal }) {
  const title = tableName(name, job.kind);
  const path = `v1/jobs/${job.id}/tables/${name}`;
  const heading = (field) => (OWN_HEADINGS.test(name) ? field : caption(field, units, `${job.kind}.${name}`));
  // Programs count a request's rows from 0, and people from 1. Only a delay fit's terms are the user's own headings.
  const text = (cell, field) => {
    if (field === "row" && typeof cell === "number") return show(cell + 1);
    return ["equation", "term"].includes(field) && job.kind !== "delay-fit" ? plain(cell) : show(cell, field);
  };
  const body = h("div");

  async function load() {
    const { columns, rows } = await ask(`${path}.json?limit=${ROWS_SHOWN}`, { signal });
    const fields = name === "summary" ? rows.map(([field]) => field) : columns;
    const save = action("Download as CSV", () => download(`${path}.csv`, `${name}.csv`), { class: "link" });
    const cut = total > rows.length && hint(`These are the first ${rows.length} rows. The download has them all.`);
    fill(
      body,
      (name === "summary" ? singleFigures : columnsInUse)(title, columns, rows, heading, text),
      fields.some((field) => PROOF.test(field)) && hint(BOUND_AND_GAP),
      h("div", { class: "actions" }, save, cut),
    );
  }
  const ontoggle = ({ target }) =>
    target.open &&
    !body.querySelector("table") &&
    load().catch((error) => signal.aborted || fill(body, problems(error)));
  const summary = h("summary", {}, title, " ", h("span", { class: "hint" }, count(total, "row")));
  return h("details", { open, ontoggle, "data-table": name }, summary, body);
}

function singleFigures(title, columns, rows, heading) {
  const known = rows.filter(([, value]) => value != null);
  return table(
    title,
    columns.map(heading),
    known.map(([field, value]) => [heading(field), show(value, field)]),
  );
}

function columnsInUse(title, columns, rows, heading, text) {
  const cells = (n) => rows.map((row) => row[n]).filter((cell) => cell != null);
  const used = [...columns.keys()].filter((n) => cells(n).length > 0);
  const headings = used.map((n) => heading(columns[n]));
  const texts = rows.map((row) => used.map((n) => text(row[n], columns[n])));
  const numeric = used.map((n) => cells(n).every((cell) => typeof cell === "number"));
  if (rows.length > FEW_ROWS || used.length <= MANY_COLUMNS || columns[0] !== "id")
    return table(title, headings, texts, numeric);
  // A few long rows read better as columns.
  const [first, ...turned] = headings.map((name, n) => [name, ...texts.map((row) => row[n])]);
  return table(title, first, turned, [false, ...rows.map(() => true)]);
}
