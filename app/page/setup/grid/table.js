// What a grid does to the list that it shows. A column has `text(row)`, `write(row, text)` and `fault(row)`.
import { change } from "../draft/changes.js";
import { setRows } from "../draft/names.js";
import { rowsOf } from "../draft/tree.js";
import { marksUnder } from "../form/marks.js";

export class Table {
  #texts = new WeakMap();

  /** With `rowNames` it has just those rows. `blank` is a new row. */
  constructor(slot, columns, { rowNames, blank = {} } = {}) {
    Object.assign(this, { slot, columns, rowNames, blank });
  }

  get rows() {
    return rowsOf(this.slot.value);
  }

  /** It ends with an empty row to type into. */
  get height() {
    return this.rowNames?.length ?? this.rows.length + 1;
  }

  text(r, c) {
    const row = this.rows[r];
    if (!row || typeof row !== "object") return "";
    if (!this.#texts.has(row))
      this.#texts.set(
        row,
        this.columns.map((column) => column.text(row)),
      );
    return this.#texts.get(row)[c];
  }

  columnOf(steps) {
    return Math.max(
      0,
      this.columns.findIndex((column) => column.shows(steps)),
    );
  }

  /** Gives `fault(r, c)`. */
  faults() {
    const marked = new Map(marksUnder(this.slot).map(([[r, ...rest], text]) => [`${r} ${this.columnOf(rest)}`, text]));
    return (r, c) => this.rows[r] && (this.columns[c].fault(this.rows[r]) ?? marked.get(`${r} ${c}`));
  }

  /** `cells` are [row, column, text]. Throws, and changes nothing, if one has nowhere to go. */
  write(cells) {
    const edits = cells.filter(([r, c, text]) => text.trim() !== (this.columns[c] ? this.text(r, c) : ""));
    for (const [r, c, text] of edits) {
      if (!this.columns[c]) throw new Error(`Nothing was pasted: “${text}” would fall beyond the last column.`);
      if (this.rowNames && r >= this.height)
        throw new Error(`Nothing was pasted: “${text}” would fall below the last row.`);
      const { title, isSummary } = this.columns[c];
      if (isSummary && text.trim()) throw new Error(`Nothing was changed: “${title}” is filled in under the table.`);
    }
    if (!edits.length) return;
    const rows = [...this.rows];
    while (rows.length < (this.rowNames?.length ?? 0)) rows.push(this.blank);
    for (const [r, c, text] of edits) {
      while (rows.length <= r) rows.push(this.blank);
      rows[r] = this.columns[c].write(rows[r], text);
    }
    change(() => setRows(this.slot, rows));
  }

  /** A first row of this table's own headings says which column each is. */
  paste(block, { top, bottom, left, right }) {
    const named = block[0].map((text) =>
      this.columns.findIndex(({ title }) => title.toLowerCase() === text.trim().toLowerCase()),
    );
    const hasHeadings = block.length > 1 && !named.includes(-1);
    const isOneCell = block.length === 1 && block[0].length === 1;
    const filled = () => span(top, bottom).map(() => span(left, right).map(() => block[0][0]));
    const rows = hasHeadings ? block.slice(1) : isOneCell ? filled() : block;
    this.write(rows.flatMap((row, r) => row.map((text, c) => [top + r, hasHeadings ? named[c] : left + c, text])));
  }

  range({ top, bottom, left, right }) {
    return span(top, bottom).map((r) => span(left, right).map((c) => this.text(r, c)));
  }

  insert(r) {
    if (!this.rowNames) change(() => (this.slot.value = this.rows.toSpliced(r, 0, this.blank)));
  }

  remove({ top, bottom }) {
    if (this.rowNames || top >= this.rows.length) return;
    const rows = this.rows.toSpliced(top, bottom - top + 1);
    change(() => (this.slot.value = rows.length ? rows : undefined));
  }
}

export const span = (first, last) => Array.from({ length: last - first + 1 }, (_, n) => first + n);
