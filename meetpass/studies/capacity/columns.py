"""Which column of a planner's own observations holds what."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from meetpass.documents import Document, Name
from meetpass.formats.sheets.headings import heading_key
from meetpass.problems import BadInput, Problem, unknown
from meetpass.railway.units import Units
from meetpass.simulator.mix import RESPONSE
from meetpass.studies.regression.cells import Rows, find_heading, headings_of

VOLUME, PASSENGERS, MIX, TYPE = "trains_per_day", "passenger_trains", "mix_percent", "type"
MEANINGS = {
    VOLUME: "trains a day",
    TYPE: "the train type",
    RESPONSE: "delay in minutes per 100 miles or km",
    PASSENGERS: "passenger trains a day",
    MIX: "one freight type's percentage of the freight",
}

# Of a heading's key. Anything less plain is for the user to name: a wrong guess would be a wrong capacity.
_A_DAY = r"(trains?_(per_|a_)?day|daily_trains|trains|tpd)"
_SPELLINGS = {
    VOLUME: rf"((total|all|number_of)_)?({_A_DAY}|(traffic|(traffic_|daily_)?volume)(_{_A_DAY})?)",
    TYPE: r"(train_)?(type|class|category)|type_of_train",
    RESPONSE: r"(?!.*(?<![a-z])(cost|h|hrs?|hours?|s|secs?|seconds)_)(?=.*delay).*(?<!\d)100(?!\d).*",
    PASSENGERS: rf"(passenger|psgr|pax)_{_A_DAY}",
    MIX: r"(freight_)?mix(_percent)?",
}
_PER_100: dict[Units, str] = {"imperial": r"100_?(train_)?mi(les?)?(_|$)", "metric": r"100_?(train_)?(km|kilomet)"}


class ObservationColumns(Document):
    """The headings of the observations' columns. Needed only for those that do not say plainly what they hold."""

    trains_per_day: Name | None = None
    """The column that counts the trains of all types, in both directions."""
    type: Name | None = None
    """The column that says which type of train a row's delay is of."""
    delay_per_100: Name | None = None
    """The column of mean delay, in minutes per 100 miles or km."""
    passenger_trains: Name | None = None
    """The column of passenger trains a day, if they vary."""
    mix_percent: Name | None = None
    """The column of one freight type's share of the freight, from 0 to 100, if it varies."""

    @property
    def named(self) -> dict[str, str]:
        return self.model_dump(exclude_none=True)


@dataclass(frozen=True)
class Columns:
    factors: dict[str, str]
    """The heading of each."""
    type: str | None
    delays: dict[str | None, str]
    """One heading, under None, if a column gives each row's type. Otherwise a heading for each type."""

    def standard(self, rows: Rows) -> Rows:
        return [
            {name: row[heading] for name, heading in self.factors.items()}
            | {TYPE: row[self.type] if self.type else kind, RESPONSE: row[delay]}
            for row in rows
            for kind, delay in self.delays.items()
        ]

    def headings_for(self, kind: str) -> dict[str, str]:
        return self.factors | {RESPONSE: self.delays[None if self.type else kind]}

    @property
    def units(self) -> Units | None:
        """Those of the distance that delay is per 100 of, if its headings say."""
        keys = [heading_key(heading) for heading in self.delays.values()]
        return next((units for units, said in _PER_100.items() if all(re.search(said, key) for key in keys)), None)

    def notes(self, rows: Rows) -> Iterator[str]:
        read = [(heading, MEANINGS[name]) for name, heading in self.factors.items() if name in MEANINGS]
        read += [(heading, f"the delay of '{kind}'" if kind else "delay") for kind, heading in self.delays.items()]
        if not self.type or any(heading_key(heading) not in MEANINGS for heading, _ in read):
            yield f"The observations were read with {', '.join(f'{heading!r} as {what}' for heading, what in read)}."
        used = {self.type, *self.factors.values(), *self.delays.values()}
        if unused := [name for name in headings_of(rows) if name not in used and _may_matter(rows, name)]:
            yield (
                f"The fit ignores {', '.join(map(repr, unused[:10]))}, so rows that differ there were pooled. If one "
                "affects delay, give it and today's value of it in options.other_factors."
            )


