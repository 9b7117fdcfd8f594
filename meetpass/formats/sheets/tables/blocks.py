"""Find the tables in a file: below titles, on several sheets, or one after another."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from meetpass.formats.sheets.cells import MARKER, is_nothing, is_total
from meetpass.formats.sheets.measures import squash
from meetpass.formats.sheets.readings import ColumnReading, TableReading
from meetpass.formats.sheets.sheet import Line, Sheet
from meetpass.formats.sheets.tables.choices import IGNORE, Choices
from meetpass.formats.sheets.tables.headers import HEADER_WITHIN, header_at, likeliest_header
from meetpass.formats.sheets.tables.layout import Layout, Match
from meetpass.problems import Problem, suggest

NO_TABLE = Layout("", [], [])


@dataclass
class Block:
    layout: Layout
    sheet: Sheet
    header: Line
    lines: list[Line] = field(default_factory=list)
    name: str | None = None
    """Its sheet's name, or that in a row such as `[closures]` above it."""
    caption: str | None = None
    """A row of one cell just above its header."""
    named: bool = False
    """Whether one of those, or the user, says which table it is."""
    columns: dict[int, Match] = field(default_factory=dict)

    def title(self, column: int) -> str:
        return " ".join(str(self.header.cell(column) or column + 1).split())

    def place(self, row: int, column: int | None = None) -> str:
        return self.sheet.place(row, None if column is None else self.title(column))

    def column_of(self, field: str) -> int | None:
        return next((n for n, found in self.columns.items() if found.column.field == field), None)

    def cells(self, column: int) -> Iterator[Any]:
        return (line.cell(column) for line in self.lines if not is_nothing(line.cell(column)))

    def reading(self) -> TableReading:
        columns = [self._column_reading(n) for n, cell in enumerate(self.header.cells) if cell is not None]
        place, name = self.place(self.header.number), self.layout.name or None
        return TableReading(key=self.name, place=place, name=name, rows=len(self.lines), columns=columns)

    def _column_reading(self, n: int) -> ColumnReading:
        samples = [str(cell).strip()[:40] for cell in islice(self.cells(n), 3)]
        key = self.sheet.address(self.header.number, n) or self.title(n)
        reading = ColumnReading(key=key, header=self.title(n)[:100], samples=samples)
        if found := self.columns.get(n):
            reading.name, reading.name_from = found.column.name, found.name_from
            if found.unit:
                reading.unit, reading.unit_from = found.unit.name, found.unit_from
        return reading


