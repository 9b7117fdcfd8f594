// The list of jobs, from which two may be picked to compare.
import { ask } from "../api.js";
import { action, badge, button, fill, h, hint, section } from "../dom.js";
import { hasResult, isUnfinished } from "./job.js";
import { label, show, when } from "../words.js";

const COLUMNS = ["Compare", "Study", "Line and trains", "Submitted", "Job", "Plan", "Total cost"];

export async function jobsView(root, signal) {
  const picked = new Set();
  const body = h("tbody");
  const compare = button("Compare the two", () => (location.hash = `#/compare/${[...picked].join("/")}`), {
    disabled: true,
  });
  const more = action("Show older jobs", load);
  let after;

  function cells(job) {
    const onchange = ({ target }) => {
      picked[target.checked ? "add" : "delete"](job.id);
      compare.disabled = picked.size !== 2;
    };
    const name = `Compare ${label(job.kind)} job ${job.id}`;
    return [
      h("td", {}, hasResult(job) && h("input", { type: "checkbox", onchange, "aria-label": name })),
      h("td", {}, h("a", { href: `#/jobs/${job.id}` }, label(job.kind))),
      [job.name, when(job.created_at), badge(job.status), job.outcome?.status].map((cell) => h("td", {}, cell)),
      h("td", { class: "number" }, show(job.outcome?.objective)),
    ];
  }

  async function load() {
    const page = await ask(`v1/jobs?limit=50${after ? `&after=${after}` : ""}`, { signal });
    after = page.next;
    more.hidden = !after;
    for (const job of page.items) {
      const row = body.appendChild(h("tr", {}, cells(job)));
      if (isUnfinished(job)) watched.set(job.id, { row, status: job.status });
    }
  }

  const watched = new Map();
  await load();
  const head = COLUMNS.map((name) => h("th", { scope: "col", class: name === "Total cost" && "number" }, name));
  const content = body.children.length
    ? [
        h("div", { class: "actions" }, compare, hint("Tick two jobs that have results.")),
        h("div", { class: "chart" }, h("table", { class: "jobs" }, h("thead", {}, h("tr", {}, head)), body)),
        h("div", { class: "actions" }, more),
      ]
    : ["There are no jobs yet. ", h("a", { href: "#/new" }, "Start a study.")];
  fill(root, h("h1", {}, "Jobs"), section("", content));

  // Only rows that change are redrawn, so that the keyboard keeps its place.
  while (!signal.aborted) {
    await new Promise((resume) => setTimeout(resume, 2000));
    const page = watched.size && (await ask("v1/jobs?limit=500", { signal }).catch(() => null));
    for (const job of page?.items ?? []) {
      const seen = watched.get(job.id);
      if (seen && seen.status !== job.status) fill(Object.assign(seen, { status: job.status }).row, cells(job));
      if (!isUnfinished(job)) watched.delete(job.id);
    }
  }
}
