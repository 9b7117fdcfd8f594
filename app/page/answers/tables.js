// A result's tables. Each is fetched when it is opened.
import { ask, download } from "../api.js";
import { action, fill, h, hint, problems } from "../dom.js";
import { count, label, show } from "../words.js";

const ROWS_SHOWN = 500;

export function grid(columns, rows, name, distance) {
  const cells = (n) => rows.map((row) => row[n]).filter((cell) => cell != null);
  const used = [...columns.keys()].filter((n) => cells(n).length > 0);
  const styles = columns.map((_, n) => {
    if (cells(n).every((cell) => typeof cell === "number")) return "number";
    return cells(n).some((cell) => cell.length > 50) && "prose";
  });
  const head = used.map((n) => h("th", { scope: "col", class: styles[n] }, label(columns[n], distance)));
  const body = rows.map((row) =>
    h(
      "tr",
      {},
      used.map((n) => h("td", { class: styles[n] }, show(row[n], columns[n]))),
    ),
  );
  const table = h("table", {}, h("thead", {}, h("tr", {}, head)), h("tbody", {}, body));
  return h("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": name }, table);
}

export function tableFold(jobId, { name, row_count: total }, { open, distance, signal }) {
  const title = name === "rows" ? "Each case" : label(name.replaceAll("-", "."));
  const path = `v1/jobs/${jobId}/tables/${name}`;
  const body = h("div");
  async function load() {
    const { columns, rows } = await ask(`${path}.json?limit=${ROWS_SHOWN}`, { signal });
    const shown =
      name === "summary" ? rows.map(([field, value]) => [label(field, distance), show(value, field)]) : rows;
    const save = action("Download as CSV", () => download(`${path}.csv`, `${name}.csv`), { class: "link" });
    const cut = total > rows.length && hint(`These are the first ${rows.length} rows. The download has them all.`);
    fill(body, grid(columns, shown, title, distance), h("div", { class: "actions" }, save, cut));
  }
  const ontoggle = ({ target }) =>
    target.open &&
    !body.querySelector("table") &&
    load().catch((error) => signal.aborted || fill(body, problems(error)));
  const summary = h("summary", {}, title, " ", h("span", { class: "hint" }, count(total, "row")));
  return h("details", { open, ontoggle, "data-table": name }, summary, body);
}
