// A form for any part of a request, laid out from its schema.
import { button, fill, h, hint, labelled } from "../dom.js";
import { input, singleInput } from "./inputs.js";
import { fieldsOf, isDocument, isSingle, resolve } from "./schema.js";
import { documentCard, observationsCard } from "./uploads.js";
import { label, UNITS } from "../words.js";

const MEASURES = { "Miles or km.": "distance", "Feet or metres.": "length", "mph or km/h.": "speed" };
// Optional, but asked in nearly every study of their kind.
const USUAL = ["budget", "numeric", "categorical", "predict", "days", "replications"];
const MOST_ROWS = 200;

function measureOf({ key, schema }, kind) {
  if (Object.hasOwn(MEASURES, schema.description)) return MEASURES[schema.description];
  if (/^(min_spacing|position_step|position)$/.test(key)) return "distance";
  if (/(^|_)speeds?$/.test(key) && schema.type !== "object" && !schema.items?.$ref) return "speed";
  return key === "siding_length" || (kind === "meet-delay" && /(length|distance)$/.test(key)) ? "length" : null;
}

function caption(field, draft) {
  const units = UNITS[draft.request.options?.units ?? draft.request.corridor?.units];
  const unit = units?.[measureOf(field, draft.request.kind)];
  return label(field.key, units?.distance) + (unit ? ` (${unit})` : "");
}

function about({ schema }) {
  return Object.hasOwn(MEASURES, schema.description) ? "" : (schema.description ?? "").replaceAll("`", "");
}

function marked(control, slot, required) {
  control.dataset.path = slot.path;
  if (required) control.ariaRequired = "true";
  return control;
}

/** What must be given, or has been, comes first. The rest folds away. */
export function objectForm(schema, slot, draft) {
  const fields = fieldsOf(schema);
  const isFirst = ({ key, required }) => required || USUAL.includes(key) || slot.at(key).value !== undefined;
  const rest = fields.length > 6 ? fields.filter((field) => !isFirst(field)) : [];
  const grid = (listed) => {
    const drawn = listed.map((field) => fieldForm(field, slot.at(field.key), draft));
    return h(
      "div",
      { class: "fields" },
      drawn.filter((e) => !e.matches("fieldset")),
      drawn.filter((e) => e.matches("fieldset")),
    );
  };
  const more = rest.length > 0 && h("details", {}, h("summary", {}, "More options"), grid(rest));
  return h("div", {}, grid(fields.filter((field) => !rest.includes(field))), more);
}

export function fieldForm(field, slot, draft) {
  const { key, schema, required } = field;
  const items = schema.type === "array" && resolve(schema.items ?? {});
  const group = (...content) =>
    marked(h("fieldset", { tabindex: -1 }, h("legend", {}, caption(field, draft)), hint(about(field)), content), slot);
  if (isDocument(schema)) return marked(documentForm(schema, slot, draft), slot);
  if (key === "observations") return marked(observationsCard(slot, draft), slot);
  if (key === "predict") return group(listForm(predictionSchema(draft), slot, draft));
  if (schema.properties) return group(objectForm(schema, slot, draft));
  if (items?.properties) return group(listForm(items, slot, draft));
  const [control, advice] = input(schema, slot);
  if (key === "numeric" || key === "categorical") control.onchange = () => draft.redrawPredictions?.();
  if (key === "units") Object.assign(control, { id: "units" }).addEventListener("change", () => draft.redraw());
  const text = [caption(field, draft), required && h("span", { class: "hint", "aria-hidden": "true" }, " required")];
  const wide = (control.matches("textarea") || control.value.length > 40) && { class: "wide" };
  return labelled(text, marked(control, slot, required), [about(field), advice].join(" ").trim(), wide || {});
}

/** A plain table of locations says nothing of signalling, so a corridor's rules can be set here. */
function documentForm(schema, slot, draft) {
  const card = documentCard(schema.name.toLowerCase(), slot, draft);
  if (schema.properties.rules && slot.value) {
    const rules = objectForm(resolve(schema.properties.rules), slot.at("rules"), draft);
    card.append(h("details", {}, h("summary", {}, "Headway and other rules"), rules));
  }
  return card;
}

/** Rows to predict have the columns that the fit uses, whichever those are just now. */
function predictionSchema({ request }) {
  const typed = (names, type) => [names ?? []].flat().map((name) => [name, { type }]);
  return {
    varies: true,
    get properties() {
      return Object.fromEntries([
        ...typed(request.options?.numeric, "number"),
        ...typed(request.options?.categorical, "string"),
      ]);
    },
  };
}

function listForm(schema, slot, draft) {
  const body = h("div");
  const adder = button("Add a row", () => {
    slot.value = [...(slot.value ?? []), {}];
    draw();
    body.querySelector(`[data-path^="${slot.at(slot.value.length - 1).path}"]`)?.focus();
  });
  const remover = (n) => {
    const remove = () => {
      slot.value = slot.value.length > 1 ? slot.value.toSpliced(n, 1) : undefined;
      draw();
      adder.focus();
    };
    return button("Remove", remove, { class: "link", "aria-label": `Remove row ${n + 1} of ${label(slot.key)}` });
  };
  function draw() {
    const rows = Array.isArray(slot.value) ? slot.value.map((_, n) => slot.at(n)) : [];
    const fields = fieldsOf(schema);
    if (rows.length > MOST_ROWS) fill(body, hint(`${rows.length} rows. Change them under “The request as JSON”.`));
    else if (fields.every((field) => isSingle(field.schema))) fill(body, rows.length > 0 && table(fields, rows));
    else
      fill(
        body,
        rows.map((row, n) => h("fieldset", {}, objectForm(schema, row, draft), remover(n))),
      );
  }
  function table(fields, rows) {
    const head = fields.map((field) => h("th", { scope: "col", title: about(field) }, caption(field, draft)));
    const cell = (row, field) => {
      const control = marked(singleInput(field.schema, row.at(field.key)), row.at(field.key), field.required);
      control.ariaLabel = `${label(slot.key)}, row ${row.key + 1}, ${caption(field, draft)}`;
      return h("td", {}, control);
    };
    const lines = rows.map((row, n) =>
      h(
        "tr",
        {},
        fields.map((field) => cell(row, field)),
        h("td", {}, remover(n)),
      ),
    );
    return h(
      "div",
      { class: "scroll" },
      h("table", { class: "rows" }, h("thead", {}, h("tr", {}, head)), h("tbody", {}, lines)),
    );
  }
  if (schema.varies) draft.redrawPredictions = draw;
  draw();
  return [body, h("div", { class: "actions" }, adder)];
}
