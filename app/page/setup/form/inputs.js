// Controls for single values and for short lists of them.
import { fill, h, hint, labelled, select } from "../../dom.js";
import { choiceName } from "../../words.js";
import { change } from "../draft/changes.js";
import { rowsOf } from "../draft/tree.js";
import { following } from "../live.js";
import { faultOf, offersOf, textOf, valueOf } from "./field.js";
import { marksUnder, showing } from "./marks.js";

const setTo = (slot) => (value) => change(() => (slot.value = value));

/** A labelled control, with what is wrong with its value beneath it. `set` makes the change. */
export function control(slot, field, { required, set = setTo(slot) } = {}) {
  if (field.choices && field.many) return tickBoxes(slot, field);
  const isChoice = field.choices || field.holds === "flag";
  const input = showing(isChoice ? choice(slot, field, set, required) : textBox(slot, field, set), slot);
  Object.assign(input, { id: `at-${slot.path}`.replace(/\s/g, "_"), ariaRequired: required ? "true" : null });
  const title = [field.title, required && h("span", { class: "hint", "aria-hidden": "true" }, " required")];
  const about = [field.about, field.many && "Put semicolons between values."].filter(Boolean).join(" ");
  const element = labelled(title, input, about, { class: field.many && input.value.length > 30 && "wide" });
  const fault = h("p", { class: "fault", id: `${input.id}-fault`, "aria-live": "polite" });
  input.setAttribute("aria-describedby", `${fault.id} ${input.getAttribute("aria-describedby") ?? ""}`.trim());
  input.after(fault, isChoice ? "" : offers(input, field));
  return following(element, () => {
    const text = faultOf(slot.value, field) ?? marksUnder(slot)[0]?.[1] ?? "";
    if (fault.textContent !== text) fault.textContent = text;
    input.ariaInvalid = text ? "true" : null;
  });
}

function offers(input, field) {
  const list = h("datalist", { id: `${input.id}-offers` });
  if (field.names && !field.many) input.setAttribute("list", list.id);
  input.onfocus = () =>
    fill(
      list,
      offersOf(field)
        .slice(0, 2000)
        .map((value) => h("option", { value })),
    );
  return list;
}

function textBox(slot, field, set) {
  const placeholder = field.placeholder || (field.holds === "time" && "HH:MM");
  const box = h("input", { autocomplete: "off", spellcheck: "false", placeholder });
  let shown = "";
  box.isDirty = () => box.value !== shown;
  box.commit = () => box.isDirty() && set(valueOf((shown = box.value), field));
  box.addEventListener("change", box.commit);
  box.addEventListener("blur", box.commit);
  if (field.many) box.onpaste = pasteAsList;
  return following(box, () => {
    const text = textOf(slot.value, field);
    if (!box.isDirty() && text !== shown) box.value = shown = text;
  });
}

/** The browser would run a spreadsheet's cells together. */
function pasteAsList(event) {
  const { target: box } = event;
  const cells = event.clipboardData
    .getData("text/plain")
    .trim()
    .split(/\r?\n|\t/);
  event.preventDefault();
  box.setRangeText(cells.join("; "), box.selectionStart, box.selectionEnd, "end");
}

function choice(slot, field, set, required) {
  const choices = field.choices ?? [true, false].map((value) => [value, choiceName(value)]);
  const usual = choices.find(([value]) => value === field.usual)?.[1];
  const listed = [
    ["", required ? "" : `${usual ?? ""} (default)`.trim()],
    ...choices.map(([value, name]) => [String(value), name]),
  ];
  const element = select(listed, "", (text) => set(choices.find(([value]) => String(value) === text)?.[0]));
  return following(element, () => (element.value = String(slot.value ?? "")));
}

function tickBoxes(slot, field) {
  const chosen = () => rowsOf(slot.value ?? field.usual);
  const boxes = field.choices.map(([value, name]) => {
    const onchange = () => {
      const values = box.checked ? [...chosen(), value] : chosen().filter((each) => each !== value);
      setTo(slot)(values.length || field.usual?.length ? values : undefined);
    };
    const box = h("input", { type: "checkbox", id: `at-${slot.path}-${value}`, onchange });
    return h(
      "label",
      { class: "tick" },
      following(box, () => (box.checked = chosen().includes(value))),
      name,
    );
  });
  const group = h(
    "div",
    { role: "group", "aria-label": field.title, tabindex: -1 },
    h("b", {}, field.title),
    boxes,
    hint(field.about),
  );
  return showing(group, slot);
}
