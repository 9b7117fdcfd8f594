// What answers with a plan share: what its cost means, and how near the best it is proven to be.
import { plain, show } from "../../words.js";
import { listed, minutes, most, rounded, sum } from "./phrases.js";

export const ABOUT_BOUND = "No plan can cost less";
export const ABOUT_GAP = "The most that a better plan could save";
export const BOUND_AND_GAP =
  "The lower bound is a cost that no plan can beat. The gap is how far that lies below the plan's cost: the most " +
  "that a better plan could save. At 0% the plan is proven best.";

export const hasPlan = ({ status }) => ["optimal", "feasible"].includes(status);

export function noPlan({ status, reason }, what = "plan") {
  const verdict =
    status === "infeasible"
      ? `No ${what} can keep every rule: that is proven.`
      : `No ${what} was found in the time. One may still exist: allow more time.`;
  return [verdict, plain(reason)];
}

/** The types that run, and those of them whose delay has no price of its own. */
export function pricing({ traffic, options }) {
  const traffics = [traffic, ...(options?.scenarios ?? []).map((scenario) => scenario.traffic)];
  const running = traffics.flatMap(({ train_types: types, trains = [], patterns = [] }) => {
    const used = new Set([...trains, ...patterns].map((service) => service.type));
    return types.filter((type) => used.has(type.id));
  });
  const unpriced = running.filter((type) => type.delay_cost_per_hour == null);
  return { inMinutes: unpriced.length === running.length, unpriced: [...new Set(unpriced.map((type) => type.id))] };
}

export function meaningOfCost(request) {
  const { inMinutes, unpriced } = pricing(request);
  if (inMinutes) return "No train type has a delay cost, so costs here are minutes of delay, not money.";
  return unpriced.length > 0 && `No delay cost is given for ${listed(unpriced)}, so each minute of it counts as 1.`;
}

export function howSure({ status, objective, bound, gap }) {
  if (status === "optimal") return "No plan costs less: that is proven.";
  const found = "The plan keeps every rule, but is not proven to be the best.";
  if (!bound) return `${found} How much a better one could save is not known.`;
  const limit = `No plan can cost less than ${show(Math.floor(bound))}, against this one's ${rounded(objective)}`;
  const caution = gap > 0.2 ? " That is the most that is proven: it does not mean that such a plan exists." : "";
  return `${found} ${limit}, so a better one could save at most ${show(gap, "gap")}.${caution}`;
}

export function whoIsDelayed({ trains, train_types: types }) {
  const worst = most(trains, (train) => train.delay_min);
  if (!worst?.delay_min) return [];
  const type = most(types, (each) => each.mean_delay_min);
  const waiting = sum(trains, (train) => train.late_departure_min);
  return [
    `${worst.id} is delayed most, by ${minutes(worst.delay_min)}.`,
    types.length > 1 && `Of the types, ${type.id} loses most: ${minutes(type.mean_delay_min)} a train on average.`,
    waiting > 0 && `Over all trains, ${minutes(waiting)} is lost waiting to leave.`,
  ]
    .filter(Boolean)
    .join(" ");
}

export const totalDelay = ({ trains }) => sum(trains, (train) => train.delay_min);

export const proofFigures = ({ bound, gap }) => [
  { name: "Lower bound", value: bound, about: ABOUT_BOUND },
  { name: "Gap", value: gap, field: "gap", about: ABOUT_GAP },
];
