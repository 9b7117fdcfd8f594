"""One grid as a plain table."""

import re
from collections.abc import Iterable
from typing import Any

from meetpass.formats.documents.grid.cells import event_in, is_clock, is_timed, times_in
from meetpass.formats.documents.grid.sheet import GridSheet, Source
from meetpass.formats.documents.grid.stations import station_rows
from meetpass.formats.documents.trains import layout as tables
from meetpass.formats.sheets.sheet import Line, Sheet, line
from meetpass.formats.sheets.tables.choices import Choices
from meetpass.formats.sheets.tables.layout import match
from meetpass.formats.sheets.values.weekdays import read_days

_OF_THE_SIDE = ("location", "position", "event", "time")
_NO_ROW = Line(0, [])


def labels(sheet: Sheet, row: Line, choices: Choices) -> dict[int, str]:
    """The cells of a row that are names of ours, with the field that each names."""
    texts = (n for n, cell in enumerate(row.cells) if isinstance(cell, str) and cell.lstrip()[0].isalpha())
    found = ((n, choices.match(tables.GRID_OF_TRAFFIC, sheet, row, n)) for n in texts)
    return {n: named.column.field for n, named in found if named}


class Grid:
    def __init__(self, sheet: Sheet, choices: Choices, head: list[Line], body: list[Line]) -> None:
        self._sheet, self._choices, self._body = sheet, choices, body
        self._captions = [row for row in head if row.only_text and row.cell(0) is not None]
        self._head = [row for row in head if row not in self._captions]
        self._width = max(len(row.cells) for row in body)
        clocks = {n for n in range(self._width) if any(is_clock(row.cell(n)) for row in body)}
        self._labels = {
            row.number: {n: field for n, field in labels(sheet, row, choices).items() if n not in clocks}
            for row in self._head
        }
        # The first row, and the first cell in it, to name each field.
        self._named = {
            field: (row, n) for row in self._head[::-1] for n, field in reversed(self._labels[row.number].items())
        }
        blank_corner = next((row for row in self._head if row.cell(0) is None), _NO_ROW)
        self._ids = (self._named.get("train") or self._named.get("location") or (blank_corner,))[0]
        self._events = next(filter(self._is_row_of_events, self._head), _NO_ROW)
        self._ignored: list[Any] = []
        self._trains = self._train_columns()
        self._columns = {n for group in self._trains.values() for n in group}
        self._rows = station_rows(body, self._columns, {field: n for field, (_, n) in self._named.items()})
        self._about = [(row, label) for row in self._head if (label := self._label(row))]

    def is_sure(self, turned: bool = False) -> bool:
        """Or else it may be a list of trains, whose headers we do not know."""
        trains = [self._ids.cell(n) for n in self._trains]
        stations = {row.station for row in self._rows}
        if self._ids is _NO_ROW or not trains or len(stations) < 2:
            return False
        of_a_list = any(map(_heads_times_of_a_list, stations))
        if turned and (of_a_list or not all(self._labels[row.number] for row, _ in self._about)):
            return False
        if self._events is not _NO_ROW or any(row.event for row in self._rows):
            return True
        if of_a_list or any(map(_heads_times_of_a_list, trains)) or (turned and len(stations) < 3):
            return False
        return "location" in self._named or (_mostly_numbered(trains) and not _mostly_numbered(stations))

    def rewritten(self) -> GridSheet:
        """What the head says of a train goes in its first row."""
        ids, about = self._ids, self._about
        if "train" not in self._named:
            about = [(ids, "Train"), *about]
        row, n = self._named.get("location", (Line(0, ["Location"]), 0))
        tracks = ["Track"] * any(row.event == "track" for row in self._rows)
        header = [*(label for _, label in about), row.cell(n), "Position", "Arr/dep", "Time", *tracks, *self._ignored]
        caption = [row for row in self._captions if row.number < ids.number][-1:]
        grid = GridSheet(self._sheet.name, [*caption, Line(ids.number, header)], self._sheet.separator)
        grid.head_rows = {" ".join(str(label).split()): row.number for row, label in about}
        for first, columns in self._trains.items():
            start = [row.cell(first) for row, _ in about]
            for source, cells in self._calls(columns):
                number = ids.number + len(grid.lines)
                grid.sources[number] = Source(source, first, str(ids.cell(first) or first + 1).strip())
                grid.lines.append(line(number, [*start, *cells]))
                start = [None] * len(about)
        return grid

    def _is_row_of_events(self, row: Line) -> bool:
        return row is not self._ids and {"arr", "dep"} <= set(map(event_in, row.cells))

    def _train_columns(self) -> dict[int, list[int]]:
        """Each train's columns, by the first of them. It has two where arrivals and departures stand side by side."""
        trains: dict[int, list[int]] = {}
        ids, labelled = self._ids, {n for found in self._labels.values() for n in found}
        for n in range(self._width):
            cells = [row.cell(n) for row in self._body]
            choice = self._choices.column(self._sheet, ids, n)
            if choice and choice.ignores:
                self._ignored.append(ids.cell(n))
            elif n in labelled or not any(map(is_timed, cells)):
                continue
            elif event_in(self._events.cell(n)) and n - 1 in trains and ids.cell(n) in (None, ids.cell(n - 1)):
                trains[n - 1].append(n)
            elif ids.cell(n) is not None or any(map(is_clock, cells)):
                trains[n] = [n]
        return trains

    def _label(self, row: Line) -> Any:
        """What a row of the head says of each train, if anything."""
        known = self._labels[row.number]
        if row is self._events or all(row.cell(n) is None for n in self._columns):
            return None
        if known or row is self._ids:
            return next((row.cell(n) for n, field in known.items() if field not in _OF_THE_SIDE), None)
        side = (cell for n, cell in enumerate(row.cells) if isinstance(cell, str) and n not in self._columns)
        said = [row.cell(n) for n in self._columns if row.cell(n) is not None]
        are_days = "days" not in self._named and all(isinstance(cell, str) and read_days(cell) for cell in said)
        return next(side, "Days" if are_days else f"Row {row.number}")

    def _calls(self, columns: list[int]) -> list[tuple[int, list[Any]]]:
        """One train's rows from its first time to its last, with the stations that it passes at no stated time."""
        calls: list[tuple[int, list[Any]]] = []
        timed = set()
        for row, station, position, event in self._rows:
            if event == "track":
                entries = [[None, None, row.cell(columns[0])]]
            elif entries := [
                [own or event_in(self._events.cell(n)) or event, time]
                for n in columns
                for own, time in times_in(row.cell(n))
            ]:
                timed.add(station)
            calls += [(row.number, [station, position, *entry]) for entry in entries or [[]]]
        calls = [
            (number, cells) for number, cells in calls if cells[0] not in timed or any(c is not None for c in cells[2:])
        ]
        kept = [n for n, (_, cells) in enumerate(calls) if cells[0] in timed]
        return calls[kept[0] : kept[-1] + 1] if kept else []


def _mostly_numbered(names: Iterable[Any]) -> bool:
    numbered = [bool(re.search(r"\d", str(name))) for name in names]
    return sum(numbered) * 2 > len(numbered)


def _heads_times_of_a_list(name: Any) -> bool:
    found = match(tables.TRAINS, str(name)[:100])
    return found is not None and found.column.holds == "time"
