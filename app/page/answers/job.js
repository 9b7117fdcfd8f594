// One job: its progress while it runs, and then its result.
import { ask, download } from "../api.js";
import { chartFigure } from "./charts/figure.js";
import { convergence } from "./charts/convergence.js";
import { action, badge, fill, h, hint, notes, problems, section } from "../dom.js";
import { adopt } from "../setup/draft.js";
import { figures, leadingTables, verdict } from "./headline.js";
import { tableFold } from "./tables.js";
import { label, show, when } from "../words.js";

export const isUnfinished = (job) => ["queued", "running"].includes(job.status);
export const hasResult = (job) => !isUnfinished(job) && job.status !== "failed" && Boolean(job.outcome);

function figureList(pairs) {
  return (
    pairs.length > 0 &&
    h(
      "dl",
      { class: "figures" },
      pairs.map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value))),
    )
  );
}

export async function jobView(root, signal, id) {
  const path = `v1/jobs/${id}`;
  let job = await ask(path, { signal });
  const [status, actions, body] = [h("span", { role: "status" }), h("div", { class: "actions" }), h("div")];
  const about = hint([job.name, `submitted ${when(job.created_at)}`, `job ${id}`].filter(Boolean).join(" · "));
  fill(root, h("h1", {}, label(job.kind), " ", status), about, actions, body);
  const history = convergence(signal);
  const trace = async () => history.update((await ask(`${path}/progress`, { signal })).points, job.progress?.elapsed_s);

  if (isUnfinished(job)) {
    const now = h("div");
    fill(
      actions,
      action("Stop and keep the best so far", () => ask(`${path}/cancel`, { method: "POST" })),
    );
    fill(body, section("Progress", now, history.element));
    while (isUnfinished(job)) {
      if (status.textContent !== job.status) fill(status, badge(job.status));
      fill(now, progress(job));
      try {
        trace().catch(() => {}); // the next turn draws it, or reports the outage
        job = await ask(`${path}?wait=1`, { signal });
      } catch (error) {
        if (signal.aborted || (error.status > 0 && error.status < 500)) throw error;
        fill(now, notes([`${error.message} Trying again…`]));
        await new Promise((resume) => setTimeout(resume, 2000));
      }
    }
  }

  const edit = async () => {
    adopt(await ask(`${path}/request`), `job ${id}`);
    location.hash = "#/new";
  };
  const hadFocus = actions.contains(document.activeElement);
  fill(status, badge(job.status));
  fill(actions, action("Change and run again", edit));
  if (hadFocus) actions.firstChild.focus();
  if (job.error) return fill(body, problems(job.error));
  if (!hasResult(job)) return fill(body, section("", "It was stopped before it had a result."));
  actions.append(
    action("Download tables (Excel)", () => download(`${path}/tables.xlsx`, `${job.kind}.xlsx`)),
    action("Download result (JSON)", () => download(`${path}/result`, `${job.kind}.json`)),
  );
  const search = section("How the search went", history.element);
  search.hidden = true;
  fill(body, await resultSections(job, signal), search);
  await trace().catch((error) => search.append(problems(error)));
  search.hidden = history.element.hidden;
}

function progress({ status, progress: now, time_limit_s: limit, cancel_requested: stopping }) {
  if (status === "queued" || !now) return hint(status === "queued" ? "Waiting for a worker." : "Starting.");
  const { objective, bound, elapsed_s: elapsed } = now;
  const gap = objective > 0 && bound != null ? (objective - bound) / objective : null;
  const known = [
    ["Best plan's cost", objective],
    ["Lower bound", bound],
    ["Gap", gap, "gap"],
  ].filter(([, value]) => value != null);
  return [
    h("progress", { value: now.fraction ?? elapsed / limit, "aria-label": "Progress" }),
    hint(`${stopping ? "Stopping" : label(now.stage)}: ${Math.round(elapsed)} s of at most ${show(limit)} s.`),
    figureList(known.map(([name, value, field]) => [name, show(value, field)])),
  ];
}

async function resultSections(job, signal) {
  const [result, { items }] = await Promise.all(
    ["result", "tables"].map((part) => ask(`v1/jobs/${job.id}/${part}`, { signal })),
  );
  const leading = leadingTables(
    job.kind,
    items.map((table) => table.name),
  );
  const folds = (first) =>
    items
      .filter(({ name }) => leading.includes(name) === first)
      .map((table) => tableFold(job.id, table, { open: first, distance: result.distance_unit ?? undefined, signal }));
  const stopped = job.status === "cancelled" ? ["The job was stopped early. This is what it had by then."] : [];
  return [
    section(
      "Answer",
      verdict(result) && h("p", { class: "verdict" }, verdict(result)),
      figureList(figures(result).map(([field, name, value]) => [name, show(value, field)])),
      notes([...stopped, ...result.warnings]),
      folds(true),
    ),
    job.outcome.charts.length > 0 &&
      section(
        "Charts",
        h(
          "div",
          { class: "gallery" },
          job.outcome.charts.map((name) => chartFigure(name, `v1/jobs/${job.id}/charts`, { signal }).element),
        ),
      ),
    section("Tables", folds(false)),
  ];
}
