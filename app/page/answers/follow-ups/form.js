// Putting a request that follows from a job in the form, where it can be changed before it runs.
import { adopt } from "../../setup/draft.js";
import { fullName, jobName } from "../record.js";

export function openInForm(job, request) {
  adopt(request, fullName(job));
  location.hash = "#/new";
}

export const named = (job, suffix) => ({ title: `${jobName(job).slice(0, 250)}, ${suffix}` });
