import { choiceName, count, plain, show, UNITS } from "../../words.js";
import { least, listed, minutes, most } from "./phrases.js";

export const tables = ["rows"];

const delay = (row) => row.delay_per_conflict_min;
const possible = ({ rows }) => rows.filter((row) => delay(row) != null);

export function sentences(result) {
  const rows = possible(result);
  const impossible = result.rows.filter((row) => delay(row) == null);
  if (!rows.length) return ["The meet cannot happen in any of these cases.", plain(impossible[0]?.reason)];
  const [best, worst] = [least(rows, delay), most(rows, delay)];
  const [low, high] = [best, worst].map((row) => minutes(delay(row)));
  const ties = (row) => rows.filter((other) => delay(other) === delay(row)).length - 1;
  const told = (row) => inWords(row, result) + (ties(row) ? `, and in ${count(ties(row), "other case")}` : "");
  return [
    low === high
      ? `A meet costs ${low} of delay for each pair of opposing trains.`
      : [
          `A meet costs between ${low} and ${high} of delay for each pair of opposing trains.`,
          `It costs least with ${told(best)}. It costs most with ${told(worst)}.`,
        ],
    bySignalling(result.rows),
    impossible.length > 0 && `In ${count(impossible.length, "case")} the meet cannot happen: the table says why.`,
  ];
}

function inWords({ control, fleeting, speed, train }, { units, trains }) {
  const setting = `${choiceName(control, "control")} and ${choiceName(fleeting, "fleeting")}`.toLowerCase();
  return `${setting} at ${show(speed)} ${UNITS[units].speed}${trains.length > 1 ? `, for the train “${train}”` : ""}`;
}

/** Only over cases that can happen under every system, so that like is set against like. */
function bySignalling(rows) {
  const cases = Map.groupBy(rows, ({ train, fleeting, speed }) => JSON.stringify([train, fleeting, speed]));
  const shared = [...cases.values()].filter((each) => each.every((row) => delay(row) != null));
  const systems = [...Map.groupBy(shared.flat(), (row) => row.control)];
  if (systems.length < 2) return [];
  const means = systems.map(([control, own]) => {
    const mean = own.reduce((total, row) => total + delay(row), 0) / own.length;
    return `${minutes(mean)} with ${choiceName(control, "control").toLowerCase()}`;
  });
  return `Over ${count(shared.length, "case")} that every signalling system can run, the mean is ${listed(means)}.`;
}

export function figures(result) {
  const rows = possible(result);
  return [
    { name: "Least delay a meet (min)", value: rows.length ? delay(least(rows, delay)) : null },
    { name: "Most delay a meet (min)", value: rows.length ? delay(most(rows, delay)) : null },
  ];
}
