// A list, edited in place as in a spreadsheet.
import { action, button, h } from "../../dom.js";
import { count } from "../../words.js";
import { isObject } from "../draft/tree.js";
import { goTo, showing } from "../form/marks.js";
import { following, live } from "../live.js";
import { writeRange } from "./clipboard.js";
import { Cursor } from "./cursor.js";
import { listenToKeys, listenToMouse } from "./keys.js";
import { Sheet } from "./sheet.js";

const HOW = "Type over a cell, or paste a range from Excel.";

/** `detail(r)` gives a form for what a row holds beyond its cells. A move to a row is told in a `row` event. */
export function grid(table, title, detail) {
  const id = `grid-${table.slot.path}`;
  const sheet = new Sheet(table, title);
  const message = h("p", { id: `${id}-about`, "aria-live": "polite" });
  let refusal, measured, toCorrect;
  const cursor = new Cursor(table, sheet, { id, draw, say: (text) => (refusal = text) });
  const current = () => [cursor.row, isObject(table.rows[cursor.row])];
  const details = detail && live(current, (r, exists) => exists && detail(r), h("div", { class: "detail" }));
  function open() {
    const { r, c } = cursor.anchor;
    if (!table.rows[r]) table.insert(r);
    goTo(table.slot.at(r, table.columns[c].key).steps, "nearest");
  }
  const element = h(
    "div",
    { class: detail ? "grid detailed" : "grid" },
    sheet.element,
    cursor.offers,
    h("div", { class: "under" }, tools(cursor), message),
    details,
  );

  function draw() {
    if (!sheet.widths || measured !== table.slot.value) sheet.measure();
    measured = table.slot.value;
    const { r, c } = cursor.inside(cursor.anchor);
    const fault = table.faults()(r, c);
    cursor.show(fault);
    sheet.draw(cursor);
    const isHere = document.activeElement === cursor.box;
    const trouble = refusal || (isHere && fault) || toCorrect;
    const text = trouble || (isHere && table.columns[c].about) || HOW;
    if (message.textContent !== text) message.textContent = text;
    message.className = trouble ? "fault" : "hint";
    details?.refresh();
    if (isHere) element.dispatchEvent(new CustomEvent("row", { detail: { slot: table.slot, r }, bubbles: true }));
  }

  /** A marked cell may be out of view. */
  function unread() {
    const fault = table.faults();
    const rows = table.rows.flatMap((_, r) => (table.columns.some((_, c) => fault(r, c)) ? [r] : []));
    if (!rows.length) return "";
    const first = table.columns.map((_, c) => fault(rows[0], c)).find(Boolean);
    return `Row ${rows[0] + 1}: ${first}${rows.length > 1 ? ` And ${count(rows.length - 1, "more row")} to correct.` : ""}`;
  }

  sheet.body.append(cursor.box);
  sheet.element.onscroll = () => sheet.draw(cursor);
  cursor.box.setAttribute("aria-describedby", message.id);
  cursor.box.addEventListener("focus", draw);
  cursor.box.addEventListener("focusout", () => setTimeout(draw));
  listenToKeys(cursor, open);
  listenToMouse(cursor, open);
  function reveal([r = 0, ...rest]) {
    cursor.move({ r, c: table.columnOf(rest) });
    return cursor.box;
  }
  following(element, () => {
    toCorrect = unread();
    draw();
  });
  return showing(element, table.slot, reveal);
}

function tools(cursor) {
  const { table, box } = cursor;
  const title = cursor.sheet.element.ariaLabel;
  const tool = (make, text, work) => make(text, work, { class: "link", "aria-label": `${text}: ${title}` });
  const andReturn = (edit) => () => (edit(), cursor.move(cursor.anchor), box.focus());
  function copyAll() {
    const all = { top: 0, bottom: table.rows.length - 1, left: 0, right: table.columns.length - 1 };
    const text = writeRange([table.columns.map((column) => column.title), ...table.range(all)]);
    // The clipboard's newer interface is missing where the page is served without TLS.
    const oncopy = (event) => (event.clipboardData.setData("text/plain", text), event.preventDefault());
    document.addEventListener("copy", oncopy, { once: true });
    if (!document.execCommand("copy"))
      throw new Error("The browser would not copy. Press Ctrl+A in the table, and then Ctrl+C.");
  }
  return h(
    "div",
    { class: "actions" },
    !table.rowNames &&
      tool(
        button,
        "Insert a row",
        andReturn(() => table.insert(cursor.range.top)),
      ),
    !table.rowNames &&
      tool(
        button,
        "Remove rows",
        andReturn(() => table.remove(cursor.range)),
      ),
    tool(action, "Copy the table", copyAll),
  );
}
