"""Read one column's cells, once the whole column has shown how they are written."""

import re
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from meetpass.formats.sheets import cells
from meetpass.formats.sheets.measures import Unit, squash
from meetpass.formats.sheets.readings import Basis
from meetpass.formats.sheets.source import DateOrder
from meetpass.formats.sheets.tables.blocks import Block
from meetpass.formats.sheets.tables.layout import Column
from meetpass.formats.sheets.values import times, weekdays
from meetpass.formats.sheets.values.dates import read_date
from meetpass.formats.sheets.values.numbers import Notation, unit_beside
from meetpass.problems import suggest
from meetpass.railway.units import Units

_DOCUMENT_CLOCK = re.compile(r"[0-9]{1,5}:[0-5][0-9](:[0-5][0-9])?")


@dataclass
class Conventions:
    """What holds for a whole file."""

    notation: Notation
    date_order: DateOrder | None
    car_length: float | None
    systems: set[Units]
    """Those of the units that its headers name."""
    notes: list[str]
    units: Units = "metric"
    bare_units: Units = "metric"
    """Of numbers that name no unit."""
    as_written: bool = False
    in_chains: bool = False
    """Whether 5.72 has been found to mean 5 miles 72 chains."""


def listed(column: Column, cell: Any) -> list[Any]:
    if not (column.many and isinstance(cell, str)):
        return [cell]
    between = r"[;|\n,]" if column.holds == "time" else r"[;|\n]|/(?![A-Za-z])|, " if column.measure else r"[;|\n]"
    return [part.strip() for part in re.split(between, cell) if part.strip()]


class ColumnReader:
    def __init__(self, block: Block, n: int, file: Conventions) -> None:
        self.block, self.n, self.file = block, n, file
        self.column, self.unit, self.title = block.columns[n].column, block.columns[n].unit, block.title(n)
        self.cells = [part for cell in block.cells(n) for part in listed(self.column, cell)]
        self.asked = False
        self._settle()

    def _settle(self) -> None:
        """Decide what only the column as a whole can show."""

    def _report(self, unit: Unit, basis: Basis) -> None:
        self.block.columns[self.n] = self.block.columns[self.n]._replace(unit=unit, unit_from=basis)

    def _note(self, text: str) -> None:
        if (note := f"Column '{self.title}' {text}") not in self.file.notes[-20:]:
            self.file.notes.append(note)

    def _switch(self, unit: str) -> str:
        return f'column to "{self.title}=:{unit}"'

    def read(self, cell: Any) -> Any:
        column = self.column
        if column.choices:
            known = {squash(choice): choice for choice in column.choices}
            if squash(str(cell)) not in known:
                cells.refuse_cell(f"{cells.shown(cell)} is not one of the choices.", suggest(str(cell), column.choices))
            return known[squash(str(cell))]
        if column.holds == "as is":
            return cell
        if column.holds == "text":
            return self._name(cell) if column.name == "Train" else cells.read_text(cell)
        if column.holds == "flag":
            # Under Mon, an M says yes.
            is_own_name = column.field in weekdays.WEEKDAYS and column.field.startswith(cells.plain(cell)[:3])
            return is_own_name or cells.read_flag(cell)
        if column.holds == "date":
            return read_date(cell, self.file.date_order)
        if unit_beside(cell):
            cells.refuse_cell(f"{cells.shown(cell)} is not a number in a unit of this column.", "Write only a number.")
        number = self.file.notation.read(cell)
        return int(number) if column.holds == "count" and number.is_integer() else number

    def _name(self, cell: Any) -> str:
        fix = "Format the column as text, and type it again."
        if cells.is_scientific(cell):
            cells.refuse_cell(f"Excel has turned a name such as 1E23 into the number {cells.shown(cell)}.", fix)
        name = cells.read_text(cell)
        if re.fullmatch("[1-9]0{5,}", name):
            headcode = f"{name[0]}E{len(name) - 1:02d}"
            self._note(f"has {name}, which is what Excel makes of {headcode}. If that was meant, format it as text.")
        return name


class DaysReader(ColumnReader):
    def _settle(self) -> None:
        self._british = weekdays.is_british(self.cells)

    def read(self, cell: Any) -> weekdays.Days:
        days = weekdays.read_days(cell, self._british)
        if days is None:
            fix = "Write Daily, Mo-Fr, Sa Su, or 135 for Monday, Wednesday and Friday."
            cells.refuse_cell(f"{cells.shown(cell)} is not days of the week.", fix)
        if re.fullmatch(r"[a-z]*x|so|\d+", weekdays.day_text(cell)):
            self._note(f"has {weekdays.day_text(cell).upper()}, which was read as {weekdays.days_in_words(days)}.")
        return days


class TimesReader(ColumnReader):
    def _settle(self) -> None:
        unit = times.bare_unit(self.cells)
        if self.unit and (self.block.columns[self.n].unit_from == "chosen" or unit is not times.DAYS):
            unit = self.unit
        elif unit is None and any(unit_beside(cell) == "" for cell in self.cells):
            others = [n for n, found in self.block.columns.items() if found.column.holds == "time"]
            unit = times.bare_unit(cell for n in others for cell in self.block.cells(n))
        if unit and unit is not self.unit:
            self.unit = None
            self._report(unit, "cells")
        h_is_half = not all(map(times.ends_in_h, self.cells))
        self._times = times.TimeColumn(self.title, unit, h_is_half, self.file.date_order)

    def read(self, cell: Any) -> str | datetime:
        if self.file.as_written and isinstance(cell, str) and _DOCUMENT_CLOCK.fullmatch(cell):
            return cell
        moment, unit = self._times.read(cell), self._times.unit
        if times.ends_in_h(cell):
            meaning = (
                "half a minute, since other times lack it" if self._times.h_is_half else "hours, not half a minute"
            )
            self._note(f"has times that end in H, which was read as {meaning}. 06:30:30 is never in doubt.")
        if unit and not self.unit and unit_beside(cell) == "" and not re.fullmatch(r"\d{3,4}", weekdays.day_text(cell)):
            example = {"hh.mm": "6.30 and 630 are 06:30, and 30 is 00:30", "hours": "6.5 is 06:30"}
            other = "hours" if unit.name != "hours" else "hh.mm"
            meaning = example.get(unit.name, "0.25 is 06:00")
            self._note(f"was read as {unit.name}: {meaning}. If not, set {self._switch(other)}.")
        if not isinstance(moment, datetime):
            return cells.short_clock(moment)
        if self.block.layout.name in ("closures", "patterns"):
            cells.refuse_cell("Only trains take dates.", "Write a time; 25:30 is half past one on the second day.")
        return moment
