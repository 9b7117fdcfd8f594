"""Columns of figures that have a unit: positions, lengths, spans of time and the rest."""

import re
from statistics import median
from typing import Any

from meetpass.formats.sheets import cells
from meetpass.formats.sheets.measures import MINUTES, POSITION, SECONDS, TRAIN_LENGTH, Measure, Unit, convert, squash
from meetpass.formats.sheets.sheet import Formatted
from meetpass.formats.sheets.tables.blocks import Block
from meetpass.formats.sheets.values import durations, lengths, positions
from meetpass.formats.sheets.values.column import ColumnReader, Conventions, DaysReader, TimesReader
from meetpass.formats.sheets.values.numbers import unit_beside
from meetpass.problems import BadInput

_THOUSANDS = re.compile(r"(1[0-4]|[1-9])[.,]\d{3}")
_SECOND = SECONDS.spellings["s"]
# Below this, a typical section's running time is likelier to be minutes than seconds.
_LEAST_SECTION_S = 100


def column_reader(block: Block, n: int, file: Conventions) -> ColumnReader:
    holds = block.columns[n].column.holds
    if not isinstance(holds, Measure):
        return {"time": TimesReader, "days": DaysReader}.get(holds, ColumnReader)(block, n, file)
    kinds = {POSITION: _Positions, TRAIN_LENGTH: _Lengths, MINUTES: _Spans, SECONDS: _Spans}
    return kinds.get(holds, _Figures)(block, n, file)


class _Figures(ColumnReader):
    def _settle(self) -> None:
        assert self.column.measure
        self.measure = self.column.measure
        self.target = self.measure.unit(self.file.units)
        self.source = self.unit or self.measure.unit(self.file.bare_units)
        beside = {self.measure.find(_beside(cell)) for cell in self.cells}
        if len(beside) == 1 and (shared := beside.pop()):
            self._report(shared, "cells")
        elif not self.unit:
            self._report(self.source, "assumed")

    def _bare_numbers(self) -> list[float]:
        """Those that nothing gives a unit, and are not 0."""
        numbers = []
        for cell in [] if self.unit else self.cells:
            try:
                numbers += [] if _beside(cell) else [self.file.notation.read(cell, self.source.name)]
            except BadInput:
                continue  # and reported when its row is read
        return [number for number in numbers if number > 0]

    def read(self, cell: Any) -> Any:
        beside = _beside(cell)
        unit = self.measure.find(beside) if beside else None
        if beside and unit is None:
            cells.refuse_cell(f"{cells.shown(cell)} is not a number in a unit of this column.", "Write only a number.")
        source = self._sized(unit or self.source)
        value = convert(self.file.notation.read(cell, source.name), source, self.target)
        if not (unit or self.unit) and source.system and self.file.systems - {source.system}:
            self._note(f"names no unit, and was read as {source.name}.")
        if source.size != self.target.size:
            self._note(f"was converted from {source.name} to {self.target.name}.")
        return value

    def _sized(self, unit: Unit) -> Unit:
        return unit


def _beside(cell: Any) -> str:
    return cell.unit if isinstance(cell, Formatted) else unit_beside(cell) or ""


class _Spans(_Figures):
    def _settle(self) -> None:
        super()._settle()
        self._form = durations.span_form(self.cells, self.unit)
        if self._form and self._form is not self.unit:
            self._report(self._form, "cells")
        self._bare = self._bare_numbers() if self.measure is SECONDS else []

    def read(self, cell: Any) -> float:
        if (span := durations.span_seconds(cell, self._form, self.title)) is not None:
            if not isinstance(cell, str) and span >= 3600 and self.measure is MINUTES and not self.unit:
                self._note(f"has times of an hour or more. If 2:00 is two minutes, set {self._switch('m:ss')}.")
            return convert(span, _SECOND, self.target)
        if self._bare and not _beside(cell):
            if median(self._bare[:99]) < _LEAST_SECTION_S:
                fix = f"Set {self._switch('min')} or {self._switch('s').removeprefix('column to ')}."
                cells.ask(f"{cells.shown(cell)} could be minutes or seconds, and the column does not say.", fix)
            self._note(f"names no unit, and was read as seconds. If it is minutes, set {self._switch('min')}.")
        return super().read(cell)


