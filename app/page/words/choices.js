// The names of the values that a field chooses among, of charts, and of what a job is doing.
import { capitalised, isField, label } from "./labels.js";

const KINDS = {
  dispatch: "Dispatch",
  "siding-location": "Siding location",
  "project-selection": "Project selection",
  timetable: "Timetable",
  "meet-delay": "Meet delay",
  simulation: "Simulation",
  "delay-fit": "Delay fit",
  capacity: "Capacity",
  "expansion-comparison": "Expansion comparison",
  "conflict-screening": "Conflict screening",
};
const CONTROLS = { "3-aspect": "3-aspect signals", "4-aspect": "4-aspect signals", "moving-block": "Moving block" };
const FLEETINGS = { none: "No fleets", superior: "Fleets on the main", both: "Fleets both ways" };
const STRATEGIES = {
  "centre-out": "Sidings from the centre out",
  "spread-evenly": "Sidings spread evenly",
  "second-track": "Second main track",
  "super-siding": "Super sidings",
};
const SOURCES = { chosen: "Your choice", header: "The heading", cells: "The cells", assumed: "Assumed" };

const CHOICES = {
  status: {
    queued: "Waiting",
    running: "Running",
    succeeded: "Finished",
    failed: "Failed",
    cancelled: "Stopped",
    optimal: "Proven best",
    feasible: "Best found",
    infeasible: "Impossible",
    unknown: "None found",
    found: "Found",
    "beyond-the-data": "Beyond the data",
    "not-attainable": "Not attainable",
  },
  kind: {
    ...KINDS,
    meet: "Meet",
    pass: "Pass",
    single: "Single track",
    double: "Double track",
    siding: "Siding",
    station: "Station",
    yard: "Yard",
  },
  units: { imperial: "Imperial: miles, ft, mph", metric: "Metric: km, m, km/h" },
  direction: { increasing: "Rising mileposts", decreasing: "Falling mileposts" },
  following: { headway: "Headway", "absolute-block": "Absolute block" },
  consist: { short: "Short train", medium: "Medium train", long: "Long train" },
  action: { extend: "Lengthen a siding", build: "Build a siding", double: "Double the track" },
  force: { in: "Must be built", out: "Must not be built" },
  track: { main: "Main", siding: "Siding", double: "Double track", "double-track": "Double track" },
  change: { added: "Added", removed: "Removed", moved: "Moved" },
  basis: { "listed-traffic": "The listed trains", "other-days": "Random days" },
  parameter: {
    trains_each_way: "Passenger trains each way",
    freight_speed: "Freight speed",
    delay_tolerance: "Delay tolerance",
  },
  control: CONTROLS,
  controls: CONTROLS,
  fleeting: FLEETINGS,
  fleetings: FLEETINGS,
  input: { braking: "Braking", acceleration: "Acceleration" },
  dispatcher: { "meet-by-meet": "Meet by meet", priority: "By strict priority" },
  waiting: { "fewest-holds": "Where they stand anyway", "run-early": "As far on as they can get" },
  delay: { total: "All delay", running: "Delay on the way", waiting: "Waiting to leave" },
  strategies: STRATEGIES,
  alternative: { ...STRATEGIES, existing: "The line as it is" },
  factor: { today: "Nothing", speed: "Speed", "departure-flexibility": "Departure flexibility" },
  terms: { linear: "Straight lines", interactions: "Lines and pairs", quadratic: "Lines, pairs and curves" },
  selection: { bic: "Those that help", none: "All of them" },
  term: {
    intercept: "Constant",
    total_conflicts: label("total_conflicts"),
    adjusted_priority: label("adjusted_priority"),
    inferior_passes: label("inferior_passes"),
  },
  held_out_by: { scenario: "Like rows together", row: "Row by row" },
  rule: {
    calls: "Route and times",
    "running-time": "Running time",
    window: "Earliest and latest times",
    stop: "Station stop",
    hold: "Length of a hold",
    "siding-length": "Siding length",
    "place-of-hold": "Place of a hold",
    closure: "Closure",
    opposing: "Opposing trains",
    following: "Following trains",
    "one-train-a-track": "One train to a track",
    turnaround: "Turnaround",
    "fixed-track": "Booked track",
    restart: "Starting on a grade",
  },
  decimal: { point: "Point: 12.5", comma: "Comma: 12,5" },
  dates: { "day-first": "Day first", "month-first": "Month first" },
  day: {
    mon: "Monday",
    tue: "Tuesday",
    wed: "Wednesday",
    thu: "Thursday",
    fri: "Friday",
    sat: "Saturday",
    sun: "Sunday",
    week: "The whole week",
  },
  distance_unit: { m: "metres", km: "km", miles: "miles", ft: "feet" },
  name_from: SOURCES,
  unit_from: SOURCES,
};

const CHARTS = {
  string: "String chart",
  "string-existing": "String chart with nothing built",
  line: "The line",
  running: "Speed along the line",
  sites: "Cost of moving a siding",
  "budget-curve": "What each budget buys",
  demand: "Riders and departures",
  sweep: "Cost at each value",
  marginal: "Gain and loss at each step",
  delay: "Delay",
  fleeting: "Delay with fleets",
  trains: "Delay of each train",
  "fixed-variable": "Fixed and variable delay",
  components: "Parts of the delay",
  elasticity: "What delay is sensitive to",
  "delay-distribution": "Spread of delay",
  "delay-by-location": "Where trains wait",
  observed: "Observed against fitted",
  residuals: "Errors of the fit",
  profiles: "Effect of each factor",
  "delay-volume": "Delay against trains a day",
  contours: "Capacity at each mix",
  sensitivity: "Effect of the levels of service",
  "what-if": "With other speeds or flexibility",
  capacity: "Capacity of each layout",
  interaction: "Delay with one thing changed",
  reliability: "Spread of delay",
  "added-track": "Track added",
  zones: "Conflicts in each zone",
  "delay-by-conflicts": "Delay against conflicts",
};

const own = (names, key) => (names && Object.hasOwn(names, key) ? names[key] : undefined);

export const kindName = (kind) => own(KINDS, kind) ?? label(kind);
export const chartName = (name) => own(CHARTS, name) ?? label(name);

/** With `field`, only its own choices are named, so a train type called "long" stays as written. */
export function choiceName(value, field) {
  if (typeof value === "boolean") return value ? "Yes" : "No";
  const key = field?.split(".").at(-1);
  const lists = key === undefined ? Object.values(CHOICES) : [own(CHOICES, key)];
  const name = lists.map((names) => own(names, value)).find(Boolean);
  if (name) return name;
  if ((key ?? "track") === "track" && /^siding-\d+$/.test(value)) return capitalised(value.replace("-", " "));
  if (key === "factor") return isField(value) ? label(value) : value.replace(/^(.+)_speed$/, "Speed of $1");
  return value;
}
