"""Find the tables in a file: below titles, on several sheets, or one after another."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches

from meetpass.formats.sheets.cells import MARKER, is_flag, is_nothing, is_total
from meetpass.formats.sheets.layout import Layout, Match, match
from meetpass.formats.sheets.measures import is_unit, squash
from meetpass.formats.sheets.sheet import Line, Sheet
from meetpass.problems import Problem, suggest

_HEADER_WITHIN = 100


@dataclass
class Block:
    layout: Layout
    sheet: Sheet
    header: Line
    lines: list[Line] = field(default_factory=list)
    columns: dict[int, Match] = field(default_factory=dict)

    def title(self, column: int) -> str:
        return " ".join(str(self.header.cell(column) or column + 1).split())

    def place(self, row: int, column: int | None = None) -> str:
        return self.sheet.place(row, None if column is None else self.title(column))


def find_blocks(sheets: list[Sheet], layouts: list[Layout], problems: list[Problem], notes: list[str]) -> list[Block]:
    blocks = []
    for sheet in sheets:
        for marker, lines in _parts(sheet, layouts):
            name = marker.cells[0].strip() if marker else sheet.name
            named = [layout for layout in layouts if layout.is_called(name)]
            if marker and not named:
                fix = suggest(str(name), (f"[{layout.name}]" for layout in layouts))
                found = list(_split(sheet, lines, layouts, named))
                if not found:
                    problems.append(Problem(sheet.place(marker.number), f"There is no table {name}.", fix))
            else:
                found = list(_split(sheet, lines, named if marker else layouts, named))
            blocks += found
            if not found and named and lines:
                problems += missing_columns([Sheet(sheet.name, lines)], named)
            elif not found and sheet.name:
                notes.append(f"Sheet '{sheet.name}' holds no table of this document, and was not read.")
    for block in blocks:
        if block.lines and is_total(block.lines[-1].cells):
            notes.append(f"The totals in {block.place(block.lines.pop().number)} were not read.")
        problems += _assign_columns(block, notes)
    return blocks


def missing_columns(sheets: list[Sheet], layouts: list[Layout]) -> list[Problem]:
    """What the row that looks most like a header lacks."""
    rows = [(sheet, line, layout) for sheet in sheets for line in sheet.lines[:_HEADER_WITHIN] for layout in layouts]
    sheet, line, layout = max(rows, key=lambda row: len(_fields(row[2], row[1])))
    seen = ", ".join(str(cell).strip()[:30] for cell in line.cells[:12] if cell is not None)
    return [
        Problem(
            sheet.place(line.number),
            f"The {layout.name} table has no column '{column.name}'. This row has: {seen}.",
            f"In a row of column names, call one {' or '.join(column.names.replace('?', '').split(', ')[:4])}.",
        )
        for column in layout.missing(_fields(layout, line)) or layout.columns[:1]
    ]


def _parts(sheet: Sheet, layouts: list[Layout]) -> Iterator[tuple[Line | None, list[Line]]]:
    """A row such as `[closures]` starts another table."""
    marker, lines = None, list[Line]()
    for line in sheet.lines:
        filled = [cell for cell in line.cells if cell is not None]
        names = [cell for cell in filled[:2] if isinstance(cell, str) and MARKER.fullmatch(cell.strip())]
        if names and (len(filled) == 1 or any(layout.is_called(names[0]) for layout in layouts)):
            yield marker, lines
            marker, lines = Line(line.number, names), []
        else:
            lines.append(line)
    yield marker, lines


def _split(sheet: Sheet, lines: list[Line], layouts: list[Layout], named: list[Layout]) -> Iterator[Block]:
    block = None
    for n, line in enumerate(lines):
        if block and line.cells == block.header.cells:
            continue  # repeated at the top of each printed page
        if block is None and n >= _HEADER_WITHIN:
            return
        if not (block and block.layout in named and not block.layout.main) and (layout := _heads(line, layouts, named)):
            yield (block := Block(layout, sheet, line))
        elif block:
            block.lines.append(line)


def _heads(line: Line, layouts: list[Layout], named: list[Layout]) -> Layout | None:
    """The table that this line is the header of."""
    filled = [cell for cell in line.cells if cell is not None]
    if sum(isinstance(cell, str) and cell.lstrip()[0].isalpha() for cell in filled) * 2 <= len(filled):
        return None
    fields = {layout: _fields(layout, line) for layout in layouts if layout.required or layout in named}
    if not fields:
        return None
    best = max(fields, key=lambda layout: (len(fields[layout]), not layout.missing(fields[layout]), layout in named))
    if not fields[best] or best.missing(fields[best]):
        return None
    return best if best.main or best in named or len(fields[best]) == len(filled) else None


def _match(layout: Layout, cell: object) -> Match | None:
    return match(layout, cell) if isinstance(cell, str) and len(cell) < 100 else None


def _fields(layout: Layout, line: Line) -> set[str]:
    return {found.column.field for cell in line.cells if (found := _match(layout, cell))}


def _assign_columns(block: Block, notes: list[str]) -> Iterator[Problem]:
    found = {n: _match(block.layout, cell) for n, cell in enumerate(block.header.cells) if cell is not None}
    _read_unit_row(block, found)
    for n, named in found.items():
        if named and named.column.as_flag and named.weak:
            cells = [line.cell(n) for line in block.lines if not is_nothing(line.cell(n))]
            if cells and all(map(is_flag, cells)):
                found[n] = Match(block.layout.column(named.column.as_flag), weak=False)
    taken: dict[str, int] = {}
    for n, named in sorted(found.items(), key=lambda item: item[1] is None or item[1].weak):
        place, used = block.place(block.header.number, n), any(line.cell(n) is not None for line in block.lines)
        rival = taken.get(named.column.field) if named else None
        if named and rival is None:
            taken[named.column.field], block.columns[n] = n, named
            if named.stray and named.column.measure:
                fix = f"Give it in one of: {named.column.measure.names}."
                yield Problem(place, f"'{named.stray}' is not a unit of this column.", fix)
        elif named and rival is not None and named.weak == block.columns[rival].weak and used:
            yield Problem(place, f"It gives the same thing as column '{block.title(rival)}'.", "Remove one of them.")
        elif used and not named and (meant := _misspelt(block, n, taken)):
            yield Problem(place, "There is no such column.", f"Did you mean '{meant}'? If not, rename or remove it.")
        elif used:
            notes.append(f"Column '{block.title(n)}' of the {block.layout.name} table was not read.")


def _misspelt(block: Block, column: int, taken: dict[str, int]) -> str | None:
    """Ignoring `Siding lenght` would give a line with no sidings."""
    spellings, title = block.layout.spellings, squash(re.split(r"[(\[]", block.title(column)[:100])[0])
    close = get_close_matches(title, spellings, n=1, cutoff=0.85)
    close = close or [name for name in spellings if len(name) > 9 and name in title]
    return spellings[close[0]].column.name if close and spellings[close[0]].column.field not in taken else None


def _read_unit_row(block: Block, found: dict[int, Match | None]) -> None:
    """Units may have a row of their own, under the names."""
    if not block.lines:
        return
    below = block.lines[0]
    measures = {n: named.column.measure for n, named in found.items() if named and named.column.measure}
    cells = [below.cell(n) for n, named in found.items() if named and named.column.holds != "text"]
    cells = [cell for cell in cells if cell is not None]
    if cells and all(isinstance(cell, str) and is_unit(cell) for cell in cells) and any(map(squash, cells)):
        del block.lines[0]
        for n, measure in measures.items():
            if (named := found[n]) and squash(text := below.cell(n) or ""):
                unit = measure.find(text)
                agrees = unit and named.unit in (None, unit)
                found[n] = named._replace(unit=unit) if agrees else named._replace(stray=text)
