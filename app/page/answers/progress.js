// What a job that has not ended is doing.
import { h, hint, notes } from "../dom.js";
import { show, stageName } from "../words.js";
import { figureList } from "./answer.js";
import { proofFigures } from "./kinds/plans.js";

export function progress({ status, progress: now, time_limit_s: limit, cancel_requested: stopping }, outage) {
  if (outage) return notes([`${outage.message} Trying again…`]);
  if (status === "queued" || !now) return hint(status === "queued" ? "Waiting for its turn." : "Starting.");
  const { objective, bound, elapsed_s: elapsed } = now;
  const gap = objective > 0 && bound != null ? Math.max(0, objective - bound) / objective : null;
  const figures = [{ name: "Cost of the best plan so far", value: objective }, ...proofFigures({ bound, gap })];
  return [
    h("progress", { value: now.fraction ?? elapsed / limit, "aria-label": "Progress" }),
    hint(`${stopping ? "Stopping" : stageName(now.stage)}: ${Math.round(elapsed)} s of at most ${show(limit)} s.`),
    figureList(figures.filter(({ value }) => value != null)),
  ];
}
