"""Runs as the traffic's trains, and as the published timetable."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from meetpass.formats.gtfs.trains.runs import Run
from meetpass.formats.sheets.cells import short_clock
from meetpass.railway.clock import clock
from meetpass.railway.plan import track_name


def as_train(run: Run, kind: str, after: dict[str, Any] | None) -> dict[str, Any]:
    stops = [_stop(run, place) for place in run.times if place in run.stops]
    return {
        "id": run.id,
        "type": kind,
        "origin": run.origin,
        "destination": run.destination,
        "earliest_departure": short_clock(run.start),
        "due": short_clock(run.end),
        "running_times_s": [b[0] - a[1] for a, b in pairwise(run.times.values())],
        **({"stops": stops} if stops else {}),
        **({"after": after} if after else {}),
    }


def as_plan(run: Run, tracks: Mapping[tuple[Run, str], int]) -> dict[str, Any]:
    calls = [
        {
            "location": place,
            "arrival": None if place == run.origin else clock(arrival),
            "departure": None if place == run.destination else clock(departure),
            "track": track_name(tracks.get((run, place), 0)),
        }
        for place, (arrival, departure) in run.times.items()
    ]
    return {"train": run.id, "calls": calls}


def top_speed(runs: list[Run], positions: dict[str, float]) -> int:
    """The best average over any section, to the next 5."""
    speeds = (
        abs(positions[b] - positions[a]) * 3600 / seconds
        for run in runs
        for a, b in pairwise(run.times)
        if (seconds := run.times[b][0] - run.times[a][1]) > 0
    )
    return min(1000, max(5, 5 * math.ceil(max(speeds, default=0) / 5)))


def _stop(run: Run, place: str) -> dict[str, Any]:
    published = {"earliest_departure": short_clock(run.times[place][1])} if run.stops[place] else {}
    return {"location": place, "dwell_min": round(run.dwell(place) / 60, 4), **published}
