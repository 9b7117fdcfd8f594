// A grid's cells on the page. Only the rows in view are drawn, so a long table costs no more than a short one.
import { h } from "../../dom.js";
import { span } from "./table.js";

const ROW_PX = 28; // as in the style sheet
const ROWS_DRAWN = 24;
const LETTER_PX = 8;

function widthOf(texts, title = "") {
  // A heading may take two lines.
  const heading = Math.max(title.length * 0.6, ...title.split(" ").map((word) => word.length));
  const letters = Math.max(heading, ...texts.map((text) => text.length * (/[A-Z]{3}/.test(text) ? 1.15 : 1)));
  return Math.round(Math.min(letters, 28) * LETTER_PX + 22);
}

const emptyRow = (columns) =>
  h(
    "div",
    { role: "row" },
    h("div", { role: "rowheader" }),
    columns.map(() => h("div", { role: "cell" })),
  );

/** What is left alone need not be laid out again. */
function update(target, values) {
  for (const [key, value] of Object.entries(values)) if (target[key] !== value) target[key] = value;
}

export class Sheet {
  constructor(table, title) {
    const headings = table.columns.map(({ title, about, isFigure }) =>
      h("div", { role: "columnheader", title: about || null, class: isFigure && "number" }, title),
    );
    this.table = table;
    this.head = h(
      "div",
      { role: "row", class: "head" },
      h("div", { role: "columnheader", "aria-label": "Row" }),
      headings,
    );
    this.rows = h("div", { role: "rowgroup" });
    this.body = h("div", { class: "body" }, this.rows);
    this.element = h("div", { class: "sheet", role: "table", "aria-label": title, tabindex: -1 }, this.head, this.body);
  }

  /** Columns are as wide as their text, and never shrink under the cursor. */
  measure() {
    const { table } = this;
    const sample = span(0, Math.min(table.height, 200) - 1);
    const widths = table.columns.map(({ title, least = 0 }, c) =>
      Math.max(
        least,
        this.widths?.[c + 1] ?? 0,
        widthOf(
          sample.map((r) => table.text(r, c)),
          title,
        ),
      ),
    );
    this.widths = [widthOf(table.rowNames ?? [String(table.height * 10)]), ...widths];
    this.element.style.setProperty("--columns", this.widths.map((width) => `${width}px`).join(" "));
    this.body.style.height = `${table.height * ROW_PX}px`;
    this.element.ariaRowCount = table.height + 1;
  }

  draw({ range: { top, bottom, left, right }, row: current }) {
    const { table } = this;
    const fault = table.faults();
    const first = Math.max(0, Math.min(Math.floor(this.element.scrollTop / ROW_PX) - 4, table.height - ROWS_DRAWN));
    const numbers = span(first, Math.min(first + ROWS_DRAWN, table.height) - 1);
    while (this.rows.children.length > numbers.length) this.rows.lastChild.remove();
    while (this.rows.children.length < numbers.length) this.rows.append(emptyRow(table.columns));
    this.rows.style.paddingTop = `${first * ROW_PX}px`;
    for (const [n, r] of numbers.entries()) {
      const row = this.rows.children[n];
      const [name, ...cells] = row.children;
      update(row, { ariaRowIndex: String(r + 2), className: r === current ? "current" : "" });
      update(name, { textContent: table.rowNames?.[r] ?? (table.rows[r] ? String(r + 1) : "+") });
      for (const [c, column] of table.columns.entries()) {
        const [text, problem] = [table.text(r, c), fault(r, c)];
        const picked = r >= top && r <= bottom && c >= left && c <= right;
        const classes = { number: column.isFigure, summary: column.isSummary, picked, wrong: problem };
        const className = Object.keys(classes)
          .filter((each) => classes[each])
          .join(" ");
        update(cells[c], { textContent: text, className, title: problem ?? "" });
        update(cells[c].dataset, { usual: (!text && table.rows[r] && column.placeholder) || "" });
      }
    }
  }

  leftOf(c) {
    return this.widths.slice(0, c + 1).reduce((sum, width) => sum + width);
  }

  /** Lays an element over a cell. */
  cover(element, { r, c }) {
    Object.assign(element.style, {
      top: `${r * ROW_PX}px`,
      left: `${this.leftOf(c)}px`,
      width: `${this.widths[c + 1]}px`,
    });
  }

  scrollTo({ r, c }) {
    const { element } = this;
    const [height, width] = [element.clientHeight - this.head.offsetHeight, element.clientWidth];
    element.scrollTop = Math.min(Math.max(element.scrollTop, (r + 1) * ROW_PX - height), r * ROW_PX);
    element.scrollLeft = Math.min(
      Math.max(element.scrollLeft, this.leftOf(c + 1) - width),
      this.leftOf(c) - this.widths[0],
    );
  }

  /** The cell under the pointer. Its column is -1 on a row's number. */
  cellAt({ clientX, clientY }) {
    const box = this.body.getBoundingClientRect();
    const isNumber = clientX - this.element.getBoundingClientRect().left < this.widths[0];
    const c = this.table.columns.findLastIndex((_, n) => this.leftOf(n) <= clientX - box.left);
    return { r: Math.floor((clientY - box.top) / ROW_PX), c: isNumber ? -1 : c };
  }
}
