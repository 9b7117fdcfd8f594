import { count, show } from "../../words.js";
import { listed, percent, range, ranked, rounded } from "./phrases.js";

export const tables = ["predictions", "equations"];

export function sentences(result) {
  const { response, observations, cross_validation: tested } = result;
  const fitted = `${result.log_response ? "the logarithm of " : ""}“${response}”`;
  return [
    tested?.r_squared <= 0
      ? `The equation is of no use: on rows that it was not fitted to, it predicts “${response}” no better than the mean.`
      : `The equation explains ${percent(Math.max(0, result.r_squared))} of the variation in ${fitted}, ` +
        `over ${count(observations, "observation")}.`,
    tested
      ? `On rows that it was not fitted to, it misses by ${rounded(tested.mean_absolute_error)} on average. ` +
        "Expect that much on new cases like them."
      : "It could not be tested on rows that it was not fitted to, so it may predict worse than this suggests.",
    whatMatters(result),
    predictions(result),
  ];
}

function whatMatters({ profiles }) {
  const spread = (points) => Math.max(...points.map((at) => at.value)) - Math.min(...points.map((at) => at.value));
  const columns = [...Map.groupBy(profiles, (point) => point.column)].map(([name, points]) => {
    const swings = [...Map.groupBy(points, (point) => point.category).values()].map(spread);
    return { name, swing: Math.max(...swings) };
  });
  const moving = ranked(columns, (column) => column.swing).filter((column) => column.swing > 1e-9);
  const effects = moving.slice(0, 3).map(({ name, swing }) => `${rounded(swing)} with “${name}”`);
  return effects.length > 0 && `Over the range observed, the fitted value moves by up to ${listed(effects)}.`;
}

function predictions({ predictions: rows, confidence }) {
  if (!rows.length) return [];
  const [{ value, low, high }] = rows;
  const outside = rows.filter((row) => row.outside_data).length;
  const which = rows.length > 1 ? `the first of your ${show(rows.length)} cases` : "your case";
  return [
    `For ${which} it predicts ${rounded(value)}, and ${percent(confidence)} of such cases should lie from ${range(low, high)}.`,
    outside > 0 && `For ${count(outside, "case")} the prediction lies outside what was observed, and is a guess.`,
  ];
}

export const figures = ({ r_squared: explained, cross_validation: tested, observations }) => [
  { name: "Variation explained (%)", value: Math.round(1000 * explained) / 10 },
  { name: "Mean miss on new rows", value: tested?.mean_absolute_error, about: "Rows left out of the fit" },
  { name: "Observations", value: observations },
];
