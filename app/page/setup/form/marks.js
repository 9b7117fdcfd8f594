// The service's objections, shown at the boxes and cells that they are about until those are changed.
import { plain } from "../../words.js";
import { root } from "../draft/slot.js";
import { startsWith, stepsOf } from "../draft/tree.js";

let marks = [];

export function setMarks(problems = []) {
  marks = problems
    .filter(({ field }) => field)
    .map(({ field, message, fix }) => {
      const slot = root.at(...stepsOf(field));
      return { slot, value: slot.value, text: `${plain(message)} ${plain(fix)}` };
    });
}

/** Those at or under a place, each as [the rest of its steps, its text]. */
export function marksUnder({ steps }) {
  const standing = marks.filter(({ slot, value }) => startsWith(slot.steps, steps) && slot.value === value);
  return standing.map(({ slot, text }) => [slot.steps.slice(steps.length), text]);
}

/** Says which place an element shows. `reveal(rest)` brings a part of it into view, and may give what to focus. */
export function showing(element, slot, reveal) {
  element.dataset.path = slot.path;
  return Object.assign(element, { place: slot, reveal });
}

/** Opens the tabs, rows and folds on the way to a place, and puts the cursor there or as near as can be. */
export function goTo(steps, block = "center") {
  const opened = new Set();
  const holders = () =>
    [...document.querySelectorAll("[data-path]")].filter(({ place }) => startsWith(steps, place.steps));
  let target;
  for (let next; (next = holders().find((element) => !opened.has(element)));) {
    opened.add(next);
    for (let fold = next; (fold = fold.parentElement.closest("details"));) fold.open = true;
    target = next.reveal?.(steps.slice(next.place.steps.length)) ?? next;
  }
  target?.focus({ preventScroll: true });
  target?.scrollIntoView({ block });
}
