// The view that sets up a study and starts it.
import { ask } from "../api.js";
import { action, button, fill, h, labelled, problems, section, select } from "../dom.js";
import { adopt, draft, useExample, useKind } from "./draft.js";
import { fieldForm, objectForm } from "./form.js";
import { fieldsOf, isDocument, loadKinds } from "./schema.js";
import { Slot } from "./slot.js";
import { filePicker, gtfsForm, readingForm } from "./uploads.js";
import { label } from "../words.js";

// Small examples that make a good first look at their kind.
const FIRST = ["dispatch-small", "oslm-cost-zones", "opsm-scenario-3", "timetable-sample", "meet-delay-table-6"];
const PLANNING = ["dispatch", "siding-location", "project-selection", "timetable"];

export async function studyView(root, signal) {
  const [kinds, { items }] = await Promise.all([loadKinds(), ask("v1/examples", { signal })]);
  const examplesOf = (kind) =>
    items.filter((item) => item.kind === kind).sort((a, b) => FIRST.includes(b.name) - FIRST.includes(a.name));
  if (!draft.request) await useKind("dispatch", examplesOf("dispatch"));
  const failure = h("div");

  draft.redraw = (focused = document.activeElement.id) => {
    const { request } = draft;
    const slot = new Slot(request);
    const fields = fieldsOf(kinds.get(request.kind));
    const form = (key) => objectForm(fields.find((field) => field.key === key).schema, slot.at(key), draft);
    const documents = fields.filter((field) => isDocument(field.schema));
    const cards = documents.map((field) => fieldForm(field, slot.at(field.key), draft));
    fill(failure);
    fill(
      root,
      h("h1", {}, "New study"),
      section("Question", chooser(request)),
      cards.length > 0 &&
        section("Line and trains", h("div", { class: "fields pair" }, cards), readingForm(draft), gtfsForm(draft)),
      section("Options", form("options"), request.kind === "delay-fit" && readingForm(draft)),
      section("Run", form("solver"), jsonEditor(kinds), h("div", { class: "actions" }, starter), failure),
      offers(request),
    );
    document.getElementById(focused)?.focus();
  };

  const change = (work) => (value) =>
    work(value).then(
      () => draft.redraw(),
      (error) => complain(error, failure),
    );

  function chooser({ kind }) {
    const order = [...new Set([...PLANNING, ...kinds.keys()])].map((each) => [each, label(each)]);
    const kindChoice = select(
      order,
      kind,
      change((each) => useKind(each, examplesOf(each))),
    );
    const names = [
      ...(draft.example ? [] : [["", "none: your own inputs"]]),
      ...examplesOf(kind).map(({ name }) => [name, name]),
    ];
    const exampleChoice = select(names, draft.example, change(useExample));
    Object.assign(kindChoice, { id: "kind" });
    Object.assign(exampleChoice, { id: "example" });
    return h(
      "div",
      { class: "fields" },
      labelled("Kind of study", kindChoice, kinds.get(kind).description),
      labelled("Example", exampleChoice, "Start it as it is, or upload your own files."),
    );
  }

  async function start() {
    for (const control of root.querySelectorAll("[aria-invalid]")) control.ariaInvalid = null;
    if (root.querySelector("[data-unapplied]")) throw new Error("The JSON has changes. Apply them first, or close it.");
    try {
      const { request } = draft;
      // With options there, the service names each one that is missing.
      location.hash = `#/jobs/${(await ask("v1/jobs", { json: { options: {}, ...request } })).id}`;
    } catch (error) {
      complain(error, failure);
    }
  }
  const starter = action("Start", start, { class: "primary" });
  draft.redraw();
}

/** Each problem links to the control that it is about, or to the nearest that holds it. */
function complain(error, failure) {
  const controls = [...document.querySelectorAll("[data-path]")];
  const place = (field) => {
    const holds = ({ dataset: { path } }) =>
      field === path || field.startsWith(`${path}.`) || field.startsWith(`${path}[`);
    const control = controls.findLast(holds);
    if (!control) return h("b", {}, field);
    control.ariaInvalid = "true";
    for (let fold = control; (fold = fold.parentElement.closest("details"));) fold.open = true;
    const steps = field
      .replace(/^options\./, "")
      .replace(/\[(\d+)\]/g, (_, n) => `.row ${Number(n) + 1}`)
      .split(".");
    return button(steps.map((step) => label(step)).join(" › "), () => control.focus(), { class: "link" });
  };
  fill(failure, problems(error, place)).firstChild.focus();
}

function jsonEditor(kinds) {
  const text = h("textarea", { rows: 16, spellcheck: "false", "aria-label": "The request as JSON" });
  text.oninput = () => (text.dataset.unapplied = "");
  const outcome = h("div");
  function use(json, source) {
    const request = JSON.parse(json);
    if (!kinds.has(request?.kind)) throw new Error(`Its kind must be one of: ${[...kinds.keys()].join(", ")}.`);
    adopt(request, source);
    draft.redraw("kind");
  }
  const refresh = () => "unapplied" in text.dataset || (text.value = JSON.stringify(draft.request, null, 2));
  text.onfocus = refresh;
  const ontoggle = () => delete text.dataset.unapplied && refresh();
  const picker = filePicker("request-file", ".json", outcome, async (file) => use(await file.text(), file.name));
  return h(
    "details",
    { ontoggle },
    h("summary", {}, "The request as JSON"),
    text,
    h(
      "div",
      { class: "actions" },
      action("Apply", () => (refresh(), use(text.value, "JSON"))),
    ),
    labelled("Or open a request file", picker),
    outcome,
  );
}

function offers({ corridor, traffic, options }) {
  const ids = (items) => (Array.isArray(items) ? items.slice(0, 2000).map((item) => item?.id) : []);
  const lists = {
    locations: ids(corridor?.locations),
    types: ids(traffic?.train_types),
    trains: ids(traffic?.trains),
    columns: Object.keys(options?.observations?.[0] ?? {}),
  };
  return Object.entries(lists).map(([id, names]) =>
    h(
      "datalist",
      { id },
      names.map((value) => h("option", { value })),
    ),
  );
}
