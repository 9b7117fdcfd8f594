// A spreadsheet's keys and mouse, as far as a planner's hands expect them.
import { redo, undo } from "../draft/changes.js";

const ARROWS = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  PageUp: [-10, 0],
  PageDown: [10, 0],
};
const FAR = 1e9;

/** `open` takes the planner to what a summary cell stands for. Each key's function gives false to leave it be. */
export function listenToKeys(cursor, open) {
  const { table, box } = cursor;
  const lastRow = () => table.rows.length - 1;
  let tabbedFrom; // Enter returns to the column where a run of Tabs began

  function tab({ shift }) {
    const { r, c } = cursor.anchor;
    const next = c + (shift ? -1 : 1);
    if (table.columns[next]) {
      tabbedFrom ??= c;
      return cursor.move({ r, c: next });
    }
    // It leaves at the row's end, or a table would hold the keyboard for hundreds of cells. Not so in mid-entry.
    return cursor.editing && !shift ? enter({}) : false;
  }

  function enter({ shift, control }) {
    const { r, c } = cursor.anchor;
    const start = tabbedFrom ?? c;
    tabbedFrom = undefined;
    if (control) {
      cursor.commit();
      return table.insert(r);
    }
    return table.columns[c].isSummary && !cursor.editing ? open() : cursor.move({ r: r + (shift ? -1 : 1), c: start });
  }

  function arrow({ key, shift, control }) {
    const [down, across] = ARROWS[key].map((by) => by * (control ? FAR : 1));
    const isForTheText = across ? cursor.editing === "within" : box.hasAttribute("list");
    if (isForTheText) return false;
    const { r, c } = shift ? cursor.at : cursor.anchor;
    const furthest = control ? Math.max(r, lastRow()) : FAR;
    tabbedFrom = undefined;
    cursor.move({ r: Math.min(r + down, furthest), c: c + across }, { extend: shift });
  }

  function pickAll() {
    cursor.move({ r: 0, c: 0 });
    cursor.at = { r: lastRow(), c: FAR };
    cursor.draw();
  }

  const always = {
    ...Object.fromEntries(Object.keys(ARROWS).map((key) => [key, arrow])),
    Tab: tab,
    Enter: enter,
    Escape: () => cursor.cancel(),
    F2: () => (table.columns[cursor.anchor.c].isSummary ? open() : cursor.edit("within")),
  };
  const unlessTyping = {
    Home: ({ shift, control }) => cursor.move({ c: 0, ...(control && { r: 0 }) }, { extend: shift }),
    End: ({ shift, control }) => cursor.move({ c: FAR, ...(control && { r: lastRow() }) }, { extend: shift }),
    Delete: ({ control }) => (control ? table.remove(cursor.range) : cursor.clear()),
    z: ({ shift, control }) => control && (shift ? redo() : undo()),
    y: ({ control }) => control && redo(),
    a: ({ control }) => control && pickAll(),
  };

  box.onkeydown = (event) => {
    const key = event.key?.length === 1 ? event.key.toLowerCase() : event.key;
    const act = always[key] ?? (!cursor.editing && unlessTyping[key]);
    if (!act || event.isComposing || event.altKey) return;
    if (act({ key, shift: event.shiftKey, control: event.ctrlKey || event.metaKey }) !== false) event.preventDefault();
  };
  box.addEventListener("blur", () => (tabbedFrom = undefined));
  cursor.sheet.body.addEventListener("mousedown", () => (tabbedFrom = undefined));
}

export function listenToMouse(cursor, open) {
  const { sheet, box } = cursor;
  sheet.body.onmousedown = (event) => {
    if (event.target === box || event.button) return;
    event.preventDefault();
    const cell = sheet.cellAt(event);
    const reach = (to) => cursor.move({ r: to.r, c: cell.c < 0 ? FAR : to.c }, { extend: true });
    cursor.move(cell, { extend: event.shiftKey });
    box.focus({ preventScroll: true });
    if (cell.c < 0) {
      cursor.at = { r: cell.r, c: FAR };
      cursor.draw();
    } else if (event.detail === 2) return cursor.table.columns[cell.c].isSummary ? open() : cursor.edit("within");
    const dragging = new AbortController();
    addEventListener("mousemove", (moved) => reach(sheet.cellAt(moved)), { signal: dragging.signal });
    addEventListener("mouseup", () => dragging.abort(), { signal: dragging.signal });
  };
}
