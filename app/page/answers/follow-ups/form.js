// Putting a request that follows from a job in the form, where it can be changed before it runs.
import { adopt } from "../../setup/draft.js";
import { goTo } from "../../setup/form/marks.js";
import { studyView } from "../../setup/study.js";
import { fullName, jobName } from "../record.js";

let landing;

/** `place` is the part of the request that the planner has still to fill in, if any. */
export function openInForm(job, request, place) {
  landing = place;
  adopt(request, fullName(job));
  location.hash = "#/new";
}

export async function formView(root, signal) {
  const place = landing;
  landing = undefined;
  await studyView(root, signal);
  if (place) goTo(place);
}

export const named = (job, suffix) => ({ title: `${jobName(job).slice(0, 250)}, ${suffix}` });