def _may_matter(rows: Rows, heading: str) -> bool:
    """Numbers that vary, or labels that put the rows in groups."""
    cells = {row.get(heading) for row in rows} - {None}
    return len(cells) > 1 and (len(cells) <= len(rows) / 2 or not any(isinstance(cell, str) for cell in cells))


def no_column(name: str) -> Problem:
    fix = f"Add one, or say which it is in options.observation_columns.{name}."
    return Problem("observations", f"No heading says that its column holds {MEANINGS[name]}.", fix)


def find_columns(rows: Rows, chosen: ObservationColumns, others: Sequence[str], types: Sequence[str]) -> Columns:
    """Raises `BadInput`, with fields relative to the options."""
    if repeated := [name for name in others if name in MEANINGS]:
        raise BadInput(Problem("other_factors", f"'{repeated[0]}' has a meaning of its own.", "Remove it here."))
    if not rows:
        return Columns({VOLUME: VOLUME}, TYPE, {None: RESPONSE})
    free = [heading for heading in headings_of(rows) if any(row.get(heading) is not None for row in rows)]
    found: dict[str, str] = {}
    asked = [(name, given, f"observation_columns.{name}") for name, given in chosen.named.items()]
    for name, given, field in [*asked, *((name, name, "other_factors") for name in others)]:
        if (heading := find_heading(given, free)) is None:
            raise BadInput(unknown(field, "unused column", given, free))
        found[name] = heading
        free.remove(heading)
    found = {name: name for name in MEANINGS if name in free} | found
    # Rows that already have our own names mean no more than they say.
    alike = {} if {VOLUME, TYPE, RESPONSE} <= set(free) else _alike(free, found)
    delays = [found.pop(RESPONSE)] if RESPONSE in found else alike.pop(RESPONSE, [])
    found |= {name: _only(name, headings) for name, headings in alike.items() if headings}
    if VOLUME not in found:
        raise BadInput(no_column(VOLUME))
    kind = found.pop(TYPE, None) or _naming_types(rows, free, types)
    factors = {name: found[name] for name in (VOLUME, PASSENGERS, MIX, *others) if name in found}
    return Columns(factors, kind, {None: _only(RESPONSE, delays)} if kind else _delay_of_each(types, delays))


def _alike(free: list[str], found: dict[str, str]) -> dict[str, list[str]]:
    return {
        name: [heading for heading in free if re.fullmatch(spelling, heading_key(heading))]
        for name, spelling in _SPELLINGS.items()
        if name not in found
    }


def _naming_types(rows: Rows, free: list[str], types: Sequence[str]) -> str | None:
    """A column of types may be headed anything. Missing it would pool the delays of all types."""
    wanted = {kind.casefold() for kind in types}
    return next((own for own in free if any(str(row.get(own)).casefold() in wanted for row in rows)), None)


def _only(name: str, headings: list[str]) -> str:
    if len(headings) > 1:
        message = f"Both '{headings[0]}' and '{headings[1]}' may hold {MEANINGS[name]}."
        raise BadInput(Problem(f"observation_columns.{name}", message, "Name the one that does."))
    if not headings:
        raise BadInput(no_column(name))
    return headings[0]


def _delay_of_each(types: Sequence[str], delays: list[str]) -> dict[str | None, str]:
    """With no column of types, each type has a column of delay that names it. A lone type's need not."""
    if not delays or len(types) == len(delays) == 1:
        return {types[0]: _only(RESPONSE, delays)}
    naming = {kind: [own for own in delays if f"_{heading_key(kind)}_" in f"_{heading_key(own)}_"] for kind in types}
    for kind, headings in naming.items():
        if len(headings) != 1:
            message = f"No column gives the train type, and {len(headings)} columns of delay name '{kind}'."
            fix = "Give each type one, or name the column of types in options.observation_columns.type."
            raise BadInput(Problem("observations", message, fix))
    return {kind: headings[0] for kind, headings in naming.items()}
