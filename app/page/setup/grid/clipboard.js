// Ranges of cells as a spreadsheet puts them on the clipboard: tabs between cells, and quotes round odd ones.

const CELL = /(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/gy;

export function parseRange(pasted) {
  const rows = [[]];
  for (const [, quoted, bare, end] of pasted.replace(/\r\n?/g, "\n").replace(/\n$/, "").matchAll(CELL)) {
    rows.at(-1).push(quoted?.replaceAll('""', '"') ?? bare);
    if (end === "\n") rows.push([]);
    if (!end) break;
  }
  // A spreadsheet would run a name that starts like a formula, so a copy guards it with an apostrophe.
  return rows.map((row) => row.map((cell) => cell.replace(/^'(?=[-=+@])/, "")));
}

export function writeRange(rows) {
  const guarded = (cell) => (/^[-=+@]/.test(cell) && !/^-[\d.,; -]*$/.test(cell) ? `'${cell}` : cell);
  const quoted = (cell) => (/[\t\n"]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  return rows.map((row) => row.map(guarded).map(quoted).join("\t")).join("\n");
}
