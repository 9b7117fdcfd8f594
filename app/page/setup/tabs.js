// One of a document's tables at a time.
import { fill, h } from "../dom.js";
import { show } from "../words.js";
import { typedIn } from "./draft/typed.js";
import { titleOf } from "./form/field.js";
import { marksUnder, showing } from "./form/marks.js";
import { following } from "./live.js";

const chosenAt = new Map();

/** A tab for each of `keys` under `slot`. `draw(key)` gives its content. */
export function tabs(slot, keys, draw) {
  const panel = h("div", { role: "tabpanel" });
  const buttons = keys.map((key) => {
    const tab = h("button", {
      type: "button",
      role: "tab",
      id: `tab-${slot.at(key).path}`,
      onclick: () => choose(key),
    });
    return following(tab, () => name(tab, slot.at(key)));
  });

  function choose(key) {
    if (!keys.includes(key) || (panel.firstChild && chosenAt.get(slot.path) === key)) return;
    chosenAt.set(slot.path, key);
    for (const [n, tab] of buttons.entries())
      Object.assign(tab, { ariaSelected: keys[n] === key, tabIndex: keys[n] === key ? 0 : -1 });
    panel.setAttribute("aria-labelledby", buttons[keys.indexOf(key)].id);
    fill(panel, draw(key));
  }

  function onkeydown({ key, target }) {
    const step = { ArrowRight: 1, ArrowLeft: -1 }[key];
    const next = step && buttons.at((buttons.indexOf(target) + step) % keys.length);
    next?.click();
    next?.focus();
  }

  const filled = keys.find((key) => slot.at(key).value?.length);
  choose(slot.at(chosenAt.get(slot.path) ?? "").value ? chosenAt.get(slot.path) : (filled ?? keys[0]));
  const list = h("div", { role: "tablist", "aria-label": titleOf(slot), onkeydown }, buttons);
  return showing(h("div", { class: "tabs", tabindex: -1 }, list, panel), slot, ([key]) => choose(key));
}

function name(tab, slot) {
  const rows = slot.value?.length;
  const isWrong =
    marksUnder(slot).length > 0 || [...typedIn(slot.value)].some(([, typed]) => typed.problem ?? typed.unfit);
  const text = titleOf(slot) + (rows ? ` (${show(rows)})` : "") + (isWrong ? ": to correct" : "");
  if (tab.textContent !== text) tab.textContent = text;
  tab.classList.toggle("fault", isWrong);
}
