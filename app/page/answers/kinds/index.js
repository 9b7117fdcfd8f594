// What to read first in a result. Each kind gives its `sentences`, its `figures`, and the `tables` shown open.
// A result may have been stopped early, or stored by an older release, so any newer field may be missing.
import * as building from "./building.js";
import * as capacity from "./capacity.js";
import * as delayFit from "./delay-fit.js";
import * as dispatch from "./dispatch.js";
import * as expansion from "./expansion.js";
import * as meetDelay from "./meet-delay.js";
import * as screening from "./screening.js";
import * as simulation from "./simulation.js";
import * as timetable from "./timetable.js";

export const KINDS = {
  dispatch,
  "siding-location": building,
  "project-selection": building,
  timetable,
  "meet-delay": meetDelay,
  simulation,
  "delay-fit": delayFit,
  capacity,
  "expansion-comparison": expansion,
  "conflict-screening": screening,
};

/** The first sentence is the answer itself. */
export const sentences = (result, request) =>
  KINDS[result.kind].sentences(result, request).flat(Infinity).filter(Boolean);

/** Each has a `name` and a `value`, and perhaps the `field` that says how to show it and a note `about` it. */
export function figures(result, request) {
  if (["infeasible", "unknown"].includes(result.status)) return [];
  return KINDS[result.kind].figures(result, request).filter((figure) => figure && figure.value != null);
}

export const leadingTables = (kind) => KINDS[kind].tables;