class Finder:
    """The tables of some sheets, with what is wrong with the way that they are laid out."""

    def __init__(self, sheets: list[Sheet], layouts: list[Layout], choices: Choices) -> None:
        self._layouts, self._choices = layouts, choices
        self.blocks: list[Block] = []
        self.unread: list[Block] = []
        self.names: list[str] = []
        self.problems: list[Problem] = []
        self.notes: list[str] = []
        for sheet in sheets:
            for marker, lines in self._parts(sheet):
                self._add(sheet, marker, lines)
        for block in self.blocks:
            if block.lines and is_total(block.lines[-1].cells):
                self.notes.append(f"The totals in {block.place(block.lines.pop().number)} were not read.")

    @property
    def has_main_table(self) -> bool:
        return any(block.layout.main for block in self.blocks)

    def explain_missing_table(self) -> None:
        """Take the likeliest table for the main one, and say what it lacks."""
        if self.unread and not self.problems:
            tried = [self._nearest(block, [layout for layout in self._layouts if layout.main]) for block in self.unread]
            best = max(range(len(tried)), key=lambda n: len(self._fields(tried[n])))
            self.unread[best] = tried[best]
            self.problems += self._lacks(tried[best])
        elif not self.problems:
            main = next(layout for layout in self._layouts if layout.main)
            self.problems.append(Problem("file", f"It has no {main.name} table.", "Add one, or give another file."))

    def _parts(self, sheet: Sheet) -> Iterator[tuple[Line | None, list[Line]]]:
        """A row such as `[closures]` starts another table."""
        marker, lines = None, list[Line]()
        for line in sheet.lines:
            filled = line.filled
            names = [cell for cell in filled[:2] if isinstance(cell, str) and MARKER.fullmatch(cell.strip())]
            if names and (len(filled) == 1 or self._called(names[0])):
                yield marker, lines
                marker, lines = Line(line.number, names), []
            else:
                lines.append(line)
        yield marker, lines

    def _called(self, name: str | None) -> list[Layout]:
        return [layout for layout in self._layouts if layout.is_called(name)]

    def _add(self, sheet: Sheet, marker: Line | None, lines: list[Line]) -> None:
        name = marker.cells[0].strip() if marker else sheet.name
        self.names += [name] if name else []
        said = self._choices.table(name)
        named, ignored = self._called(said or name), squash(said or "") == IGNORE
        possible = [] if ignored else named if named and (marker or said) else self._layouts
        found = list(self._split(sheet, lines, possible, named))
        for block in found:
            block.name = name
            if block.layout.needs_name and not block.named:
                self._leave_out(block)
            else:
                self.blocks.append(block)
        if found:
            return
        if marker and not named and not ignored:
            fix = suggest(str(name), (f"[{layout.name}]" for layout in self._layouts))
            self.problems.append(Problem(sheet.place(marker.number), f"There is no table {name}.", fix))
        if lines:
            header = likeliest_header(lines)
            block = Block(NO_TABLE, sheet, header, lines, name)
            if named and (said or marker or any(t.insists and t.is_called(name, exactly=True) for t in named)):
                block = self._nearest(block, named)
                self.problems += self._lacks(block)
            elif sheet.name and not ignored:
                lacking = [problem.message for problem in self._lacks(self._nearest(block, named))] if named else []
                note = f"Sheet '{sheet.name}' holds no table of this document, and was not read."
                self.notes.append(" ".join([note, *lacking[:1]]))
            self.unread.append(block)

    def _leave_out(self, block: Block) -> None:
        table = block.layout.name
        how = f'set table to "{block.name}={table}"' if block.name else f"put a row [{table}] above it"
        where = block.place(block.header.number)
        self.notes.append(f"The table in {where} does not say what it is, and was not read. If it is {table}, {how}.")
        block.layout = NO_TABLE
        self.unread.append(block)

    def _split(self, sheet: Sheet, lines: list[Line], layouts: list[Layout], named: list[Layout]) -> Iterator[Block]:
        block, headers, n = None, list[list[Any]](), 0
        while n < len(lines) and (block or n < HEADER_WITHIN):
            line, header = lines[n], None
            caption = lines[n - 1].only_text if n else None
            titled = self._called(caption) if caption and layouts else []
            if line.cells in headers and not (block and titled and block.layout not in titled):
                n += 1  # repeated at the top of each printed page
                continue
            if not (block and block.layout in named and not block.layout.main):
                header = header_at(sheet, lines[n : n + 2], layouts, named + titled, self._choices)
            if header:
                if block and caption and block.lines and block.lines[-1] is lines[n - 1]:
                    block.lines.pop()
                is_named = header.layout in named + titled
                yield (block := Block(header.layout, sheet, header.line, caption=caption, named=is_named))
                headers = [row.cells for row in lines[n : n + header.rows]]
            elif block:
                block.lines.append(line)
            n += header.rows if header else 1

    def _fields(self, block: Block) -> set[str]:
        return self._choices.fields(block.layout, block.sheet, block.header)

    def _nearest(self, block: Block, layouts: list[Layout]) -> Block:
        """The row that looks most like a header of one of these tables."""
        rows = [block.header, *block.lines[:HEADER_WITHIN]]
        tried = (Block(layout, block.sheet, line, block.lines, block.name) for line in rows for layout in layouts)
        return max(tried, key=lambda block: len(self._fields(block)))

    def _lacks(self, block: Block) -> Iterator[Problem]:
        layout = block.layout
        seen = ", ".join(str(cell).strip()[:30] for cell in block.header.filled[:12])
        for column in layout.missing(self._fields(block)) or layout.columns[:1]:
            names = " or ".join(column.names.replace("?", "").split(", ")[:4])
            yield Problem(
                block.place(block.header.number),
                f"The {layout.name} table has no column '{column.name}'. This row has: {seen}.",
                f'Call one {names}, or set column to "HEADER={column.name}".',
            )
