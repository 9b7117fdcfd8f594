// The pieces from which answers are written.
import { show } from "../../words.js";

const AND = new Intl.ListFormat("en-GB");

/** No more digits than a sentence can use. */
export function rounded(value) {
  const size = Math.abs(value);
  return show(Number(size >= 100 ? value.toFixed(0) : size >= 1 ? value.toFixed(1) : value.toPrecision(2)));
}

export const minutes = (value) => `${rounded(value)} min`;
export const percent = (share) => `${rounded(100 * share)}%`;
export const range = (low, high) => `${rounded(low)} to ${rounded(high)}`;
export const sum = (rows, value) => rows.reduce((total, row) => total + value(row), 0);
export const ranked = (rows, value) => rows.toSorted((a, b) => value(b) - value(a));
export const most = (rows, value) => ranked(rows, value)[0];
export const least = (rows, value) => most(rows, (row) => -value(row));
export const per100 = (result) => `min per 100 ${result.distance_unit ?? "miles or km"}`;

export function listed(names, limit = 6) {
  const over = names.length - limit;
  return AND.format(over > 1 ? [...names.slice(0, limit), `${show(over)} more`] : names);
}

export const NO_SPREAD = "The runs did not differ, or there was only one, so other days may give another order.";
