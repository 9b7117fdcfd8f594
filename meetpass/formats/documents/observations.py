"""Observations for a regression, from a spreadsheet whose columns are the user's own."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator
from typing import Any

from meetpass.formats.sheets import cells
from meetpass.formats.sheets.headings import heading_key
from meetpass.formats.sheets.measures import is_unit
from meetpass.formats.sheets.sheet import Formatted, Line, Sheet, refuse_file
from meetpass.formats.sheets.source import NO_HINTS, Hints, Imported, read_sheets, refuse_all, too_many
from meetpass.formats.sheets.values.numbers import Notation, unit_beside
from meetpass.problems import BadInput, Problem, unknown

# Labels such as 1a, 1b, 2 and 3 are partly numbers. Above this share, the rest are taken for slips.
_MOSTLY = 0.7
_MOST_ROWS = 20_000
_RATE = re.compile(r"(min(ute)?s?|trains?) ?(/|per |a ).+", re.IGNORECASE)


def import_observations(
    data: bytes, categorical: Collection[str] = (), hints: Hints = NO_HINTS, *, as_written: bool = False
) -> Imported:
    """`{"observations": […]}`, for `delay-fit` or `capacity`. Columns are named by `heading_key`, or as written."""
    notes: list[str] = []
    sheet = _one_sheet(read_sheets(data, hints, notes, _MOST_ROWS), hints.sheet)
    header, units, lines = _header_and_rows(sheet)
    if lines and cells.is_total(lines[-1].cells):
        notes.append(f"The totals in {sheet.place(lines.pop().number)} were not read.")
    if not lines:
        refuse_file("It has column names, but no rows under them.", "Add the rows.")
    if len(lines) > _MOST_ROWS:
        refuse_file(f"It is over the limit of {_MOST_ROWS:,} rows.", "Remove some.")
    headings = {n: _heading(cell, units and units.cell(n)) for n, cell in enumerate(header.cells) if cell is not None}
    keys = {n: heading_key(str(header.cell(n))) or f"column_{n + 1}" for n in headings}
    names = headings if as_written else keys
    labels, problems = set(), []
    for given in categorical:
        found = {names[n] for n in names if heading_key(given) in (keys[n], heading_key(headings[n]))}
        labels |= found
        if not found:
            problems.append(unknown("categorical", "column", given, names.values()))
    for name, count in Counter(names.values()).items():
        if count > 1:
            problems.append(Problem(sheet.place(header.number, name), "Two columns have this name.", "Rename one."))
    for line in lines:
        if any(cell is not None and n not in names for n, cell in enumerate(line.cells)):
            fix = "Name every column, and put quotes round any value that holds the separator."
            problems.append(Problem(sheet.place(line.number), "It has a value under no column name.", fix))
    notation = Notation.of((cell for line in lines for cell in line.cells), sheet.separator, hints.decimal)
    rows: list[dict[str, Any]] = [{} for _ in lines]
    for n, name in names.items():
        column = [line.cell(n) for line in lines]
        if as_written:
            column = [round(100 * cell, 10) if _is_percent(cell) else cell for cell in column]
        elif any(map(_is_percent, column)):
            notes.append(f"The percentages in column '{name}' were read as fractions: 5% is 0.05.")
        unit = None if name in labels else _unit_of_numbers(column)
        for line, row, cell in zip(lines, rows, column, strict=True):
            try:
                if not too_many(problems):
                    row.update(_read(name, cell, unit, notation))
            except BadInput as error:
                problems += [problem.under(sheet.place(line.number, str(header.cell(n)))) for problem in error.problems]
        if gaps := sum(name not in row for row in rows):
            notes.append(f"Column '{name}' is empty in {gaps} rows, so a fit cannot use it.")
        if unit is None and name not in labels:
            notes.append(f"Column '{name}' was read as text.")
    refuse_all(problems)
    return Imported({"observations": rows}, notes)


def _heading(cell: Any, unit: Any) -> str:
    """On one line, with the unit from the row under it, and short enough for an option to name."""
    unit = str(unit or "").strip("()[]-–— ")
    text = f"{cell} ({unit})" if unit else str(cell)
    printable = "".join(letter if letter.isprintable() or letter in "\u200c\u200d" else " " for letter in text)
    return " ".join(unicodedata.normalize("NFC", printable).split())[:100]


def _is_percent(cell: Any) -> bool:
    return isinstance(cell, Formatted) and cell.percent


def _one_sheet(sheets: list[Sheet], wanted: str | None) -> Sheet:
    if wanted is not None or len(sheets) == 1:
        return next(sheet for sheet in sheets if wanted in (None, sheet.name))
    tables = [sheet for sheet in sheets if sum(map(_has_number, sheet.lines)) > 2]
    if len(tables) != 1:
        refuse_file(f"It has the sheets {', '.join(str(sheet.name) for sheet in sheets)}.", "Set sheet to one of them.")
    return tables[0]


def _has_number(line: Line) -> bool:
    return any(unit_beside(cell) in ("", "%") for cell in line.cells)


def _header_and_rows(sheet: Sheet) -> tuple[Line, Line | None, list[Line]]:
    """The header is the first row of words as wide as the data, unless another follows it that is not of units."""
    lines = sheet.lines
    widths = Counter(len(line.cells) for line in lines[-1000:] if _has_number(line))
    worded = {n: len(line.cells) for n, line in enumerate(lines[:100]) if not _has_number(line)}
    width = min(max(widths, key=widths.__getitem__, default=0), max(worded.values(), default=0))
    if width < 2:
        refuse_file("It has no row of column names with rows of numbers under it.", "Give one observation a row.")
    top = next(n for n, cells in worded.items() if cells >= width)
    while top + 1 in worded and not _is_units(lines[top + 1], lines[top]):
        top += 1
    header, units = lines[top], lines[top + 1] if top + 1 in worded else None
    return header, units, [line for line in lines[top + (2 if units else 1) :] if line.cells != header.cells]


def _is_units(line: Line, above: Line) -> bool:
    texts = [str(cell).strip() for cell in line.cells if cell is not None]
    named = sum(cell is not None for cell in above.cells)
    return named >= len(line.cells) and all(is_unit(text) or text[0] in "([" or _RATE.match(text) for text in texts)


def _unit_of_numbers(column: list[Any]) -> str | None:
    """What stands beside a column's numbers, usually nothing. None for a column of text."""
    units = Counter(unit_beside(cell) for cell in column if not cells.is_nothing(cell))
    for unit, count in units.items():
        if unit is not None and is_unit(unit) and count > _MOSTLY * units.total():
            return unit
    return None


def _read(name: str, cell: Any, unit: str | None, notation: Notation) -> Iterator[tuple[str, Any]]:
    if cell is None:
        return
    cells.check_sound(cell)
    if unit is None:
        label = cells.read_text(cell) if isinstance(cell, str | float) else str(cell)
        if not label.replace("\u200d", "").isprintable():
            cells.refuse_cell("It holds a control character.", "Remove that.")
        yield name, label
    elif unit_beside(cell) == unit:
        number = notation.read(cell)
        yield name, int(number) if number.is_integer() and abs(number) < 1e15 else number
    else:
        fix = "Correct it or, if the column holds labels, name it as `categorical`."
        cells.refuse_cell(f"{cells.shown(cell)} is not a number like the rest of its column.", fix)
