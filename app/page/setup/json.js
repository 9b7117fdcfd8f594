// The request as programs write it, for those who want it.
import { action, fill, h, labelled, problems } from "../dom.js";
import { adopt, requestFor } from "./draft.js";
import { root } from "./draft/slot.js";
import { filePicker } from "./files/card.js";
import { CHECK } from "./form/schema.js";
import { following } from "./live.js";

export function jsonEditor(kinds) {
  const text = h("textarea", { rows: 16, spellcheck: "false", "aria-label": "The request as JSON" });
  text.oninput = () => (text.dataset.unapplied = "The JSON has changes. Apply them first, or close it.");
  const outcome = h("div");
  function use(json, source) {
    const request = JSON.parse(json);
    const kind = request?.kind ?? (request?.timetable && CHECK);
    if (!kinds.has(kind)) throw new Error(`Its kind must be one of: ${[...kinds.keys()].join(", ")}.`);
    const stray = Object.keys(request).find((key) => key !== "kind" && !(key in kinds.get(kind).properties));
    if (stray) throw new Error(`A request of this kind has no field '${stray}'. Remove it.`);
    delete text.dataset.unapplied;
    adopt({ ...request, kind }, source);
    document.getElementById("kind").focus();
  }
  const open = async (file) => {
    try {
      use(await file.text(), file.name);
      fill(outcome);
    } catch (error) {
      fill(outcome, problems(error));
    }
  };
  const element = h(
    "details",
    { ontoggle: () => delete text.dataset.unapplied && element.refresh() },
    h("summary", {}, "The request as JSON"),
    text,
    h(
      "div",
      { class: "actions" },
      action("Apply", () => use(text.value, "the JSON")),
    ),
    labelled("Or open a request file", filePicker("request-file", ".json", open)),
    outcome,
  );
  return following(element, () => {
    if (element.open && !("unapplied" in text.dataset))
      text.value = JSON.stringify(requestFor(kinds.get(root.value.kind)), null, 2);
  });
}
