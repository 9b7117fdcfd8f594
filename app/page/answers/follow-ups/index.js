// The questions that follow from an answer.
import { ask } from "../../api.js";
import { action, h, hint } from "../../dom.js";
import { isBuilding } from "../kinds/building.js";
import { hasPlan } from "../kinds/plans.js";
import { named, openInForm } from "./form.js";
import { testOnRandomDays } from "./random-days.js";
import { replan } from "./replan.js";

/** `latest` gives the job with the name that it has by then. */
export function followUps({ request, result }, latest) {
  if (!hasPlan(result)) return null;
  const offer = (text, about, follow) =>
    h(
      "div",
      {},
      action(text, () => follow({ job: latest(), request, result })),
      hint(about),
    );
  const trains = isBuilding(result) ? "the line as built" : "these trains";
  return h(
    "div",
    { class: "follow-ups", role: "group", "aria-label": "What next" },
    result.kind === "dispatch"
      ? offer("Replan from here", "Keep what has happened, and say where trains are", replan)
      : offer("Refine in dispatch", `Plan every meet and pass of ${trains} in detail`, refine),
    offer("Test on random days", `See the delay of ${trains} when departures vary`, testOnRandomDays),
  );
}

export async function changeAndRunAgain(job) {
  openInForm(job, await ask(`v1/jobs/${job.id}/request`));
}

async function refine({ job, request }) {
  const documents = await ask(`v1/jobs/${job.id}/as-built?listed=true`);
  const dispatch = { kind: "dispatch", ...documents, solver: request.solver, labels: named(job, "refined") };
  // A timetable's times are those of blocks, which dispatch cannot start from.
  if (isBuilding(job)) {
    const { horizon } = request.options;
    Object.assign(dispatch, { previous_job_id: job.id, options: horizon ? { horizon } : {} });
  }
  openInForm(job, dispatch);
}
