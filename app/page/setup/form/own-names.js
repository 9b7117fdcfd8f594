// The options whose parts are named by the planner: by train type, by station, or by a column of the observations.
import { h, hint } from "../../dom.js";
import { caption, plain } from "../../words.js";
import { change } from "../draft/changes.js";
import { options } from "../draft/slot.js";
import { get, isObject, rowsOf } from "../draft/tree.js";
import { fileCard } from "../files/card.js";
import { column } from "../grid/columns.js";
import { grid } from "../grid/grid.js";
import { Table } from "../grid/table.js";
import { fold, following, live } from "../live.js";
import { fieldAt, namesAt, titleOf, unitsAt } from "./field.js";
import { control } from "./inputs.js";
import { fieldsOf, itemsOf } from "./schema.js";

const OF_COLUMNS = ["response", "numeric", "categorical", "keep"];
const NUMBER = { type: "number" };
const observations = options.at("observations");

/** Drawn again when the names are others. */
const byNames = (names, draw) =>
  live(
    () => [JSON.stringify(names())],
    (text) => draw(JSON.parse(text)),
  );
const keysIn = (rows) => [...new Set(rowsOf(rows).flatMap((row) => Object.keys(row ?? {})))];
const namedField = (slot, name, given) => fieldAt(slot.at("value"), NUMBER, { title: name, ...given });

/** Nothing, for any other option. */
export function ownNamesForm(schema, slot, { required, group }) {
  const { key } = slot;
  if (key === "observations") return observationsForm(slot, schema, required && group);
  if (key === "predict") return group(predictionsGrid(slot));
  if (key === "demand") return group(demandGrid(slot));
  if (key === "stations")
    return control(slot, fieldAt(slot, schema), { required, set: (names) => setStations(slot, names) });
  if (key === "observation_columns") return headingsForm(slot, schema);
  if (OF_COLUMNS.includes(key)) return columnChoice(slot, schema, required);
  if (schema.type === "object" && !schema.properties) return group(figuresByName(slot));
  if (key === "speeds" && itemsOf(schema).additionalProperties) return group(speedsGrid(slot));
}

const columnsSeen = new WeakMap();

/** Each column of the observations, as [name, whether it holds labels]. */
function observedColumns() {
  const rows = observations.value;
  if (!Array.isArray(rows)) return [];
  const holdsLabels = (name) => rows.some((row) => typeof get(row, [name]) === "string");
  if (!columnsSeen.has(rows))
    columnsSeen.set(
      rows,
      keysIn(rows).map((name) => [name, holdsLabels(name)]),
    );
  return columnsSeen.get(rows);
}

function observedGrid(slot, columns) {
  const shown = columns.map(([name, isLabel]) =>
    column([name], namedField(slot, name, { holds: isLabel ? "text" : "percent" })),
  );
  return shown.length > 0 && grid(new Table(slot, shown), titleOf(slot));
}

function observationsForm(slot, schema, group) {
  const content = fileCard(
    slot,
    "observations",
    byNames(observedColumns, (columns) => observedGrid(slot, columns)),
  );
  if (group) return group(content);
  const title = "Or use your own observations";
  return fold(slot.path, title, [hint(plain(schema.description)), content], Boolean(slot.value));
}

function predictionsGrid(slot) {
  const named = (key, isLabel) => rowsOf(options.value?.[key]).map((name) => [name, isLabel]);
  function columns() {
    const used = [...named("numeric", false), ...named("categorical", true)];
    const others = keysIn(slot.value).filter((name) => !used.some(([each]) => each === name));
    return [...used, ...others.map((name) => [name, new Map(observedColumns()).get(name) ?? true])];
  }
  return byNames(columns, (listed) => observedGrid(slot, listed) || hint("Tick the columns above first."));
}

function columnChoice(slot, schema, required) {
  const names = () => [...new Set([...observedColumns().map(([name]) => name), ...[slot.value ?? []].flat()])];
  return byNames(names, (all) =>
    control(slot, fieldAt(slot, schema, { choices: all.map((name) => [name, name]) }), { required }),
  );
}

/** For capacity, where its columns cannot be told from their headings. */
function headingsForm(slot, schema) {
  const choices = fieldsOf(schema).map((field) => columnChoice(slot.at(field.key), field.schema));
  const element = h(
    "fieldset",
    {},
    h("legend", {}, titleOf(slot)),
    hint(plain(schema.description)),
    h("div", { class: "fields" }, choices),
  );
  return following(element, () => (element.hidden = !observations.value && !slot.value));
}

function figuresByName(slot) {
  const ofTypes = slot.key === "weights";
  const numeric = () => observedColumns().flatMap(([name, isLabel]) => (isLabel ? [] : [name]));
  const offered = () => (ofTypes ? namesAt(slot, "train_types") : numeric());
  const names = () => [...new Set([...offered(), ...Object.keys(isObject(slot.value) ? slot.value : {})])];
  return byNames(names, (all) => {
    const boxes = all.map((name) => control(slot.at(name), namedField(slot, name)));
    return all.length
      ? h("div", { class: "fields" }, boxes)
      : hint(`Give the ${ofTypes ? "trains" : "observations"} first.`);
  });
}

function speedsGrid(slot) {
  const unit = caption("speed", unitsAt(slot)).replace(/^[^(]*/, "");
  const speedOf = (type) => column([type], namedField(slot, `${type} ${unit}`, { holds: "speed" }));
  const types = () => [...new Set([...namesAt(slot, "train_types"), ...keysIn(slot.value)])];
  return byNames(types, (all) =>
    all.length ? grid(new Table(slot, all.map(speedOf)), titleOf(slot)) : hint("Give the trains first."),
  );
}

function demandGrid(slot) {
  return byNames(
    () => rowsOf(slot.parent.at("stations").value),
    (stations) => {
      if (stations.length < 2) return hint("List the stations first.");
      const columns = stations.map((name, n) => column([n], namedField(slot, name, { blank: 0 })));
      return grid(new Table(slot, columns, { rowNames: stations, blank: stations.map(() => 0) }), titleOf(slot));
    },
  );
}

/** Riders stay with their stations when the list of those changes. */
function setStations(slot, names) {
  const demand = slot.parent.at("demand");
  const before = rowsOf(slot.value);
  const riders = (from, to) => get(demand.value, [before.indexOf(from), before.indexOf(to)]) ?? 0;
  change(() => {
    if (demand.value) demand.value = names?.map((from) => names.map((to) => riders(from, to)));
    slot.value = names;
  });
}
