"""Train types: from a table of their own, from the trains' rows, or from both."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import ROUND_CEILING, Context
from typing import Any

from meetpass.formats.documents.trains import layout as tables
from meetpass.formats.sheets.cells import plain
from meetpass.formats.sheets.reader import Reader
from meetpass.formats.sheets.tables.records import Record
from meetpass.problems import Problem, unknown
from meetpass.railway.train_type import TrainType
from meetpass.railway.units import LENGTH_NAME, SPEED_NAME

_MOST_TYPES = 500


class Types:
    """`spellings` are names that the line's speed zones use, which a type takes if it differs only in case."""

    def __init__(self, reader: Reader, spellings: list[str]) -> None:
        self._reader, self._spellings = reader, {_fold(name): name for name in spellings}
        self.rows = reader.records(tables.TYPES)
        self.made_from: dict[str, Record] = {}
        """For each type that was made for a train with figures of its own, the one that the file gave it."""
        self._listed = {kind.get("id"): kind for kind in self.rows}
        self._nest()
        for kind in self.rows:
            if (name := self._spellings.get(_fold(kind.get("id", "")))) and name not in self._listed:
                self._listed[name] = self._listed.pop(kind["id"])
                kind["id"] = name

    def gather(self, services: list[Record], defaults: dict[str, float], is_timetable: bool) -> None:
        """Add the types that trains describe in their own rows. Those of a timetable need not be described."""
        members: dict[str, list[tuple[Record, Record]]] = defaultdict(list)
        names = self._spellings | {_fold(name): name for name in reversed(self._listed) if name}
        unnamed: dict[str, str] = {}
        for service in services:
            own = service.split_off("of_type.")
            self._name_type(service, own, unnamed, is_timetable)
            if (name := service.get("type")) is None:
                continue
            if name not in self._listed and (twin := names.setdefault(_fold(name), name)) != name:
                self._reader.notes.append(f"The type '{name}' was read as '{twin}'.")
                name = service["type"] = twin
            members[name].append((service, own))
        if len(members) > _MOST_TYPES:
            self._reader.refuse(
                [Problem("file", f"There are over {_MOST_TYPES} types, the limit.", "Let trains share them.")]
            )
        self._round_lengths_if_too_many(members)
        for name, rows in members.items():
            self._reader.problems += self._describe(name, rows, defaults, is_timetable)

    def note_unpriced(self, trains: list[Record]) -> None:
        ranked = [train.pop("priority") for train in trains if "priority" in train]
        unpriced = [str(kind.get("id")) for kind in self.rows if "delay_cost_per_hour" not in kind]
        if unpriced:
            names = ", ".join(unpriced[:5]) + ", …" * (len(unpriced) > 5)
            default = TrainType.model_fields["delay_cost_per_hour"].default
            self._reader.notes.append(
                f"No delay cost is given for {names}, so delay is priced at the default of {default} an hour, which is "
                "too little to weigh against the cost of a siding. Add a column called Delay cost."
            )
        if ranked:
            self._reader.notes.append("Priority was not used: the train whose delay costs more goes first.")

    def _name_type(self, service: Record, own: Record, unnamed: dict[str, str], is_timetable: bool) -> None:
        if "type" in service or "type" in service.failed or (service.has_column("type") and not is_timetable):
            return  # an empty cell is reported by validation
        listed = [kind for kind in self.rows if "id" in kind and "max_speed" in kind]
        if not own and listed and (len(listed) == 1 or service.block.layout is tables.PATTERNS):
            service["type"] = min(listed, key=lambda kind: kind["max_speed"])["id"]
            which = "only" if len(listed) == 1 else "slowest"
            table = service.block.layout.name
            self._reader.notes.append(
                f"The {table} table has no Type column, so the {which} type, '{service['type']}', was used. "
                "Add one to choose."
            )
        elif own or own.failed or (is_timetable and not listed):
            service["type"] = unnamed.setdefault(repr(sorted(own.items())), f"type-{len(unnamed) + 1}")
            if own:
                self._reader.notes.append(
                    "There is no Type column, so trains with the same figures were given the same type."
                )

    def _describe(
        self, name: str, rows: list[tuple[Record, Record]], defaults: dict[str, float], is_timetable: bool
    ) -> Iterator[Problem]:
        first, figures = rows[0]
        kind = self._listed.get(name)
        if kind is None:
            described = any(own or own.failed for _, own in rows) or first.has_column("of_type.max_speed")
            if not described and (self._listed or not is_timetable):
                yield _undescribed(first, list(filter(None, self._listed)))
                return
            self.rows.append(kind := figures.clone())
            kind["id"] = name
        stated = set(self._listed.get(name, ()))
        for _, own in rows:
            kind.failed |= own.failed
            kind.update(own | kind)
        self._fill_in(kind, defaults)
        differing = {field for _, own in rows for field, value in own.items() if value != kind[field]}
        if differing:
            for _, own in rows:
                yield from (own.empty(field) for field in sorted(differing - stated - own.keys() - own.failed))
            self._split(kind, rows, differing)

    def _fill_in(self, kind: Record, defaults: dict[str, float]) -> None:
        lacking = {field: value for field, value in defaults.items() if field not in {*kind, *kind.failed}}
        kind.update(lacking)
        units = self._reader.units
        if "length" in lacking:
            self._reader.notes.append(
                f"Trains with no length were taken to be {lacking['length']:g} {LENGTH_NAME[units]} long, "
                "which decides "
                "the sidings that they fit. Give each a Length, or set train_length."
            )
        if "max_speed" in lacking:
            self._reader.notes.append(
                f"Trains with no Max speed were given {lacking['max_speed']:g} {SPEED_NAME[units]}. "
                "Their running times are the timetable's all the same."
            )

    def _split(self, kind: Record, rows: list[tuple[Record, Record]], differing: set[str]) -> None:
        """A type has one length and one speed, so a train with its own needs a type of its own."""
        name, is_listed = kind["id"], kind["id"] in self._listed
        made: dict[tuple[Any, ...], str] = {}
        for service, own in rows:
            figures = tuple((kind | own)[field] for field in sorted(differing))
            if is_listed and all(value == kind[field] for field, value in own.items()):
                continue
            if figures not in made:
                length = f"{figures[0]:.10g} {LENGTH_NAME[self._reader.units]}" if differing == {"length"} else ""
                made[figures] = f"{name[:80]} {length or f'({len(made) + 1})'}"
                self.rows.append(variant := own.clone())
                variant.update(kind | own | {"id": made[figures]})
                variant.failed |= kind.failed
                self.made_from[made[figures]] = kind
            service["type"] = made[figures]
        if not is_listed:
            self.rows[:] = [row for row in self.rows if row is not kind]
        what = " and ".join(tables.TYPES.column(field).name.lower() for field in sorted(differing))
        self._reader.notes.append(
            f"Trains of the type '{name}' differ in {what}, "
            f"so each keeps its own in a type such as '{next(iter(made.values()))}'. "
            f"If the line has speed zones for '{name}', set corridor to it."
        )

    def _round_lengths_if_too_many(self, members: dict[str, list[tuple[Record, Record]]]) -> None:
        owns = [(name, own) for name, rows in members.items() for _, own in rows if "length" in own]
        if len({(name, own["length"]) for name, own in owns}) + len(self.rows) > _MOST_TYPES:
            upwards = Context(prec=2, rounding=ROUND_CEILING)
            for _, own in owns:
                own["length"] = float(upwards.create_decimal(str(own["length"])))
            self._reader.notes.append(f"Lengths were rounded up to two digits, to keep within {_MOST_TYPES} types.")

    def _nest(self) -> None:
        curves = defaultdict(list)
        for point in self._reader.records(tables.TRACTIVE_EFFORT):
            if (name := point.pop("type", None)) in self._listed and name:
                curves[name].append(point)
            elif "type" not in point.failed:
                stray = name and unknown(point.place("type"), "train type", name, filter(None, self._listed))
                self._reader.problems.append(stray or point.empty("type"))
        for kind in self.rows:
            if "consist" in kind and any(field.startswith("consist.") for field in kind):
                self._reader.problems.append(
                    Problem(kind.place("consist"), "The row also gives vehicles.", "Keep one or other.")
                )
            kind.nest("consist")
            self._nest_dynamics(kind, curves.get(kind.get("id")))

    def _nest_dynamics(self, kind: Record, curve: list[Record] | None) -> None:
        dynamics = kind.split_off("dynamics.")
        if curve is None:
            if dynamics:
                self._reader.notes.append(
                    f"The type '{kind.get('id')}' has no rows in a table of tractive effort, so its mass, "
                    "resistance and braking were not used."
                )
            return
        self._reader.problems += [dynamics.empty(term) for term in "abc" if term not in {*dynamics, *dynamics.failed}]
        dynamics.update(resistance_kn=[dynamics.pop(term, 0) for term in "abc"], tractive_effort=curve)
        kind["dynamics"] = dynamics


def _fold(name: str) -> str:
    return plain(name).rstrip(".")


def _undescribed(service: Record, listed: list[str]) -> Problem:
    if listed:
        return unknown(service.place("type"), "train type", service["type"], listed)
    fix = "Add the columns Max speed and Length, or a table of train types."
    return Problem(service.place("type"), f"Nothing says how fast or long '{service['type']}' is.", fix)
