// A result as it is first read: sentences, then figures, then what is in doubt.
import { h, notes } from "../dom.js";
import { plain, show } from "../words.js";
import { figures, sentences } from "./kinds/index.js";

const STOPPED = "The job was stopped early. This is what it had by then.";

export function figureList(listed) {
  const item = ({ name, value, field, about }) =>
    h("div", {}, h("dt", {}, name), h("dd", {}, show(value, field)), about && h("dd", { class: "hint" }, about));
  return listed.length > 0 && h("dl", { class: "figures" }, listed.map(item));
}

/** The first sentence stands out. */
export function prose([verdict, ...more], ...after) {
  const rest = more.map((sentence) => h("p", {}, sentence));
  return h("div", { class: "answer" }, h("p", { class: "verdict" }, verdict), rest, after);
}

/** With `brief`, the figures are left to a table elsewhere. */
export function answer({ job, request, result }, { brief = false } = {}) {
  const said = sentences(result, request);
  const unsaid = result.warnings.filter((warning) => !said.includes(plain(warning)));
  return [
    job.status === "cancelled" && notes([STOPPED]),
    prose(said, !brief && figureList(figures(result, request)), notes(unsaid)),
  ];
}
