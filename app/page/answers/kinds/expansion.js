import { choiceName } from "../../words.js";
import { least, listed, NO_SPREAD, per100, range, rounded } from "./phrases.js";

export const tables = ["ranking", "layouts"];

const name = ({ alternative }) => choiceName(alternative, "alternative");
const names = (rows) => listed(rows.map((row) => `“${name(row)}”`));

export function sentences(result) {
  const { ranking, layouts, train_type: type } = result;
  if (!ranking.length) return ["The study ended before it could rank the layouts. Allow more time."];
  const [best, ...others] = ranking;
  const [existing] = layouts;
  const measure = { total: "delay", running: "delay on the way", waiting: "wait to leave" }[result.delay ?? "total"];
  const delay = `${rounded(best.delay_per_100)} ${per100(result)}`;
  const own = layouts.filter((layout) => layout.alternative === best.alternative);
  const saturated = layouts.filter((layout) => layout.saturated).length;
  return [
    best.alternative === existing.alternative
      ? `No layout tried gives ${type} trains less ${measure} than the line as it is: ${delay}.`
      : `${names([best])} gives ${type} trains the least ${measure}: ${delay}, ` +
        `against ${rounded(existing.delay_per_100)} on the line as it is.`,
    own.length > 1 && "That is its mean over the amounts of track tried. What the track costs is not counted.",
    own.length === 1 && "What the track costs is not counted.",
    howSure(others, layouts),
    best.alternative !== existing.alternative && saving(own, result),
    saturated > 0 && `On ${saturated} of the ${layouts.length} layouts trains back up, so their delay is no forecast.`,
  ];
}

function howSure(others, layouts) {
  if (!layouts.some((layout) => layout.high_delay_per_100 > layout.low_delay_per_100)) return NO_SPREAD;
  const [behind, close] = [true, false].map((clear) => others.filter((row) => row.clearly_behind_best === clear));
  return [
    close.length > 0 && `It is too close to call against ${names(close)}.`,
    behind.length > 0 && `It beats ${names(behind)}, with 95% confidence.`,
  ]
    .filter(Boolean)
    .join(" ");
}

function saving(layouts, result) {
  const best = least(layouts, (layout) => layout.delay_per_100);
  const { low_saved_per_100: low, high_saved_per_100: high } = best;
  const sure = high > low ? ` (${range(low, high)}, with 95% confidence)` : "";
  const track =
    best.added_track > 0 ? `With ${rounded(best.added_track)} ${result.distance_unit} of new track it` : "It";
  return `${track} saves ${rounded(best.saved_per_100)} ${per100(result)}${sure}.`;
}

export function figures(result) {
  if (!result.ranking.length) return [];
  return [
    { name: "Ranked first", value: name(result.ranking[0]) },
    { name: `Its delay (${per100(result)})`, value: result.ranking[0].delay_per_100 },
    { name: `On the line as it is (${per100(result)})`, value: result.layouts[0].delay_per_100 },
  ];
}
