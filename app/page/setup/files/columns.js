// Each table and column of a file, with what it was read as, which the planner can change.
import { h, hint, labelled, select } from "../../dom.js";
import { count } from "../../words.js";
import { fold } from "../live.js";

const IGNORE = "ignore";
const TABLES = { grid: "a working timetable", timetable: "a timetable, one row a call" };
const BASES = { chosen: "your choice", header: "from the heading", cells: "from the values", assumed: "assumed" };

/** A control keeps the focus by its id, when the file has been read again. */
export const withId = (element, id) => Object.assign(element, { id: id.replace(/\s/g, "_") });

/** `choose(steps)(value)` makes a choice. */
export function tableForm(id, table, reading, choose) {
  const { offers, choices } = reading;
  const listed = [[IGNORE, "Not read"], ...offers.map(({ name }) => [name, TABLES[name] ?? name])];
  const holds = table.key && withId(select(listed, table.name ?? IGNORE, choose(["table", table.key])), id);
  const heads = ["Heading", "First values", "Read as", "Unit"].map((text) => h("th", { scope: "col" }, text));
  const known = offers.filter(({ name }) => !table.name || name === table.name).flatMap((offer) => offer.columns);
  const rows = table.columns.map((column) =>
    columnRow(id, column, known, choices.column?.[column.key], choose(["column", column.key])),
  );
  const columns = h(
    "div",
    { class: "scroll" },
    h("table", { class: "columns" }, h("thead", {}, h("tr", {}, heads)), h("tbody", {}, rows)),
  );
  const where = hint(`Headings in ${table.place}${table.name ? "" : ", not read"}.`);
  const top = h(
    "div",
    { class: "table-read" },
    holds
      ? labelled(`“${table.key}” holds`, holds)
      : h("b", {}, table.name ? `Read as ${TABLES[table.name] ?? table.name}` : "Not read as any table"),
    where,
  );
  // A sheet that is for another document needs no room.
  return [
    top,
    table.name || !reading.document ? columns : fold(`${id}-unread`, `Its ${count(rows.length, "column")}`, columns),
  ];
}

function columnRow(id, column, known, chosen, choose) {
  const { key, header, samples, name, unit } = column;
  const control = (title, listed, value, onchange) =>
    Object.assign(withId(select(listed, value, onchange), `${id}-${key}-${title}`), {
      ariaLabel: `${header}: ${title}`,
    });
  const names = [[IGNORE, "Not read"], ...[...new Set(known.map((each) => each.name))].map((each) => [each, each])];
  const units = known.find((each) => each.name === name)?.units ?? [];
  const chooseUnit = (value) => choose(value || chosen?.name ? { name: chosen?.name, unit: value } : undefined);
  // An assumed unit is not yet the chosen one, so that it can be confirmed.
  const isAssumed = column.unit_from === "assumed";
  const unitChoices = [["", isAssumed ? `${unit}?` : "As written"], ...units.map((each) => [each, each])];
  const unitChoice = units.length > 0 && control("unit", unitChoices, isAssumed ? "" : (unit ?? ""), chooseUnit);
  const basis = (from, isShown) => isShown && h("span", { class: `basis ${from}` }, BASES[from]);
  return h(
    "tr",
    { class: !name && "unread" },
    h("th", { scope: "row" }, header),
    h("td", { class: "samples" }, samples.join(" · ")),
    h(
      "td",
      {},
      control("read as", names, name ?? chosen?.name ?? IGNORE, (value) => choose({ name: value })),
      basis(column.name_from, name && column.name_from !== "header"),
    ),
    h("td", {}, unitChoice, basis(column.unit_from, unit)),
  );
}
