// A question in a dialog. The browser keeps the keyboard inside it, and gives the focus back when it closes.
import { button, fill, h, problems } from "../dom.js";

/**
 * `choices` has what each button does, by its text; Enter presses the first. A choice that throws leaves the dialog
 * open, and says why. Resolves, when the dialog closes, to whether a choice was carried out.
 */
export function question(title, content, choices, { dangerous = false } = {}) {
  let busy;
  const faults = h("div");
  const cancel = button("Cancel", () => dialog.close(), { autofocus: dangerous });
  const buttons = Object.keys(choices).map((text, n) =>
    h("button", { value: text, class: !n && (dangerous ? "primary danger" : "primary") }, text),
  );

  async function onsubmit(event) {
    event.preventDefault();
    if (busy) return;
    busy = true;
    try {
      await choices[event.submitter.value]();
      dialog.close("done");
    } catch (error) {
      fill(faults, problems(error));
    }
    busy = false;
  }

  const actions = h("div", { class: "actions" }, buttons, cancel);
  const form = h("form", { onsubmit }, h("h2", {}, title), content, faults, actions);
  const dialog = document.body.appendChild(h("dialog", { class: "question", "aria-label": title }, form));
  const leave = () => dialog.close();
  addEventListener("hashchange", leave);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      removeEventListener("hashchange", leave);
      dialog.remove();
      resolve(dialog.returnValue === "done");
    };
  });
}
