import { listed, minutes, most, NO_SPREAD, rounded, sum } from "./phrases.js";

export const tables = ["zones"];

export function sentences(result) {
  const [first, ...others] = result.zones;
  if (!first) return ["The study ended before it had counted any conflicts. Allow more time."];
  if (!first.conflicts_per_day) return ["No trains would conflict in any zone."];
  const total = sum(result.zones, (zone) => zone.conflicts_per_day);
  const post = result.distance_unit === "km" ? "km" : "mile";
  const worst = most(result.train_types, (type) => type.delay_min);
  return [
    `Trains would conflict most in ${first.zone}: ${rounded(first.conflicts_per_day)} times a day, ` +
      `of ${rounded(total)} in all zones.`,
    howSure(first, others),
    first.best_position != null &&
      `A siding near ${post} ${first.best_position.toFixed(1)} would be closest to those conflicts.`,
    worst?.delay_min > 0 && `Once dispatched, ${worst.id} trains lose most: ${minutes(worst.delay_min)} each.`,
    "A conflict is where two trains would meet or pass if neither waited. This shows where to look: it does not say " +
      "what a siding would save.",
  ];
}

function howSure({ low_conflicts_per_day: low, high_conflicts_per_day: high }, others) {
  if (!others.length) return [];
  if (!(high > low)) return NO_SPREAD;
  const close = others.filter((zone) => zone.high_conflicts_per_day >= low).map((zone) => zone.zone);
  return close.length
    ? `Its margin of error overlaps that of ${listed(close)}, so the order may be chance.`
    : "It is ahead of every other zone by more than the margins of error.";
}

export const figures = ({ zones: [first] }) => [
  { name: "Zone ranked first", value: first?.conflicts_per_day ? first.zone : null },
  { name: "Its conflicts a day", value: first?.conflicts_per_day },
];
