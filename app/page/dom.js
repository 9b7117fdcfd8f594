// Elements are built, never parsed from strings, so users' text cannot become markup.
import { choiceName, pathName, plain } from "./words.js";

export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, ...children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

export const button = (text, onclick, attributes = {}) => h("button", { type: "button", onclick, ...attributes }, text);
export const hint = (text) => text && h("p", { class: "hint" }, text);
export const section = (title, ...children) => h("section", {}, title && h("h2", {}, title), children);
export const badge = (status) => h("span", { class: `status ${status}` }, choiceName(status, "status"));

let ids = 0;

export function labelled(text, control, about, attributes = {}) {
  control.id ||= `field-${++ids}`;
  const description = about && h("p", { class: "hint", id: `${control.id}-about` }, about);
  if (description) control.setAttribute("aria-describedby", description.id);
  return h("div", attributes, h("label", { for: control.id }, text), control, description);
}

/** `options` are [value, text] pairs. */
export function select(options, chosen, onchange) {
  const listed = options.map(([value, text]) => h("option", { value, selected: value === chosen }, text));
  return h("select", { onchange: (event) => onchange(event.target.value) }, listed);
}

export function notes(texts) {
  return (
    texts?.length > 0 &&
    h(
      "div",
      { class: "notes" },
      h(
        "ul",
        {},
        texts.map((text) => h("li", {}, plain(text))),
      ),
    )
  );
}

/** `place` may turn a problem's field into a link. */
export function problems(error, place = (field) => h("b", {}, pathName(field))) {
  const listed = error.errors?.length ? error.errors : [{ message: error.message }];
  const items = listed.map(({ field, message, fix }) =>
    h("li", {}, field && [place(field), ": "], plain(message), " ", plain(fix)),
  );
  return h("div", { class: "problems", role: "alert", tabindex: -1 }, h("ul", {}, items));
}

/** A button whose work may fail. It says why beside itself, and ignores clicks while it is busy. */
export function action(text, work, attributes = {}) {
  let busy, shown;
  const element = button(text, run, attributes);
  async function run() {
    if (busy) return;
    busy = true;
    shown?.remove();
    try {
      await work();
    } catch (error) {
      element.parentElement?.after((shown = problems(error)));
    }
    busy = false;
  }
  return element;
}
