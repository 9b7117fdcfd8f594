import { count, show } from "../../words.js";
import { listed, minutes, rounded } from "./phrases.js";
import { hasPlan, howSure, meaningOfCost, noPlan, pricing, proofFigures, totalDelay, whoIsDelayed } from "./plans.js";

export const tables = ["train_types", "changes"];

export function sentences(result, request) {
  if (!hasPlan(result)) return noPlan(result);
  const { trains, cost } = result;
  const delayed = trains.filter((train) => train.delay_min > 0).length;
  const price = pricing(request).inMinutes ? "" : `, at a cost of ${rounded(cost.enroute_delay + cost.late_departure)}`;
  const delay = delayed
    ? `${show(delayed)} ${delayed === 1 ? "is" : "are"} delayed, by ${minutes(totalDelay(result))} in all${price}`
    : "none is delayed";
  return [
    `Of ${count(trains.length, "train")}, ${delay}.`,
    whatChanged(result, request),
    whoIsDelayed(result),
    howSure(result),
    result.objective > 0 && meaningOfCost(request),
  ];
}

function whatChanged({ changes, cost }, { previous, options }) {
  if (!previous) return [];
  const trains = (change) => changes.filter((row) => row.change === change).map((row) => row.train);
  const said = Object.entries({ moved: "has new times or tracks for", added: "adds", removed: "leaves out" })
    .filter(([change]) => trains(change).length)
    .map(([change, verb]) => `${verb} ${listed(trains(change))}`);
  const from = options?.now ? `It is planned again from ${options.now}; earlier delay still counts. ` : "";
  const price = cost.change ? ` The price of those changes adds ${rounded(cost.change)} to the cost.` : "";
  return `${from}Against the previous plan, it ${said.join("; ") || "changes nothing"}.${price}`;
}

export function figures(result, request) {
  const inMinutes = pricing(request).inMinutes && !result.cost.change;
  return [
    { name: "Total cost", value: result.objective, about: inMinutes && "In minutes of delay" },
    !inMinutes && { name: "Total delay (min)", value: Math.round(totalDelay(result)) },
    { name: "Meets and passes", value: result.meets.length },
    ...proofFigures(result),
  ];
}
