// One job: its progress while it runs, and then its result.
import { ask, download } from "../api.js";
import { action, badge, fill, h, hint, problems, section } from "../dom.js";
import { kindName, when } from "../words.js";
import { answer } from "./answer.js";
import { convergence } from "./charts/convergence.js";
import { loadVega } from "./charts/draw.js";
import { chartFigure } from "./charts/figure.js";
import { changeAndRunAgain, followUps } from "./follow-ups/index.js";
import { progress } from "./progress.js";
import { hasResult, isUnfinished, jobName, remove, rename, untilEnded, withResult } from "./record.js";
import { resultTables } from "./tables.js";

export async function jobView(root, signal, id) {
  const path = `v1/jobs/${id}`;
  let job = await ask(path, { signal });
  const [name, about, status] = [h("span"), h("div"), h("span", { role: "status" })];
  const [actions, body] = [h("div", { class: "actions" }), h("div")];
  const history = convergence(signal);
  const trace = async () => history.update((await ask(`${path}/progress`, { signal })).points, job.progress?.elapsed_s);

  function heading() {
    const facts = [job.labels.title && kindName(job.kind), job.name, `submitted ${when(job.created_at)}`, `job ${id}`];
    document.title = `${jobName(job)} · Meetpass`;
    fill(name, jobName(job));
    fill(about, hint(facts.filter(Boolean).join(" · ")));
    if (!status.firstChild?.classList.contains(job.status)) fill(status, badge(job.status));
  }
  const naming = action("Rename", async () => {
    const labels = await rename(job);
    job = { ...job, labels };
    if (!signal.aborted) heading();
  });
  fill(root, h("h1", {}, name, " ", status), about, actions, body);

  if (isUnfinished(job)) {
    loadVega().catch(() => {}); // a chart will report it
    const now = h("div");
    const stop = action("Stop and keep the best so far", () => ask(`${path}/cancel`, { method: "POST" }));
    fill(actions, stop, naming);
    fill(body, section("Progress", now, history.element));
    job = await untilEnded(job, signal, (latest, outage) => {
      job = latest;
      heading();
      fill(now, progress(job, outage));
      trace().catch(() => {}); // the next turn draws it, or reports the outage
    });
  }

  heading();
  const hadFocus = actions.contains(document.activeElement);
  const again = action("Change and run again", () => changeAndRunAgain(job));
  const deleting = action("Delete", async () => (await remove(job)) && location.replace("#/jobs"));
  fill(actions, again, naming, deleting);
  if (hadFocus) again.focus();
  if (job.error) return fill(body, problems(job.error));
  if (!hasResult(job)) return fill(body, section("", "It was stopped before it had a result."));

  const search = section("How the search went", history.element);
  search.hidden = true;
  fill(
    body,
    resultSections(await withResult(job, signal), signal, () => job),
    search,
  );
  await trace().catch((error) => search.append(problems(error)));
  search.hidden = history.element.hidden;
}

/** `latest` gives the job with the name that it has by then. */
function resultSections(ended, signal, latest) {
  const { id, kind, outcome } = ended.job;
  const { leading, others } = resultTables(ended, signal);
  const charts = outcome.charts.map((name) => chartFigure(name, `v1/jobs/${id}/charts`, { signal }).element);
  const saves = [
    action("Download tables (Excel)", () => download(`v1/jobs/${id}/tables.xlsx`, `${kind}.xlsx`)),
    action("Download result (JSON)", () => download(`v1/jobs/${id}/result`, `${kind}.json`)),
  ];
  return [
    section("Answer", answer(ended), followUps(ended, latest), leading),
    charts.length > 0 && section("Charts", h("div", { class: "gallery" }, charts)),
    section("Tables", h("div", { class: "actions" }, saves), others),
  ];
}
