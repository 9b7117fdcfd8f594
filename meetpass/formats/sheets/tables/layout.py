"""What a table's columns are called, and what they hold."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property, lru_cache
from typing import Any, Literal, NamedTuple

from meetpass.formats.sheets.measures import TIME_OF_DAY, Measure, Unit, squash, unaccented, words
from meetpass.formats.sheets.readings import Basis, ColumnOffer, TableOffer
from meetpass.railway.units import Units

# Beside a name that we know, these words make it the name of something else: `Yard (limits)`, `Length (platform)`.
_SOMETHING_ELSE = re.compile(
    r"\b(platforms?|sections?|blocks?|bridges?|tunnels?|spurs?|limits|proposed|planned|future|former|disused)\b"
)


@dataclass(frozen=True, eq=False)
class Column:
    field: str
    """Its place in the document, with dots for nested objects."""
    names: str
    """Its headers, between commas. We write the first. One that ends in ? gives way to any other."""
    holds: Literal["text", "number", "count", "flag", "time", "date", "days", "as is"] | Measure = "text"
    also: str = ""
    """Rarer headers, and those of other languages, which give way to all the rest. * stands for any ending."""
    many: bool = False
    """A cell lists several values."""
    choices: tuple[str, ...] = ()
    always: bool = False
    """Written even when it is empty."""
    minor: bool = False
    """A header that only resembles one of its own is not taken for a misspelling."""
    dispensable: bool = False
    """A cell that cannot be read is noted, and does not refuse the file."""
    repeats: bool = False
    """A table may have several, and the field holds their values by header."""
    really: Callable[[list[Any]], str | None] | None = None
    """The field that cells such as these are for, if any: a bare `Siding` may hold lengths, or yes and no."""
    second: tuple[str, str] | None = None
    """Headers, and the field that they give instead if another column gives this one: `Miles` beside `MP`."""

    @property
    def name(self) -> str:
        return self.names.split(",")[0].removesuffix("?")

    @property
    def measure(self) -> Measure | None:
        return self.holds if isinstance(self.holds, Measure) else None

    @property
    def units(self) -> Measure | None:
        """What may follow its name."""
        return TIME_OF_DAY if self.holds == "time" else self.measure

    def header(self, units: Units) -> str:
        return f"{self.name} ({self.measure.unit(units).name})" if self.measure else self.name


class Claim(IntEnum):
    """Of two columns that could give a field, the one with the lower claim does."""

    CHOSEN, CLEAR, WEAK, RARE = range(4)


class Match(NamedTuple):
    column: Column
    claim: Claim
    unit: Unit | None = None
    stray: str = ""
    """What stood where a unit should, and is not one."""
    name_from: Basis = "header"
    unit_from: Basis = "header"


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
    called: str = ""
    """A pattern for other names of its sheet."""
    insists: bool = True
    """A sheet with one of its own names that lacks its columns is a fault, and not some other table."""
    needs_name: bool = False
    """Its header alone does not say what it is."""
    heading: str = ""
    """A pattern for a row of one cell that only heads the rows below it."""
    sheets_add_up: Callable[[list[str]], bool] | None = None
    """Whether sheets with these names are parts of one table, and not alternatives."""

    @property
    def name(self) -> str:
        return self.names.split(",")[0]

    def is_called(self, name: str | None, *, exactly: bool = False) -> bool:
        if name is None or len(name) > 100:
            return False
        by_pattern = self.called and not exactly and re.fullmatch(self.called, " ".join(words(name)))
        return squash(name) in map(squash, self.names.split(",")) or bool(by_pattern)

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.field == name)

    def missing(self, fields: set[str]) -> list[Column]:
        return [self.column(need.split("|")[0]) for need in self.required if fields.isdisjoint(need.split("|"))]

    def offer(self) -> TableOffer:
        columns = [ColumnOffer(name=c.name, units=c.units.names if c.units else []) for c in self.columns]
        return TableOffer(name=self.name, columns=columns)

    @cached_property
    def spellings(self) -> dict[str, Match]:
        found = {}
        for column in self.columns:
            for name in filter(None, column.also.split(",")):
                found[squash(unaccented(name)) + "*" * name.endswith("*")] = Match(column, Claim.RARE)
        found |= {
            squash(column.field): Match(column, Claim.RARE if column.minor else Claim.WEAK) for column in self.columns
        }
        for column in self.columns:
            for name in column.names.split(","):
                claim = Claim.RARE if column.minor else Claim.WEAK if name.endswith("?") else Claim.CLEAR
                found[squash(name)] = Match(column, claim)
        return found


def is_something_else(text: str) -> bool:
    return bool(_SOMETHING_ELSE.search(text.casefold()))


@lru_cache(maxsize=4096)
def match(layout: Layout, header: str) -> Match | None:
    """The column that a header names, with the unit that follows or is implied: `Siding length (ft)`, `Milepost`."""
    name, *bracketed = re.split(r"[(\[]", unaccented(header), maxsplit=1)
    parts, aside = words(name), "".join(bracketed).strip(")] ")
    whole = [*parts, *words(aside)]
    for cut in range(min(len(whole), 8), 0, -1):
        start, rest = "".join(whole[:cut]), "".join(whole[cut:])
        if (found := layout.spellings.get(start) or layout.spellings.get(start + "*")) is None:
            continue
        units, measure = found.column.units, found.column.measure
        if units and rest and (unit := units.find(rest)):
            return found._replace(unit=unit)
        if rest in ("", "optional", "required") or start + "*" in layout.spellings:
            implied = filter(None, map(measure.find, [aside, start, *whole])) if measure else iter(())
            return found._replace(unit=next(implied, None))
        if cut == len(parts) and not is_something_else(aside):
            return found._replace(stray=aside if measure else "")
    return None
