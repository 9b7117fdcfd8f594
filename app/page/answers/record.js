// A job as the service keeps it: its state, waiting for it, its name, and deleting it.
import { ask, call } from "../api.js";
import { h, labelled } from "../dom.js";
import { kindName, when } from "../words.js";
import { question } from "./dialog.js";

export const isUnfinished = (job) => ["queued", "running"].includes(job.status);
export const hasResult = (job) => !isUnfinished(job) && job.status !== "failed" && Boolean(job.outcome);
export const jobName = (job) => job.labels.title || kindName(job.kind);
/** For where several jobs have no name of their own. */
export const fullName = (job) => job.labels.title || `${kindName(job.kind)} of ${when(job.created_at)}`;

/** `report` is called with the job about once a second, and with the error too while the service is out of reach. */
export async function untilEnded(job, signal, report) {
  while (isUnfinished(job)) {
    report(job);
    try {
      job = await ask(`v1/jobs/${job.id}?wait=1`, { signal });
    } catch (error) {
      if (signal.aborted || (error.status > 0 && error.status < 500)) throw error;
      report(job, error);
      await new Promise((resume) => setTimeout(resume, 2000));
    }
  }
  return job;
}

export async function withResult(job, signal) {
  const [request, result] = await Promise.all(
    ["request", "result"].map((part) => ask(`v1/jobs/${job.id}/${part}`, { signal })),
  );
  return { job, request, result };
}

/** Resolves to the job's labels, changed or not. */
export async function rename(job) {
  let { labels } = job;
  const box = h("input", { value: labels.title, maxlength: 300, onfocus: () => box.select() });
  const save = async () => {
    const json = { labels: { title: box.value.trim() || null } };
    ({ labels } = await ask(`v1/jobs/${job.id}`, { method: "PATCH", json }));
  };
  await question("Name this job", labelled("Name", box, "It is shown in the list and in comparisons."), { Save: save });
  return labels;
}

/** Resolves to whether it was deleted. */
export function remove(job) {
  const warning = h("p", {}, `“${fullName(job)}” will be deleted for good, with its inputs, result and charts.`);
  const Delete = () =>
    call(`v1/jobs/${job.id}`, { method: "DELETE" }).catch((error) => {
      if (error.status !== 404) throw error;
    });
  return question("Delete this job?", warning, { Delete }, { dangerous: true });
}
