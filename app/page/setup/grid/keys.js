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

/** `open` takes the planner to what a summary cell stands for. */
export function listenToKeys(cursor, open) {
  const { table, box } = cursor;
  let tabbedFrom; // Enter returns to the column where a run of Tabs began

  function act({ key, shiftKey: shift, ctrlKey, metaKey, altKey }) {
    const control = ctrlKey || metaKey;
    const { r, c } = shift && key in ARROWS ? cursor.at : cursor.anchor;
    const step = shift ? -1 : 1;
    const start = tabbedFrom ?? c;
    if (key === "Tab") {
      // At either end of a row it leaves the table, which would otherwise hold the keyboard for hundreds of cells.
      if (!table.columns[c + step]) return (cursor.commit(), false);
      tabbedFrom = start;
      return cursor.move({ r, c: c + step });
    }
    if (key in ARROWS || key === "Enter") tabbedFrom = undefined;
    if (key === "Enter" && control) return (cursor.commit(), table.insert(r));
    if ((key === "Enter" || key === "F2") && table.columns[c].isSummary && !cursor.editing) return open();
    if (key === "Enter") return cursor.move({ r: r + step, c: start });
    if (key === "Escape") return cursor.cancel();
    if (key === "F2") return cursor.edit("within");
    if (key in ARROWS) {
      const [down, across] = ARROWS[key].map((by) => by * (control ? FAR : 1));
      const isInText = across ? cursor.editing === "within" : box.hasAttribute("list");
      if (isInText || altKey) return false;
      return cursor.move(
        { r: Math.min(r + down, control ? Math.max(r, table.rows.length - 1) : FAR), c: c + across },
        { extend: shift },
      );
    }
    if (cursor.editing) return false;
    if (key === "Home") return cursor.move({ c: 0, ...(control && { r: 0 }) }, { extend: shift });
    if (key === "End") return cursor.move({ c: FAR, ...(control && { r: table.rows.length - 1 }) }, { extend: shift });
    if (key === "Delete") return control ? table.remove(cursor.range) : cursor.clear();
    if (!control) return false;
    if (key.toLowerCase() === "z") return shift ? redo() : undo();
    if (key === "y") return redo();
    if (key !== "a") return false;
    cursor.move({ r: 0, c: 0 });
    cursor.at = { r: table.rows.length - 1, c: FAR };
    return cursor.draw();
  }

  box.onkeydown = (event) => {
    if (!event.isComposing && act(event) !== false) event.preventDefault();
  };
  box.addEventListener("blur", () => (tabbedFrom = undefined));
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
