// Fields, values and the service's messages, as a planner would read them.
import { choiceName } from "./words/choices.js";
import { equationText, plain } from "./words/plain.js";

export { chartName, choiceName, kindName } from "./words/choices.js";
export { caption, label, pathName, tableName, UNITS } from "./words/labels.js";
export { plain, stageName } from "./words/plain.js";

// The fields of a result that hold the service's sentences.
const SENTENCES = /(^|\.)(reason|message|warnings|advice)$/;

/** English separators whatever the browser's language, to agree with the charts and the form. */
export function show(value, field = "") {
  if (value == null) return "–";
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (field === "equation") return equationText(value);
  if (typeof value === "string") return SENTENCES.test(field) ? plain(value) : choiceName(value, field);
  if (typeof value !== "number") return JSON.stringify(value);
  if (/(^|[._])gap$/.test(field)) return `${show(Math.ceil(value * 1000 - 1e-6) / 10)}%`;
  const size = Math.abs(value);
  if (size > 0 && size < 1e-4) return value.toExponential(1);
  const digits = size < 1 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: size < 100_000 ? 2 : 0 };
  return (value + 0).toLocaleString("en-US", /position$/.test(field) ? { maximumFractionDigits: 4 } : digits);
}

export const count = (n, noun) => `${show(n)} ${noun}${n === 1 ? "" : "s"}`;
export const when = (time) => new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });

/** The single values of a result or request, by dotted name. */
export function singles(object, prefix = "") {
  return Object.entries(object ?? {}).flatMap(([name, value]) => {
    if (Array.isArray(value) || value === null) return [];
    return typeof value === "object" ? singles(value, `${prefix}${name}.`) : [[prefix + name, value]];
  });
}
