import { choiceName, count, show } from "../../words.js";
import { least, listed, minutes, most, rounded, sum } from "./phrases.js";
import { ABOUT_GAP, hasPlan, noPlan } from "./plans.js";

export const tables = ["sweep", "passenger_runs", "freight_runs"];

export function sentences(result, request) {
  if (!hasPlan(result)) return [noPlan(result, "timetable"), sweep(result, request)];
  const { passenger, freight } = result;
  const asked = freight.trains.length + freight.lost.length;
  const share = freight.lost.length ? `${show(freight.trains.length || "none")} of the` : asked > 1 ? "all" : "the";
  const freightRun = asked ? ` and ${share} ${count(asked, "freight train")}` : "";
  return [
    `The timetable runs ${count(passenger.trains.length, "passenger train")}${freightRun}.`,
    riders(result),
    asked > 0 && freightDelay(result),
    howSure(result),
    sweep(result, request),
  ];
}

function riders({ passenger, passenger_runs: runs }) {
  if (!passenger.riders) return [];
  const mean = sum(runs, (run) => run.riders * run.mean_schedule_delay_min) / sum(runs, (run) => run.riders);
  return (
    `Its ${rounded(passenger.riders)} riders leave on average ${minutes(mean)} from the time they would choose, ` +
    `which is valued at ${rounded(passenger.schedule_delay_cost)}.`
  );
}

function freightDelay({ freight, freight_runs: runs }) {
  const delay = (run) => (run.lost ? 0 : run.departure_delay_min + run.enroute_delay_min);
  const worst = most(runs, delay);
  const { lost } = freight;
  return [
    `Freight's costs come to ${rounded(freight.cost)}.`,
    lost.length > 0 && `Of that, ${rounded(freight.lost_demand_cost)} is for not running ${listed(lost)}.`,
    delay(worst) > 0 && `${worst.train} is delayed most, by ${minutes(delay(worst))}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

function howSure({ passenger, freight, ties_settled: settled }) {
  const standing = (who, { status, gap }) => {
    if (status === "optimal") return `no timetable costs ${who} less: that is proven.`;
    const limit = gap != null && gap < 1 ? `, and could save at most ${show(gap, "gap")}` : "";
    return `a cheaper timetable for ${who} may exist${limit}.`;
  };
  const around = settled ? "any passenger timetable as good" : "these passenger trains";
  return `Passengers come first; ${standing("them", passenger)} Around ${around}, ${standing("freight", freight)}`;
}

function sweep({ sweep: rows }, { options }) {
  if (!rows.length) return [];
  const varied = choiceName(options.sweep.parameter, "parameter").toLowerCase();
  const planned = rows.filter(hasPlan);
  const tried = `Of ${count(rows.length, "value")} tried for ${varied}`;
  if (!planned.length) return `${tried}, none has a timetable.`;
  const unproven = planned.some((row) => row.status !== "optimal") ? " Not all are proven best." : "";
  const missing = rows.length > planned.length ? ` There is no timetable for ${rows.length - planned.length}.` : "";
  return `${tried}, ${bestValue(planned, options.sweep.parameter)}.${missing}${unproven}`;
}

function bestValue(rows, parameter) {
  if (parameter !== "trains_each_way") {
    const cheapest = least(rows, (row) => row.freight_cost);
    return `freight costs least at ${show(cheapest.value)}: ${rounded(cheapest.freight_cost)}`;
  }
  const gains = rows.filter((row) => row.net_marginal_benefit > 0).map((row) => show(row.value));
  const steps = gains.length ? `the step up to ${listed(gains)}` : "no step up";
  return `${steps} gives riders more than it costs freight`;
}

export const figures = ({ passenger, freight }) => [
  { name: "Passenger trains", value: passenger.trains.length },
  { name: "Passenger cost", value: passenger.cost, about: "Riders' inconvenience, and waits" },
  { name: "Passenger gap", value: passenger.gap, field: "gap", about: ABOUT_GAP },
  { name: "Freight trains run", value: freight.trains.length },
  { name: "Freight trains not run", value: freight.lost.length },
  { name: "Freight cost", value: freight.cost, about: "Delay, and trains not run" },
  { name: "Freight gap", value: freight.gap, field: "gap", about: ABOUT_GAP },
];
