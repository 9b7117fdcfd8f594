"""The tables of a GTFS zip file."""

import csv
import io
import math
import re
from collections.abc import Container, Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import IO, NoReturn

from meetpass.formats.sheets.archive import DAMAGE, open_archive
from meetpass.formats.sheets.delimited import find_separator
from meetpass.formats.sheets.sheet import MAX_BYTES, refuse_file
from meetpass.formats.sheets.text import decode
from meetpass.problems import BadInput, Problem

_MAX_UNPACKED = 2 * 2**30
_HEADER = "Its first row must name the columns as GTFS does."
_MAX_LINE = 100_000


@dataclass(frozen=True)
class Row:
    file: str
    number: int
    values: dict[str, str]

    def __getitem__(self, column: str) -> str:
        return self.values.get(column, "").strip()

    def refuse(self, column: str, message: str, fix: str = "Correct the feed.") -> NoReturn:
        raise BadInput(Problem(f"{self.file}, row {self.number}, column '{column}'", message, fix))

    def number_in(self, column: str) -> float | None:
        if not self[column]:
            return None
        try:
            value = float(self[column])
        except ValueError:
            value = math.nan
        return value if abs(value) < 1e12 else self.refuse(column, f"{self[column][:40]!r} is not a number.")

    def time_in(self, column: str) -> int | None:
        if not self[column]:
            return None
        if not (found := re.fullmatch(r"([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?", self[column])):
            self.refuse(column, f"{self[column][:40]!r} is not a time.", "Write HH:MM:SS.")
        return int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3] or 0)


class Feed:
    def __init__(self, data: bytes, encoding: str | None, notes: list[str]) -> None:
        self._archive = open_archive(data, _MAX_UNPACKED)
        self._encoding, self._notes = encoding, notes
        # Zipping a folder, rather than its files, puts them one level down.
        paths = {PurePosixPath(member.filename.lower()): member for member in self._archive.infolist()}
        folders = {path.parent for path in paths if path.name == "stop_times.txt"}
        if len(folders) != 1:
            refuse_file(f"It holds {'several' if folders else 'no'} stop_times.txt.", "Give one GTFS feed, zipped.")
        self._members = {path.name: member for path, member in paths.items() if path.parent in folders}

    def has(self, name: str) -> bool:
        return name in self._members

    def rows(self, name: str, *required: str, among: Container[str] | None = None) -> Iterator[Row]:
        """`among` keeps only the rows whose first required column is in it: a feed's stop times run to millions."""
        if not self.has(name):
            refuse_file(f"The feed has no {name}.", "Give a whole GTFS feed.")
        try:
            with self._open(name) as text:
                lines = iter(lambda: text.readline(_MAX_LINE), "")
                first = next((line for line in lines if line.strip()), "")
                separator = find_separator(first)
                header = [column.strip().lower() for column in next(csv.reader([first], delimiter=separator))]
                if first and (missing := [column for column in required if column not in header]):
                    raise BadInput(*(Problem(name, f"It has no column '{column}'.", _HEADER) for column in missing))
                key = header.index(required[0]) if first else 0
                for number, cells in enumerate(csv.reader(lines, delimiter=separator, skipinitialspace=True), start=2):
                    if len(cells) > key and cells[key].strip() and (among is None or cells[key].strip() in among):
                        yield Row(name, number, dict(zip(header, cells, strict=False)))
        except BadInput as error:
            raise BadInput(*(Problem(name, found.message, found.fix) for found in error.problems)) from None
        except (*DAMAGE, csv.Error):
            raise BadInput(Problem(name, "It is damaged, or is not UTF-8 text.", "Download the feed again.")) from None

    def _open(self, name: str) -> IO[str]:
        member = self._members[name]
        if member.file_size > MAX_BYTES:
            return io.TextIOWrapper(self._archive.open(member), encoding="utf-8-sig")
        return io.StringIO(decode(self._archive.read(member), self._encoding, self._notes), newline=None)
