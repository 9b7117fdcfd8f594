// The line, the trains and a timetable: where each came from, and its tables to edit.
import { button, h, hint } from "../dom.js";
import { hasExample, putBorrowedAside } from "./draft/borrowed.js";
import { change } from "./draft/changes.js";
import { optionUnits, root } from "./draft/slot.js";
import { isObject } from "./draft/tree.js";
import { fileCard } from "./files/card.js";
import { fieldAt } from "./form/field.js";
import { listGrid, objectForm } from "./form/form.js";
import { control } from "./form/inputs.js";
import { showing } from "./form/marks.js";
import { itemsOf, schemaOf } from "./form/schema.js";
import { diagram } from "./line/diagram.js";
import { live } from "./live.js";
import { tabs } from "./tabs.js";

const TABLES = {
  corridor: ["locations", "double_track", "speed_zones", "closures", "profile", "rules"],
  traffic: ["trains", "train_types", "patterns"],
};

export function documentEditor(schema, slot) {
  const what = schema.name.toLowerCase();
  const element = h("div", { class: "document", tabindex: -1 });
  function table(key) {
    const inner = schemaOf(schema, key);
    return inner.properties ? objectForm(inner, slot.at(key)) : listGrid(itemsOf(inner), slot.at(key));
  }
  const tables = (exists, units, source) =>
    exists && [
      source === TYPED_HERE && h("div", { class: "fields" }, unitsChoice(schema, slot)),
      what === "corridor" && diagram(slot, element),
      tabs(slot, TABLES[what], table),
    ];
  const read = () => [isObject(slot.value), slot.value?.units, slot.source.name];
  element.append(fileCard(slot, what, live(read, tables), () => starters(slot, what)));
  return showing(element, slot);
}

const TYPED_HERE = "typed here";

function unitsChoice(schema, slot) {
  const about = "Figures that are already typed stay as they are.";
  return control(slot.at("units"), fieldAt(slot.at("units"), schemaOf(schema, "units"), { about }));
}

/** Ways to begin without a file. */
function starters(slot, what) {
  const main = root.at(what);
  const begin = (text, value, name) =>
    button(text, () => {
      change(() => {
        const told = slot.steps.length === 1 && hasExample() ? putBorrowedAside() : [];
        Object.assign(slot, { value: value(), source: { name, told } });
      });
      document.getElementById(`grid-${slot.at(TABLES[what][0]).path}`)?.focus();
    });
  const blank = () => ({ units: optionUnits() });
  const noun = what === "corridor" ? "line" : "trains";
  const copy = () => ({ ...main.value, name: slot.parent.value.id });
  return [
    slot.steps.length > 1 && main.value && begin(`Start from a copy of the ${noun}`, copy, "a copy"),
    begin(`Type the ${noun} in`, blank, TYPED_HERE),
  ];
}

export function timetableEditor(schema, slot) {
  const about = hint("Choose a train to see its times at each location.");
  const table = live(
    () => [Array.isArray(slot.value)],
    (exists) => exists && [about, listGrid(itemsOf(schema), slot)],
  );
  return showing(h("div", { class: "document", tabindex: -1 }, fileCard(slot, "timetable", table)), slot);
}
