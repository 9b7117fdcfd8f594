// A grid's cursor: one text box that lies over the current cell, and so takes typing, pasting and a screen reader.
import { fill, h } from "../../dom.js";
import { parseRange, writeRange } from "./clipboard.js";

const clamp = (n, last) => Math.max(0, Math.min(n, last));

export class Cursor {
  at = { r: 0, c: 0 };
  anchor = this.at;
  /** "over" once typing has replaced the cell's text, and "within" when the arrows move in that text. */
  editing = null;

  /** `draw` shows a move. `say` tells why something was not done. */
  constructor(table, sheet, { id, draw, say }) {
    Object.assign(this, { table, sheet, draw, say });
    this.offers = h("datalist", { id: `${id}-offers` });
    this.box = h("input", { id, class: "cursor", autocomplete: "off", spellcheck: "false" });
    Object.assign(this.box, {
      commit: () => this.commit(),
      isDirty: () => Boolean(this.editing),
      oninput: () => this.editing || this.edit("over"),
      onblur: () => document.hasFocus() && this.commit(),
      onfocus: () => this.editing || this.box.select(),
      oncopy: (event) => this.copy(event),
      oncut: (event) => this.copy(event) && this.clear(),
      onpaste: (event) => this.paste(event),
    });
  }

  /** The row whose details are shown. From the empty row at the end, that is the one just typed. */
  get row() {
    return Math.min(this.anchor.r, this.table.rows.length - 1);
  }

  get range() {
    const [rows, columns] = ["r", "c"].map((axis) => [this.at[axis], this.anchor[axis]].sort((a, b) => a - b));
    return { top: rows[0], bottom: rows[1], left: columns[0], right: columns[1] };
  }

  /** The box stays on the anchor, as a spreadsheet's does, while Shift or a drag moves the range's other corner. */
  move(to, { extend = false } = {}) {
    this.commit();
    this.at = this.inside({ ...this.at, ...to });
    if (!extend) this.anchor = this.at;
    this.sheet.scrollTo(this.at);
    this.say("");
    this.draw();
  }

  inside({ r, c }) {
    return { r: clamp(r, this.table.height - 1), c: clamp(c, this.table.columns.length - 1) };
  }

  show(fault) {
    const { box, table } = this;
    [this.at, this.anchor] = [this.inside(this.at), this.inside(this.anchor)];
    const { r, c } = this.anchor;
    const name = table.rowNames?.[r] ?? (table.rows[r] ? `row ${r + 1}` : "new row");
    this.sheet.cover(box, this.anchor);
    box.classList.toggle("editing", Boolean(this.editing));
    box.classList.toggle("number", Boolean(table.columns[c].isFigure));
    box.ariaLabel = [
      this.sheet.element.ariaLabel,
      name,
      c > 0 && !table.rowNames && table.text(r, 0),
      table.columns[c].title,
    ]
      .filter(Boolean)
      .join(", ");
    box.ariaInvalid = fault ? "true" : null;
    if (this.editing) return;
    box.removeAttribute("list");
    box.value = table.text(r, c);
    if (document.activeElement === box) box.select();
  }

  edit(how) {
    this.editing = how;
    this.at = this.anchor;
    const offers = this.table.columns[this.at.c].offers?.() ?? [];
    fill(
      this.offers,
      offers.slice(0, 2000).map((value) => h("option", { value })),
    );
    if (offers.length) this.box.setAttribute("list", this.offers.id);
    if (how === "within") this.box.setSelectionRange(this.box.value.length, this.box.value.length);
    this.draw();
  }

  commit() {
    if (!this.editing) return;
    const { value } = this.box;
    this.editing = null;
    this.attempt(() => this.table.write([[this.anchor.r, this.anchor.c, value]]));
  }

  cancel() {
    this.editing = null;
    this.draw();
  }

  attempt(edit) {
    try {
      edit();
    } catch (error) {
      this.say(error.message);
    }
    this.draw();
  }

  clear() {
    this.attempt(() => this.table.paste([[""]], this.range));
  }

  copy(event) {
    if (this.editing) return false;
    event.preventDefault();
    event.clipboardData.setData("text/plain", writeRange(this.table.range(this.range)));
    return true;
  }

  paste(event) {
    const block = parseRange(event.clipboardData.getData("text/plain"));
    if (this.editing && block.flat().length === 1) return;
    event.preventDefault();
    this.editing = null;
    this.attempt(() => this.table.paste(block, this.range));
  }
}
