"""What a table's columns are called, and what they hold."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

from meetpass.formats.sheets.measures import Measure, Unit, squash, words
from meetpass.railway.units import Units


@dataclass(frozen=True, eq=False)
class Column:
    field: str
    """Its place in the document, with dots for nested objects."""
    names: str
    """Its headers, between commas. We write the first. One that ends in ? gives way to any other."""
    holds: Literal["text", "number", "count", "flag", "time", "date"] | Measure = "text"
    many: bool = False
    """A cell lists several values."""
    choices: tuple[str, ...] = ()
    always: bool = False
    """Written even when it is empty."""
    as_flag: str | None = None
    """The field that it stands for when its cells are yes and no, as those under a bare `Siding` may be."""

    @property
    def name(self) -> str:
        return self.names.split(",")[0].removesuffix("?")

    @property
    def measure(self) -> Measure | None:
        return self.holds if isinstance(self.holds, Measure) else None

    def header(self, units: Units) -> str:
        return f"{self.name} ({self.measure.unit(units).name})" if self.measure else self.name


class Match(NamedTuple):
    column: Column
    weak: bool
    unit: Unit | None = None
    stray: str = ""
    """What stood where a unit should, and is not one."""


@dataclass(frozen=True, eq=False)
class Layout:
    names: str
    """What its sheet is called, between commas. We write the first."""
    columns: list[Column]
    required: list[str]
    """Fields that need a column; `a|b` needs either."""
    main: bool = False
    """Known by its header, whatever its sheet is called and whichever other columns it has."""
    most_rows: int = 20_000

    @property
    def name(self) -> str:
        return self.names.split(",")[0]

    def is_called(self, name: str | None) -> bool:
        return name is not None and squash(name) in map(squash, self.names.split(","))

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.field == name)

    def missing(self, fields: set[str]) -> list[Column]:
        return [self.column(need.split("|")[0]) for need in self.required if fields.isdisjoint(need.split("|"))]

    @cached_property
    def spellings(self) -> dict[str, Match]:
        found = {squash(column.field): Match(column, weak=True) for column in self.columns}
        for column in self.columns:
            found |= {squash(name): Match(column, name.endswith("?")) for name in column.names.split(",")}
        return found


@lru_cache(maxsize=4096)
def match(layout: Layout, header: str) -> Match | None:
    """The column that a header names, with the unit that follows or is implied: `Siding length (ft)`, `Milepost`."""
    name, *bracketed = re.split(r"[(\[]", header, maxsplit=1)
    parts, aside = words(name), "".join(bracketed).strip(")] ")
    whole = [*parts, *words(aside)]
    for cut in range(min(len(whole), 8), 0, -1):
        if (found := layout.spellings.get("".join(whole[:cut]))) is None:
            continue
        measure, rest = found.column.measure, "".join(whole[cut:])
        if measure and rest and (unit := measure.find(rest)):
            return found._replace(unit=unit)
        if rest in ("", "optional", "required"):
            return found._replace(unit=next(filter(None, map(measure.find, whole)), None) if measure else None)
        if cut == len(parts):
            return found._replace(stray=aside if measure else "")
    return None
