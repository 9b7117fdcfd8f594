"""Traffic from a spreadsheet."""

from collections.abc import Iterator

from meetpass.formats.documents import traffic_layout as tables
from meetpass.formats.documents.days import count_days, early_arrival
from meetpass.formats.sheets.cells import plain
from meetpass.formats.sheets.reader import Reader
from meetpass.formats.sheets.records import Record
from meetpass.formats.sheets.source import NO_HINTS, Hints, Imported
from meetpass.problems import Problem, unknown
from meetpass.railway.traffic import Traffic
from meetpass.railway.units import Units


def import_traffic(data: bytes, units: Units | None = None, hints: Hints = NO_HINTS) -> Imported:
    reader = Reader(data, tables.TRAFFIC, units, hints)
    types, trains, patterns = map(reader.records, (tables.TYPES, tables.TRAINS, tables.PATTERNS))
    for service in [*trains, *patterns]:
        service.nest("after")
        dwell = {"dwell_min": service.pop("dwell_min")} if "dwell_min" in service else {}
        for place in service.pop("stops_at", []):
            stop = Record(service.block, service.row)
            stop.update(location=place, **dwell)
            service.setdefault("stops", []).append(stop)
    reader.problems += _attach_stops(reader.records(tables.STOPS), "train", {row.get("id"): row for row in trains})
    labels = {row.pop("pattern", str(n)): row for n, row in enumerate(patterns, start=1)}
    reader.problems += _attach_stops(reader.records(tables.PATTERN_STOPS), "pattern", labels)
    if len(labels) < len(patterns) and reader.records(tables.PATTERN_STOPS):
        reader.problems.append(Problem(patterns[0].place("pattern"), "Two patterns share a name.", "Rename one."))
    reader.problems += count_days(trains, reader.notes)
    if not reader.as_written:
        reader.problems += [problem for train in trains for problem in early_arrival(train)]
    reader.problems += _gather_types([*trains, *patterns], types, reader.notes)
    if not trains and not patterns:
        reader.notes.append("The file lists no trains and no patterns.")
    for kind in types:
        if "consist" in kind and any(field.startswith("consist.") for field in kind):
            reader.problems.append(Problem(kind.place("consist"), "The row also gives vehicles.", "Keep one or other."))
        kind.nest("consist")
    return reader.finish(Traffic, {"train_types": types, "trains": trains, "patterns": patterns})


def _attach_stops(stops: list[Record], field: str, owners: dict[str | None, Record]) -> Iterator[Problem]:
    strays: set[str] = set()
    for stop in stops:
        owner = stop.pop(field, None)
        if owner is None:
            yield from [] if field in stop.failed else [stop.empty(field)]
        elif owner in owners:
            owners[owner].setdefault("stops", []).append(stop)
        elif owner not in strays and len(strays) < 20:
            strays.add(owner)
            yield unknown(stop.place(field), field, owner, filter(None, owners))


def _gather_types(services: list[Record], types: list[Record], notes: list[str]) -> Iterator[Problem]:
    """Add to `types` those that trains describe in their own rows."""
    known = {kind.get("id"): kind for kind in types}
    givers: dict[tuple[str, str], Record] = {}
    unnamed: dict[str, str] = {}
    for service in services:
        own = service.split_off("of_type.")
        if "type" not in service and own and "type" not in service.failed:
            if service.has_column("type"):
                continue  # an empty cell, which validation reports
            service["type"] = unnamed.setdefault(repr(sorted(own.items())), f"type-{len(unnamed) + 1}")
            notes.append("There is no Type column, so trains with the same figures were given the same type.")
        if (name := service.get("type")) is None:
            continue
        if name not in known:
            if twin := next((other for other in known if other and _fold(other) == _fold(name)), None):
                notes.append(f"The type '{name}' was read as '{twin}'.")
                name = service["type"] = twin
            elif len(known) > 500:
                yield Problem(service.place("type"), "There are over 500 types, the limit.", "Let trains share them.")
                return
            elif not (own or own.failed or service.has_column("of_type.max_speed")):
                yield _undescribed(service, [kind["id"] for kind in types if "id" in kind])
                known[name] = own
            else:
                types.append(known.setdefault(name, own))
                own["id"] = name
        kind = known[name]
        kind.failed |= own.failed
        for field, value in own.items():
            giver = givers.setdefault((name, field), kind if field in kind else own)
            if kind.setdefault(field, value) != value:
                message = f"It is {value}, but {giver.block.place(giver.row)} gives the type '{name}' {kind[field]}."
                fix = "Give this train a type of its own, or remove the Type column to have types made for you."
                yield Problem(own.place(field), message, fix)


def _fold(name: str) -> str:
    return plain(name).rstrip(".")


def _undescribed(service: Record, listed: list[str]) -> Problem:
    if listed:
        return unknown(service.place("type"), "train type", service["type"], listed)
    fix = "Add the columns Max speed and Length, or a table of train types."
    return Problem(service.place("type"), f"Nothing says how fast or long '{service['type']}' is.", fix)
