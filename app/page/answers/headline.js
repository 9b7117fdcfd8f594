// What to read first in a result. A kind with no entry here shows its first single values and its first table.
import { label, singles } from "../words.js";

const VERDICTS = {
  optimal: "This plan is proven to be the best possible.",
  feasible: "This plan keeps every rule. It is the best found in the time, and is not proven to be the best possible.",
  infeasible: "No plan is possible: this is proven.",
  unknown: "No plan was found in the time. One may still exist: try a longer time limit.",
};
const COSTS = { objective: "Total cost", bound: "Lower bound", gap: "Gap" };
const BUILDING = {
  "cost.capital": "Capital",
  "existing.objective": "Cost with nothing built",
  saving: "Saving",
  ...COSTS,
};
const KINDS = {
  dispatch: {
    figures: {
      ...COSTS,
      "cost.enroute_delay": "Cost of en-route delay",
      "cost.late_departure": "Cost of late departures",
    },
    tables: ["train_types"],
  },
  "siding-location": { figures: { new_sidings: "New sidings", ...BUILDING }, tables: ["new_sidings"] },
  "project-selection": { figures: { projects: "Projects", ...BUILDING }, tables: ["build_order"] },
  timetable: {
    figures: {
      "passenger.trains": "Passenger trains",
      "passenger.schedule_delay_cost": "Riders' schedule delay cost",
      "freight.trains": "Freight trains run",
      "freight.lost": "Freight trains lost",
      "freight.cost": "Freight cost",
    },
    tables: ["sweep", "passenger_trains"],
  },
  "meet-delay": { listed: delayRange, tables: ["rows"] },
  simulation: {
    listed: delayByType,
    figures: { "effort.trains_simulated": "Trains simulated", saturated: "Line saturated" },
    tables: ["train_types"],
  },
  "delay-fit": {
    figures: {
      r_squared: "R²",
      "cross_validation.rmse": "Error on held-out rows (RMSE)",
      observations: "Observations",
    },
    tables: ["predictions"],
  },
  capacity: {
    figures: {
      "capacity.trains_per_day": "Capacity (trains a day)",
      "capacity.low_trains_per_day": "At the low end",
      "capacity.high_trains_per_day": "At the high end",
      "capacity.governing_type": "Limited by the delay of",
    },
    tables: ["train_types"],
  },
  "expansion-comparison": {
    figures: { "ranking.0.alternative": "Ranked first", train_type: "For the delay of", layouts: "Layouts" },
    tables: ["ranking"],
  },
  "conflict-screening": {
    figures: { "zones.0.zone": "Zone ranked first", "zones.0.conflicts_per_day": "Its conflicts a day" },
    tables: ["zones"],
  },
};

function delayByType({ train_types: types, distance_unit: distance }) {
  return types
    .slice(0, 6)
    .map(({ id, mean_delay_per_100: delay }) => [id, `Delay of ${id} (min per 100 ${distance})`, delay]);
}

function delayRange({ rows }) {
  const delays = rows
    .map((row) => row.delay_per_conflict_min)
    .filter((delay) => delay != null)
    .sort((a, b) => a - b);
  return [
    ["least", "Least delay a meet (min)", delays[0]],
    ["most", "Most delay a meet (min)", delays.at(-1)],
  ];
}

export function verdict({ status, reason, capacity, existing }) {
  const unbuilt = {
    infeasible: "With nothing built, no plan is possible.",
    unknown: "With nothing built, no plan was found.",
  };
  return [VERDICTS[status], reason, capacity?.message, unbuilt[existing?.status]].filter(Boolean).join(" ");
}

/** [field, name, value] for each figure that the result has. A list stands for its length. */
export function figures(result) {
  if (["infeasible", "unknown"].includes(result.status)) return [];
  if (!KINDS[result.kind])
    return singles(result)
      .slice(1, 7)
      .map(([field, value]) => [field, label(field), value]);
  const { listed, figures: named = {} } = KINDS[result.kind];
  const fixed = Object.entries(named).map(([field, name]) => {
    const value = field.split(".").reduce((part, step) => part?.[step], result);
    return [field, name, Array.isArray(value) ? value.length : value];
  });
  return [...(listed?.(result) ?? []), ...fixed].filter(([, , value]) => value != null);
}

export function leadingTables(kind, names) {
  return KINDS[kind]?.tables ?? names.filter((name) => !["summary", "warnings"].includes(name)).slice(0, 1);
}
