// The columns that show a list's rows.
import { count, label } from "../../words.js";
import { get, isObject, put, rowsOf, startsWith } from "../draft/tree.js";
import { Typed, Unfit } from "../draft/typed.js";
import { faultOf, fieldAt, offersOf, textOf, titleOf, valueOf } from "../form/field.js";
import { fieldsOf, fitsABox, itemsOf, schemaOf } from "../form/schema.js";

function adviceOn({ many, choices, holds }) {
  if (many) return "Put semicolons between values.";
  if (choices)
    return `Write ${choices
      .slice(0, 4)
      .map(([, name]) => `“${name}”`)
      .join(" or ")}.`;
  return holds === "flag" && "Write yes or no.";
}

/** One value, at `steps` in each row. */
export function column(steps, field) {
  return {
    title: field.title,
    about: [field.about, adviceOn(field)].filter(Boolean).join(" "),
    placeholder: field.placeholder,
    isFigure: !["text", "flag"].includes(field.holds) && !field.many,
    least: field.holds === "text" ? 110 : 70,
    shows: (place) => startsWith(place, steps),
    text: (row) => textOf(get(row, steps), field),
    write: (row, text) => put(row, steps, valueOf(text, field)) ?? {},
    fault: (row) => faultOf(get(row, steps), field),
    offers: () => offersOf(field),
  };
}

/** What is too much for a cell. It is filled in under the table. */
function summary(slot) {
  const { key } = slot;
  function text({ [key]: value }) {
    if (Array.isArray(value)) return count(value.length, "row");
    return isObject(value) ? (value.name ?? "given") : (value ?? "");
  }
  return {
    title: titleOf(slot),
    about: "Press Enter to fill it in, under the table. Delete removes it.",
    key,
    isSummary: true,
    shows: ([first]) => first === key,
    text,
    write: (row) => put(row, [key], undefined),
    fault: () => undefined,
  };
}

/** One field of every item of a row's own list, as `8,500; 6,200`. `land(row, values)` puts the values there. */
function across(list, key, field, land) {
  const typedAt = `${list}_${key}`;
  const typed = column([typedAt], { ...field, land });
  const values = (row) => rowsOf(row[list]).map((item) => item[key]);
  return {
    ...typed,
    placeholder: "",
    shows: ([first, , inner = key]) => first === typedAt || (first === list && inner === key),
    text: (row) => typed.text(row) || (values(row).some((value) => value != null) ? textOf(values(row), field) : ""),
    write(row, text) {
      const written = typed.write(row, text);
      return written[typedAt] instanceof Typed ? written : land(put(written, [typedAt], undefined), written[typedAt]);
    },
    fault: (row) =>
      typed.fault(row) ??
      faultOf(
        values(row).filter((value) => value != null),
        field,
      ),
  };
}

/** One value serves for all the items. */
function landOnEach(list, key, noun) {
  return (row, values) => {
    const items = rowsOf(row[list]);
    if (values && !items.length) throw new Unfit(`There is no ${noun} for it. Give one, or clear this cell.`);
    if (values?.length > 1 && values.length !== items.length)
      throw new Unfit(`Give one value, or one for each ${noun}.`);
    const given = (n) => values?.[values.length > 1 ? n : 0] ?? undefined;
    return items.length ? { ...row, [list]: items.map((item, n) => put(item, [key], given(n))) } : row;
  };
}

function sidingColumns(slot, items) {
  const field = (key, given) => fieldAt(slot.at(0, key), schemaOf(items, key), given);
  const titled = (key) => `Siding ${titleOf(slot.at(0, key)).toLowerCase()}`;
  function landLengths(row, value) {
    const lengths = rowsOf(value).filter((length) => length > 0);
    const sidings = lengths.map((length, n) => ({ ...row.sidings?.[n], length }));
    return put(value === "yard" ? { ...row, yard: true } : row, ["sidings"], sidings.length ? sidings : undefined);
  }
  const about = "Empty for none. For two sidings, write 8,500; 6,200.";
  return [
    across("sidings", "length", field("length", { holds: "sidings", title: titled("length"), about }), landLengths),
    across(
      "sidings",
      "speed_limit",
      field("speed_limit", { many: true, title: titled("speed_limit") }),
      landOnEach("sidings", "speed_limit", "siding"),
    ),
  ];
}

function stopColumns(slot, items) {
  const field = (key, given) => fieldAt(slot.at(0, key), schemaOf(items, key), { many: true, ...given });
  function landStops(row, names) {
    const stop = (location) => rowsOf(row.stops).find((each) => each.location === location) ?? { location };
    return put(row, ["stops"], names?.map(stop));
  }
  return [
    across("stops", "location", field("location", { title: label("stops") }), landStops),
    across("stops", "dwell_min", field("dwell_min"), landOnEach("stops", "dwell_min", "stop")),
  ];
}

/** A location's position may be written as a milepost, which then becomes its label. */
function postColumn(slot, schema) {
  const about = "How far along the line it is. 5m 72ch and 12+400 will do.";
  const land = (row, post) => ({ ...row, ...post });
  return column(["position"], fieldAt(slot, schema, { holds: "milepost", about, land }));
}

/** `slot` is the list's. */
export function columnsOf(slot, rowSchema) {
  return fieldsOf(rowSchema).flatMap(({ key, schema }) => {
    const at = slot.at(0, key);
    if (key === "sidings") return sidingColumns(at, itemsOf(schema));
    if (key === "stops") return stopColumns(at, itemsOf(schema));
    if (key === "position" && slot.key === "locations") return postColumn(at, schema);
    if (fitsABox(schema)) return column([key], fieldAt(at, schema));
    if (key !== "after") return summary(at);
    const title = (inner) => (inner === "train" ? { title: titleOf(at), about: fieldAt(at, schema).about } : {});
    return fieldsOf(schema).map((inner) =>
      column([key, inner.key], fieldAt(at.at(inner.key), inner.schema, title(inner.key))),
    );
  });
}

/** The fields of a row that have a form of their own under the table. */
export const detailsOf = (rowSchema) =>
  fieldsOf(rowSchema).filter(({ key, schema }) => !fitsABox(schema) && !["sidings", "after"].includes(key));
