// A form for any part of a request, laid out from its schema.
import { h, hint, labelled, select } from "../../dom.js";
import { choiceName, plain } from "../../words.js";
import { documentEditor } from "../documents.js";
import { change } from "../draft/changes.js";
import { isObject } from "../draft/tree.js";
import { columnsOf, detailsOf } from "../grid/columns.js";
import { grid } from "../grid/grid.js";
import { Table } from "../grid/table.js";
import { fold, following, live } from "../live.js";
import { fieldAt, titleOf } from "./field.js";
import { control } from "./inputs.js";
import { showing } from "./marks.js";
import { ownNamesForm } from "./own-names.js";
import { fieldsOf, fitsABox, isDocument, itemsOf } from "./schema.js";

// Optional, but asked in nearly every study of their kind.
const USUAL = ["budget", "numeric", "categorical", "predict", "days", "replications", "alternatives", "strategies"];

/** What must be given, or has been, comes first. The rest folds away. */
export function objectForm(schema, slot, { without = [], usual = [], isOptional = false } = {}) {
  const fields = fieldsOf(schema)
    .filter(({ key }) => !without.includes(key))
    .map((field) => (isOptional ? { ...field, required: false } : field));
  const isFirst = ({ key, required }) => required || [...USUAL, ...usual].includes(key) || slot.at(key).value != null;
  const rest = fields.length > 6 ? fields.filter((field) => !isFirst(field)) : [];
  const first = fields.filter((field) => !rest.includes(field));
  return h(
    "div",
    {},
    fieldsForm(first, slot),
    rest.length > 0 && fold(slot.path, "More options", fieldsForm(rest, slot)),
  );
}

/** Boxes come before tables, but the observations come before all that names their columns. */
export function fieldsForm(fields, slot) {
  const drawn = fields.map((field) => fieldForm(field, slot.at(field.key)));
  const rank = (element) => (element.place?.key === "observations" ? 0 : element.matches("fieldset, details") ? 2 : 1);
  return h(
    "div",
    { class: "fields" },
    drawn.toSorted((a, b) => rank(a) - rank(b)),
  );
}

function fieldForm({ schema, required }, slot) {
  const [title, about] = [titleOf(slot), hint(plain(schema.description))];
  const group = (content) => showing(h("fieldset", { tabindex: -1 }, h("legend", {}, title), about, content), slot);
  const ownNames = ownNamesForm(schema, slot, { required, group });
  if (ownNames) return ownNames;
  if (isDocument(schema)) return group(documentEditor(schema, slot));
  if (schema.choices) return group(nameOrObject(schema, slot));
  if (fitsABox(schema)) return control(slot, fieldAt(slot, schema), { required });
  if (!schema.properties) return group(listGrid(itemsOf(schema), slot));
  if (slot.key === "dynamics") return foldedForm(slot, title, [about, objectForm(schema, slot)]);
  return group(objectForm(schema, slot, { isOptional: !required }));
}

function foldedForm(slot, title, content) {
  const element = fold(slot.path, title, content, Boolean(slot.value));
  return showing(element, slot, () => ((element.open = true), element.firstChild));
}

/** A list of rows, with a form beneath for what the current one holds beyond its cells. */
export function listGrid(rowSchema, slot) {
  const table = new Table(slot, columnsOf(slot, rowSchema));
  const details = detailsOf(rowSchema);
  function detail(r) {
    const name = () => [table.rows[r]?.id ?? table.rows[r]?.train ?? `Row ${r + 1}`];
    return [live(name, (text) => text, h("h3")), fieldsForm(details, slot.at(r))];
  }
  return grid(table, titleOf(slot), details.length ? detail : undefined);
}

/** A consist is one of the built-in ones, or has figures of its own. */
function nameOrObject({ choices }, slot) {
  const [names, figures] = [choices.flatMap((each) => each.enum ?? []), choices.find((each) => each.properties)];
  let wantsOwn = false;
  const isOwn = () => isObject(slot.value) || (wantsOwn && slot.value === undefined);
  const listed = [["", "None"], ...names.map((name) => [name, choiceName(name, slot.key)]), ["own", "My own figures"]];
  const choice = select(listed, "", (name) => {
    wantsOwn = name === "own";
    change(() => (slot.value = names.includes(name) ? name : undefined));
  });
  choice.id = `at-${slot.path}`;
  following(choice, () => (choice.value = isOwn() ? "own" : (slot.value ?? "")));
  const form = live(
    () => [isOwn()],
    (own) => own && objectForm(figures, slot),
  );
  return [h("div", { class: "fields" }, labelled(`Kind of ${titleOf(slot).toLowerCase()}`, choice)), form];
}