class _Lengths(_Figures):
    """A siding's column gives a list of lengths, or a yard."""

    def _settle(self) -> None:
        self._of_siding = self.block.layout.name == "locations"
        if self._of_siding:
            self.cells = [part for cell in self.cells for part in lengths.each_length(cell)]
        super()._settle()
        units, bare = self.file.bare_units, self._bare_numbers()
        most = lengths.MOST_CARS["imperial" if "capacity" in squash(self.title) else units]
        may_be_cars = bool(bare) and not self._are_railcars(min(bare))
        self._in_doubt = may_be_cars and max(bare) <= most
        self._some_short = may_be_cars and (min(bare) <= most or max(bare) <= lengths.MOST_CARS["imperial"])
        if self._in_doubt and self.file.car_length:
            self.source, self._in_doubt, self._some_short = TRAIN_LENGTH.spellings["cars"], False, False
            self._report(self.source, "chosen")

    def _are_railcars(self, shortest: float) -> bool:
        names = self.block.column_of("type")
        names = self.block.column_of("id") if names is None else names
        if self._of_siding or names is None or shortest < lengths.SHORTEST_RAILCAR[self.file.bare_units]:
            return False
        return all(map(lengths.is_railcar, self.block.cells(names)))

    def read(self, cell: Any) -> Any:
        if not self._of_siding:
            return self._length(cell)
        if lengths.is_yard(cell):
            return lengths.YARD
        if cells.plain(cell) in ("no", "n", "false"):
            return []
        return [self._length(part) for part in lengths.each_length(cell)]

    def _length(self, cell: Any) -> float:
        unit, separator = self.source.name, self.block.sheet.separator
        if unit in ("ft", "m") and separator != "," and isinstance(cell, str) and _THOUSANDS.fullmatch(cell.strip()):
            # Nothing is 8.5 ft long, whichever mark the file's other numbers use.
            cell = re.sub("[.,]", "", cell) if self.file.notation.mark else cell
        length = super().read(cell)
        if self._in_doubt and length > 0 and not _beside(cell):
            fix = f"If it counts cars, set car_length to the length of one. If not, set {self._switch(unit)}."
            cells.ask(f"{cells.shown(cell)} is very short for {unit}, and the column names no unit.", fix)
        if 0 < length < 15:
            self._note(f"has lengths under 15 {self.target.name}. Check its unit.")
        elif self._some_short:
            cars = f"If it counts cars, set {self._switch('cars')}, and set car_length to the length of one."
            self._note(f"names no unit, and was read as {unit}. {cars}")
        return length

    def _sized(self, unit: Unit) -> Unit:
        if unit.size:
            return unit
        if not self.file.car_length:
            fix = f"Set car_length to the length of one car, in {self.target.name}."
            cells.ask("'cars' is not a unit of length until the length of a car is known.", fix)
        self._note(f"counts cars of {self.file.car_length:g} {self.target.name}. Nothing was added for locomotives.")
        return Unit(unit.name, self.file.car_length * self.target.size)


class _Positions(_Figures):
    def _settle(self) -> None:
        has_parts = any(self.block.column_of(part) is not None for part in ("chains", "yards"))
        if has_parts and self.column.field == "position":
            self.unit = positions.MILES
            self._report(self.unit, "header")
        self._m_is_miles = "mile" in squash(self.title) or positions.counts_chains(self.cells)
        super()._settle()
        basis = self.block.columns[self.n].unit_from
        if self._m_is_miles and basis == "cells":
            self._report(self.source, basis)
        self.file.in_chains |= self.source is positions.MILES_AND_CHAINS
        settled = basis == "chosen" or self.title == self.column.header(self.file.bare_units)
        if self.source is not positions.MILES or settled:
            return
        if self.file.in_chains:
            self.source = positions.MILES_AND_CHAINS
            self._report(self.source, "assumed")
            self._note(f"was read as miles and chains, like the line. If it is not, set {self._switch('mi')}.")
        elif positions.may_be_chains(self.cells):
            other = f"If 5.72 is 5 miles 72 chains, set {self._switch('miles.chains')}."
            self._note(f"was read as decimal miles, but no fraction in it reaches .80. {other}")

    def read(self, cell: Any) -> positions.Mark:
        if self.source is positions.MILES_AND_CHAINS:
            cell = positions.in_miles_and_chains(cell)
        beside, label = _beside(cell), positions.label_of(cell)
        if beside == "m" and self._m_is_miles:
            miles = self.file.notation.read(cell, "mi")
            return positions.Mark(label, (positions.Post(convert(miles, positions.MILES, self.target)),), plain=True)
        if unit_beside(cell) is not None and (not beside or self.measure.find(beside)):
            return positions.Mark(label, (positions.Post(super().read(cell)),), plain=True)
        mark = positions.written_mark(cell, self.source, self.target)
        if not mark.posts and self.block.layout.name != "speed zones":
            fix = "Write one such as 12.5, A 12.5, 5m 72ch, 12+400 or 38.0 = 138.0."
            cells.refuse_cell(f"{cells.shown(cell)} is not a number or a milepost.", fix)
        return mark
