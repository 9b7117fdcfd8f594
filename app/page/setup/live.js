// Parts of the page that follow the study as it changes.
import { fill, h, problems } from "../dom.js";

/** Calls `update` now, and after every change for as long as the element is on the page. */
export function following(element, update) {
  element.classList.add("live");
  element.refresh = update;
  update();
  return element;
}

/** Holds `draw(...values)`, drawn again whenever one of `read()`'s values is another. Null puts that off. */
export function live(read, draw, element = h("div")) {
  let seen;
  return following(element, () => {
    const values = read();
    if (!values || seen?.every((value, n) => value === values[n])) return;
    const focused = element.contains(document.activeElement) && document.activeElement;
    if (focused && focused.isDirty?.()) return;
    seen = values;
    try {
      fill(element, draw(...values));
    } catch (error) {
      // What it showed before is no longer what would be sent.
      fill(element, problems({ message: `This part cannot be shown: ${error.message}. Undo takes back the change.` }));
      console.error(error);
    }
    if (focused) document.getElementById(focused.id)?.focus({ preventScroll: true });
  });
}

export function refresh() {
  for (const element of document.querySelectorAll(".live")) if (element.isConnected) element.refresh();
}

const folds = new Map();

/** A <details> that stays as the planner left it when it is drawn again. */
export function fold(key, title, content, open = false) {
  const ontoggle = ({ target }) => folds.set(key, target.open);
  return h("details", { open: folds.get(key) ?? open, ontoggle }, h("summary", { id: `fold-${key}` }, title), content);
}
