"""From a feed to the two documents."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import Any

from meetpass.formats.gtfs.feed import Feed
from meetpass.formats.gtfs.line import between, lay_out
from meetpass.formats.gtfs.runs import Run, meeting_places, timed_run
from meetpass.formats.gtfs.service import find_route, trips_on
from meetpass.formats.gtfs.stations import tidy_name
from meetpass.formats.gtfs.trips import read_trips
from meetpass.formats.sheets.cells import short_clock
from meetpass.formats.sheets.sheet import refuse_file
from meetpass.formats.sheets.source import Imported
from meetpass.problems import BadInput, Problem
from meetpass.railway.corridor import Corridor, Rules
from meetpass.railway.traffic import Traffic
from meetpass.railway.units import LENGTH_NAME, METRES_PER_DISTANCE, Units

_TRAIN_LENGTH: dict[Units, float] = {"imperial": 650, "metric": 200}
_TRAM_LENGTH: dict[Units, float] = {"imperial": 200, "metric": 60}
_TRAM_HEADWAY_MIN = 1
_COST_IN_MINUTES = {"delay_cost_per_hour": 60}


@dataclass(frozen=True)
class Choices:
    """What a feed does not say."""

    add_sidings: bool = False
    train_length: float | None = None
    headway_min: float | None = None
    start: str | None = None
    end: str | None = None
    encoding: str | None = None


def import_gtfs(data: bytes, route_id: str, day: date, units: Units, choices: Choices | None = None) -> Imported:
    """`corridor`, `traffic` and, unless they were added, `suggested_sidings`."""
    choices, notes = choices or Choices(), list[str]()
    feed = Feed(data, choices.encoding, notes)
    route = find_route(feed, route_id)
    trips = read_trips(feed, trips_on(feed, route["route_id"], day), notes)
    if choices.start is not None and choices.end is not None:
        trips = between(trips, choices.start, choices.end, notes)
    elif choices.start is not None or choices.end is not None:
        raise BadInput(Problem("from" if choices.start is None else "to", "It is missing.", "Give both from and to."))
    line = lay_out(trips, notes)
    if len(trips) > 20_000 or len(trips) * len(line) > 1_000_000:
        refuse_file("The route has too many trips that day.", "Choose another, or set from and to.")
    positions = {station.name: round(metres / METRES_PER_DISTANCE[units], 4) for station, metres in line.items()}
    runs = sorted((timed_run(trip, line) for trip in trips), key=lambda run: (run.start, run.id))

    tram = route["route_type"] in ("0", "900")
    length = (_TRAM_LENGTH if tram else _TRAIN_LENGTH)[units] if choices.train_length is None else choices.train_length
    usual_headway = _TRAM_HEADWAY_MIN if tram else Rules().headway_min
    headway = usual_headway if choices.headway_min is None else choices.headway_min
    if choices.train_length is None:
        notes.append(f"GTFS gives no train length: {length:g} {LENGTH_NAME[units]} was assumed.")
    if choices.headway_min is None:
        notes.append(f"GTFS gives no signalling: a headway of {headway:g} min was assumed.")
    meets = meeting_places(runs, list(positions))
    if meets:
        places = ", ".join(f"{name} ({count})" for name, count in meets.items())
        verb = "Sidings were added" if choices.add_sidings else "GTFS gives no sidings. They are suggested"
        notes.append(f"{verb} where opposing trains meet: {places}.")

    name = tidy_name(route["route_long_name"] or route["route_short_name"] or route["route_id"])
    kind = tidy_name(route["route_short_name"] or name)
    sidings = {place: {"sidings": [{"length": length}]} for place in meets if choices.add_sidings}
    corridor = {
        "name": name,
        "units": units,
        "locations": [{"id": place, "position": at, **sidings.get(place, {})} for place, at in positions.items()],
        "rules": {"headway_min": headway},
    }
    traffic = {
        "name": f"{name}, {day}",
        "units": units,
        "train_types": [{"id": kind, "max_speed": _top_speed(runs, positions), "length": length, **_COST_IN_MINUTES}],
        "trains": [_train(run, kind) for run in runs],
    }
    document: dict[str, Any] = {
        "corridor": Corridor.parse(corridor).to_json(),
        "traffic": Traffic.parse(traffic).to_json(),
    }
    if not choices.add_sidings:
        document["suggested_sidings"] = [
            {"location": place, "position": positions[place], "length": length, "meets": count}
            for place, count in meets.items()
        ]
    return Imported(document, list(dict.fromkeys(notes)))


def _train(run: Run, kind: str) -> dict[str, Any]:
    origin, *_, destination = run.times
    return {
        "id": run.id,
        "type": kind,
        "origin": origin,
        "destination": destination,
        "earliest_departure": short_clock(run.start),
        "due": short_clock(run.end),
        "running_times_s": [b[0] - a[1] for a, b in pairwise(run.times.values())],
        **({"stops": [_stop(run, place) for place in run.stops]} if run.stops else {}),
    }


def _stop(run: Run, place: str) -> dict[str, Any]:
    arrival, departure = run.times[place]
    published = {"earliest_departure": short_clock(departure)} if run.stops[place] else {}
    return {"location": place, "dwell_min": round((departure - arrival) / 60, 4), **published}


def _top_speed(runs: Iterable[Run], positions: dict[str, float]) -> int:
    """The best average over any section, to the next 5."""
    speeds = (
        abs(positions[b] - positions[a]) * 3600 / seconds
        for run in runs
        for a, b in pairwise(run.times)
        if (seconds := run.times[b][0] - run.times[a][1]) > 0
    )
    return min(1000, max(5, 5 * math.ceil(max(speeds, default=0) / 5)))
