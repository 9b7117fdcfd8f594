"""A train's stops and turnaround, from its own row or from a table of stops."""

import re
from collections import defaultdict
from collections.abc import Iterator

from meetpass.formats.documents.trains import layout as tables
from meetpass.formats.documents.trains.placing import Places
from meetpass.formats.sheets.cells import is_nothing
from meetpass.formats.sheets.reader import Reader
from meetpass.formats.sheets.tables.records import Record
from meetpass.problems import Problem, unknown

_MOST_STRAYS = 20


def add_stops(trains: list[Record], patterns: list[Record], reader: Reader, places: Places | None) -> None:
    _add_inline_stops([*trains, *patterns], places, reader.notes)
    stops = reader.records(tables.STOPS)
    for stop in stops:
        if is_nothing(stop.get("track")):
            stop.pop("track", None)
        reader.problems += name_track(stop)
    # One name may have a row for each of its days.
    owners = defaultdict(list)
    for train in trains:
        owners[train.get("id")].append(train)
    reader.problems += _attach(stops, "train", owners)
    labels = {row.pop("pattern", str(n)): [row] for n, row in enumerate(patterns, start=1)}
    stops = reader.records(tables.PATTERN_STOPS)
    reader.problems += _attach(stops, "pattern", labels)
    if len(labels) < len(patterns) and stops:
        reader.problems.append(Problem(patterns[0].place("pattern"), "Two patterns share a name.", "Rename one."))


def name_track(call: Record) -> Iterator[Problem]:
    if (said := call.pop("track", None)) is None:
        return
    if track := tables.track_named(said):
        call["track"] = track
    else:
        yield Problem(call.place("track"), "It is not a track.", "Write main, siding-1, siding-2…")


def _add_inline_stops(services: list[Record], places: Places | None, notes: list[str]) -> None:
    ends = {service.get(end) for service in services for end in ("origin", "destination")}
    has_semicolons = any(len(service.get("stops_at", [])) > 1 for service in services)

    def is_one_name(text: str) -> bool:
        if places:
            return places.find(text) is not None
        return has_semicolons or text in ends or bool(re.fullmatch(r"[^,]*, ?[A-Z]{2}", text))  # Portland, ME

    for service in services:
        dwell = {"dwell_min": service.pop("dwell_min")} if "dwell_min" in service else {}
        for text in service.pop("stops_at", []):
            names = [text] if is_one_name(text) else [name.strip() for name in text.split(",") if name.strip()]
            if len(names) > 1 and not places:
                notes.append("Commas were taken to part stops. If a name holds one, put semicolons between the stops.")
            service.setdefault("stops", []).extend(service.part(location=name, **dwell) for name in names)


def _attach(stops: list[Record], field: str, owners: dict[str | None, list[Record]]) -> Iterator[Problem]:
    strays: set[str] = set()
    for stop in stops:
        name = stop.pop(field, None)
        if name is None:
            yield from [] if field in stop.failed else [stop.empty(field)]
        elif name in owners:
            for n, owner in enumerate(owners[name][:7]):
                owner.setdefault("stops", []).append(stop.clone() if n else stop)
        elif name not in strays and len(strays) < _MOST_STRAYS:
            strays.add(name)
            yield unknown(stop.place(field), field, name, filter(None, owners))


def add_arrival_window(train: Record) -> None:
    """It is a stop at the destination."""
    window = train.split_off("end.")
    if window and "destination" in train:
        stops = train.setdefault("stops", [])
        if last := next((stop for stop in stops if stop.get("location") == train["destination"]), None):
            last.update(window | last)
        else:
            window["location"] = train["destination"]
            stops.append(window)


def add_turnarounds(trains: list[Record], notes: list[str]) -> None:
    names = {train.get("id") for train in trains}
    # Formed by may name sets, not trains.
    names_trains = any(train["after.train"] in names for train in trains if "after.train" in train)
    for train in trains:
        after = train.split_off("after.")
        if names_trains and "train" in after and (after["train"] in names or not is_nothing(after["train"])):
            train["after"] = after
        elif after:
            notes.append("A turnaround was not read where no column called After train names a train of the file.")
