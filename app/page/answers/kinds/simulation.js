import { count } from "../../words.js";
import { listed, minutes, most, per100, range, ranked, rounded, sum } from "./phrases.js";
import { pricing } from "./plans.js";

export const tables = ["train_types"];

const MOST_TYPES = 6;
const worstFirst = ({ train_types: types }) => ranked(types, (type) => type.mean_delay_per_100).slice(0, MOST_TYPES);

/** Runs that are all alike give an interval of no width, which says nothing of chance. */
export const interval = ({ low_delay_per_100: low, high_delay_per_100: high }) => high > low && [low, high];

export function sentences(result, request) {
  const types = worstFirst(result);
  if (!types.length) return ["No train was measured, so there is no answer. Allow more time, or more days."];
  const [worst] = types;
  const backedUp = result.train_types.filter((type) => type.saturated).map((type) => type.id);
  if (backedUp.length)
    return [
      `The line cannot carry this traffic: ${listed(backedUp)} trains back up faster than they clear.`,
      "The delays below grow with the number of days simulated, so they are no forecast.",
      whereTrainsWait(result),
    ];
  if (!worst.mean_delay_per_100) return ["No train was delayed on the days simulated."];
  const lead = types.length > 1 ? `Trains of type ${worst.id} are delayed most:` : "Trains lose";
  return [
    `${lead} ${rounded(worst.mean_delay_per_100)} ${per100(result)} on average, or ${minutes(worst.mean_delay_min)} a train.`,
    types.map((type) => spread(type, result)),
    whereTrainsWait(result),
    !pricing(request).unpriced.length && `The delay costs ${rounded(dailyCost(result))} a day.`,
  ];
}

function spread(type, result) {
  const sure = interval(type) ? `${range(...interval(type))}, with 95% confidence` : "how sure that is, is not known";
  return (
    `Over ${count(type.trains, `${type.id} train`)}, the mean is ${rounded(type.mean_delay_per_100)} ` +
    `${per100(result)} (${sure}). One in ten loses ${rounded(type.p90_delay_per_100)} or more.`
  );
}

function whereTrainsWait({ locations }) {
  const places = [...Map.groupBy(locations, (row) => row.location)];
  const waits = places.map(([name, rows]) => ({ name, total: sum(rows, (row) => row.delay_min_per_day) }));
  const worst = most(waits, (place) => place.total);
  return worst?.total > 0 && `Trains wait most at ${worst.name}: ${minutes(worst.total)} a day in all.`;
}

export const dailyCost = ({ train_types: types }) => sum(types, (type) => type.delay_cost_per_day);

export function figures(result, request) {
  const priced = result.train_types.length > 0 && !pricing(request).unpriced.length;
  return [
    ...worstFirst(result).map((type) => ({
      name: `Delay of ${type.id} (${per100(result)})`,
      value: type.mean_delay_per_100,
    })),
    priced && { name: "Delay cost a day", value: Math.round(dailyCost(result)) },
    { name: "Trains measured", value: sum(result.train_types, (type) => type.trains) },
  ];
}
