"""Read the tables of one document, gathering every problem on the way."""

import re
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from meetpass.documents import Document
from meetpass.formats.sheets import cells
from meetpass.formats.sheets.blocks import Block, find_blocks, missing_columns
from meetpass.formats.sheets.layout import Column, Layout, Match
from meetpass.formats.sheets.measures import LENGTH, Unit, convert, squash
from meetpass.formats.sheets.numbers import Notation, unit_beside
from meetpass.formats.sheets.records import Record, document_problems
from meetpass.formats.sheets.sheet import Line, refuse_file
from meetpass.formats.sheets.source import Hints, Imported, read_sheets, refuse_all, too_many
from meetpass.problems import BadInput, Problem, suggest
from meetpass.railway.units import Units

AS_WRITTEN = "as written"
SETTINGS = [
    Column("name", "Name, Title"),
    Column("units", "Units", choices=("imperial", "metric")),
    Column("times", "Times", choices=(AS_WRITTEN,)),
]
_DOCUMENT_CLOCK = re.compile(r"[0-9]{1,5}:[0-5][0-9](:[0-5][0-9])?")


class Reader:
    """`layouts` end with the settings, which say how to read the rest."""

    def __init__(self, data: bytes, layouts: list[Layout], units: Units | None, hints: Hints) -> None:
        self.problems: list[Problem] = []
        self.notes: list[str] = []
        self._blocks = self._find(data, layouts, hints)
        self._notation = Notation.of(self._numeric_cells(), self._blocks[0].sheet.separator, hints.decimal)
        named = [found.unit for block in self._blocks for found in block.columns.values() if found.unit]
        self._systems = {unit.system for unit in named if unit.system}
        self.as_written = False
        self.units: Units = "metric"  # for now: no setting depends on it
        self._bare_units: Units = self.units
        rows = self.records(layouts[-1])
        self.problems += [Problem(row.place(), "The settings take one row.", "Remove this one.") for row in rows[1:]]
        self.settings = rows[0] if rows else Record(self._blocks[0], 0)
        self.as_written = self.settings.pop("times", None) is not None
        declared = self.settings.pop("units", None)
        self.units = units or declared or self._units_of_headers()
        self._bare_units = declared or self.units

    def records(self, layout: Layout) -> list[Record]:
        blocks = [block for block in self._blocks if block.layout is layout]
        rows = (self._record(block, line) for block in blocks for line in block.lines if not too_many(self.problems))
        return [record for record in rows if record is not None]

    def finish(self, model: type[Document], parts: dict[str, Any]) -> Imported:
        data = {"units": self.units, **self.settings, **{key: part for key, part in parts.items() if part}}
        found = list(document_problems(model, data))
        # A table that is short of rows is no news when rows were refused.
        placed = [problem for problem in found if problem.field not in model.model_fields]
        refuse_all(sorted([*self.problems, *placed], key=_reading_order) or found)
        return Imported(model.parse(data).to_json(), list(dict.fromkeys(self.notes)))

    def _find(self, data: bytes, layouts: list[Layout], hints: Hints) -> list[Block]:
        sheets = read_sheets(data, hints, self.notes, sum(layout.most_rows for layout in layouts))
        if hints.sheet is not None:
            lesser = [layout for layout in layouts if not layout.main]
            sheets = [s for s in sheets if s.name == hints.sheet or any(other.is_called(s.name) for other in lesser)]
        blocks = find_blocks(sheets, layouts, self.problems, self.notes)
        main = [layout for layout in layouts if layout.main]
        if not any(block.layout.main for block in blocks):
            refuse_all(self.problems or missing_columns(sheets, main))
        for layout in main:
            if len(names := dict.fromkeys(str(b.sheet.name) for b in blocks if b.layout is layout)) > 1:
                refuse_file(f"The sheets {', '.join(names)} each list {layout.name}.", "Set sheet to one of them.")
        for layout in layouts:
            if sum(len(block.lines) for block in blocks if block.layout is layout) > layout.most_rows:
                refuse_file(f"The {layout.name} table is over the limit of {layout.most_rows:,} rows.", "Remove some.")
        if not any(block.lines for block in blocks):
            refuse_file("It has column names, but no rows under them.", "Add the rows.")
        return blocks

    def _numeric_cells(self) -> Iterator[Any]:
        for block in self._blocks:
            for n, (column, *_) in block.columns.items():
                if column.measure or column.holds == "number":
                    yield from (part for line in block.lines for part in _listed(column, line.cell(n)))

    def _units_of_headers(self) -> Units:
        if len(systems := set(self._systems)) != 1:
            message = "The headers mix the two systems." if systems else "The headers name no units."
            raise BadInput(*self.problems, Problem("units", message, "Set units to imperial or metric."))
        return systems.pop()

    def _record(self, block: Block, line: Line) -> Record | None:
        record = Record(block, line.number)
        if len(line.cells) > len(block.header.cells) and block.sheet.separator:
            message = f"It has {len(line.cells)} cells, and the header has {len(block.header.cells)}."
            fix = f"Name every column, and put quotes round any value that holds {block.sheet.separator!r}."
            self.problems.append(Problem(record.place(), message, fix))
            return None
        if len(line.cells) == 1 and re.match(r"# |(notes?|source): ", str(line.cells[0]), re.IGNORECASE):
            self.notes.append(f"The remark in {record.place()} was not read.")
            return None
        for n, cell in enumerate(line.cells):
            if cell is not None and block.header.cell(n) is None:
                self.notes.append(f"Column {n + 1} of the {block.layout.name} table has no name, and was not read.")
            if cell is None or n not in block.columns:
                continue
            column = block.columns[n].column
            try:
                cells.check_sound(cell)
                if not (cells.is_nothing(cell) and (column.holds != "text" or column.choices or column.many)):
                    values = [self._value(block, n, part) for part in _listed(column, cell)]
                    record[column.field] = values if column.many else values[0]
            except BadInput as error:
                record.failed.add(column.field)
                self.problems += [problem.under(block.place(line.number, n)) for problem in error.problems]
        return record if record or record.failed else None

    def _value(self, block: Block, n: int, cell: Any) -> Any:
        column = block.columns[n].column
        if column.choices:
            known = {squash(choice): choice for choice in column.choices}
            if squash(str(cell)) not in known:
                cells.refuse_cell(f"{cells.shown(cell)} is not one of the choices.", suggest(str(cell), column.choices))
            return known[squash(str(cell))]
        if column.holds == "text":
            return cells.read_text(cell)
        if column.holds == "flag":
            return cells.read_flag(cell)
        if column.holds == "date":
            return cells.read_date(cell)
        if column.holds == "time":
            if self.as_written and isinstance(cell, str) and _DOCUMENT_CLOCK.fullmatch(cell):
                return cell
            moment = cells.read_time(cell)
            if not isinstance(moment, datetime):
                return cells.short_clock(moment)
            if block.layout.name not in ("trains", "stops"):
                cells.refuse_cell("Only trains take dates.", "Write a time; 25:30 is half past one on the second day.")
            return moment
        if column.as_flag and cells.plain(cell) in ("no", "n", "false"):
            return 0
        return self._number(block.columns[n], block.title(n), cell)

    def _number(self, found: Match, title: str, cell: Any) -> float:
        beside, measure = unit_beside(cell) or "", found.column.measure
        unit: Unit | None = measure.find(beside) if measure and beside else None
        if beside and unit is None:
            cells.refuse_cell(f"{cells.shown(cell)} is not a number in a unit of this column.", "Write only a number.")
        if measure is None:
            number = self._notation.read(cell)
            return int(number) if found.column.holds == "count" and number.is_integer() else number
        source, target = unit or found.unit or measure.unit(self._bare_units), measure.unit(self.units)
        value = convert(self._notation.read(cell, source.name), source, target)
        if not (unit or found.unit) and source.system and self._systems - {source.system}:
            self.notes.append(f"Column '{title}' names no unit, and was read as {source.name}.")
        if source.size != target.size:
            self.notes.append(f"Column '{title}' was converted from {source.name} to {target.name}.")
        if measure is LENGTH and 0 < value < 15 and "consist" not in found.column.field:
            self.notes.append(f"Column '{title}' has lengths under 15 {target.name}. Check its unit.")
        return value


def _listed(column: Column, cell: Any) -> list[Any]:
    if not (column.many and isinstance(cell, str)):
        return [cell]
    return [
        part.strip() for part in re.split(r"[;|\n]" if column.holds != "time" else r"[;|\n,]", cell) if part.strip()
    ]


def _reading_order(problem: Problem) -> tuple[str, int]:
    found = re.match(r"(.*?)row (\d+)", problem.field)
    return (found[1], int(found[2])) if found else ("", 0)
