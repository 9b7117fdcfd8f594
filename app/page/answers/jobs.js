// The list of jobs, where they are named and deleted, and two may be picked to compare.
import { ask } from "../api.js";
import { action, badge, button, fill, h, hint, section } from "../dom.js";
import { kindName, show, when } from "../words.js";
import { fullName, hasResult, isUnfinished, jobName, remove, rename } from "./record.js";

const COLUMNS = ["Compare", "Study", "Line and trains", "Submitted", "Job", "Plan", "Total cost", "Actions"];

export async function jobsView(root, signal) {
  const [picked, watched] = [new Map(), new Map()];
  const body = h("tbody");
  const olderFirst = () =>
    [...picked.values()].sort((a, b) => new Date(a.created_at) - new Date(b.created_at)).map((job) => job.id);
  const compare = button("Compare the two", () => (location.hash = `#/compare/${olderFirst().join("/")}`), {
    disabled: true,
  });
  const more = action("Show older jobs", load);
  let after;

  function pick(job, on) {
    if (on) picked.set(job.id, job);
    else picked.delete(job.id);
    compare.disabled = picked.size !== 2;
  }

  function showJob(row, job) {
    const focused = [...row.querySelectorAll("a, button")].indexOf(document.activeElement);
    const name = fullName(job);
    const tick = { type: "checkbox", checked: picked.has(job.id), "aria-label": `Compare ${name}` };
    const link = (text, work) => action(text, work, { class: "link", "aria-label": `${text} ${name}` });
    const naming = link("Rename", async () => {
      const labels = await rename(job);
      showJob(row, { ...job, labels });
    });
    const deleting = link("Delete", async () => (await remove(job)) && drop(row, job));
    const facts = [job.name, when(job.created_at), badge(job.status), show(job.outcome?.status, "status")];
    fill(
      row,
      h("td", {}, hasResult(job) && h("input", { ...tick, onchange: ({ target }) => pick(job, target.checked) })),
      h("td", {}, h("a", { href: `#/jobs/${job.id}` }, jobName(job)), job.labels.title && hint(kindName(job.kind))),
      facts.map((cell) => h("td", {}, cell)),
      h("td", { class: "number" }, show(job.outcome?.objective)),
      h("td", {}, h("div", { class: "actions" }, naming, !isUnfinished(job) && deleting)),
    );
    row.querySelectorAll("a, button")[focused]?.focus();
    if (isUnfinished(job)) watched.set(job.id, { row, status: job.status });
    else watched.delete(job.id);
  }

  function drop(row, job) {
    const neighbour = (row.nextElementSibling ?? row.previousElementSibling)?.querySelector("a");
    (neighbour ?? root.closest("main")).focus();
    row.remove();
    pick(job, false);
  }

  async function load() {
    const page = await ask(`v1/jobs?limit=50${after ? `&after=${after}` : ""}`, { signal });
    after = page.next;
    more.hidden = !after;
    for (const job of page.items) showJob(body.appendChild(h("tr")), job);
  }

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

  // Only rows that change are redrawn, and none under a dialog, so that the keyboard keeps its place.
  while (!signal.aborted) {
    await new Promise((resume) => setTimeout(resume, 2000));
    const page = watched.size && (await ask("v1/jobs?limit=500", { signal }).catch(() => null));
    if (document.querySelector("dialog[open]")) continue;
    for (const job of page?.items ?? []) {
      const seen = watched.get(job.id);
      if (seen && seen.status !== job.status) showJob(seen.row, job);
    }
  }
}
