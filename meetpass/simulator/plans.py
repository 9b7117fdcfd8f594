"""Simulated trains as documents, to show them and to hold them against the rulebook."""

from collections import Counter
from typing import Any

import numpy as np

from meetpass.engine.problem import Ints
from meetpass.engine.timetable import to_timetable
from meetpass.railway.clock import clock, seconds
from meetpass.railway.plan import TrainPlan
from meetpass.railway.traffic import Train
from meetpass.railway.verifier import require_valid
from meetpass.simulator.replication import Run, Simulator

_LATEST = ("latest_departure", "latest_arrival")
_TIMES = ("earliest_departure", "earliest_arrival", "due", *_LATEST)


def train_names(simulator: Simulator, run: Run) -> list[str]:
    """A pattern's trains are numbered within their type, and a listed train's runs within its id."""
    counts: Counter[tuple[str, bool]] = Counter()
    names = []
    for service, day in zip(run.service.tolist(), run.day.tolist(), strict=True):
        key = simulator.services[service].id[:90], day < 0
        counts[key] += 1
        names.append(f"{key[0]} {'w' if day < 0 else '#'}{counts[key]}")
    return names


def verified_plan(simulator: Simulator, run: Run, chosen: Ints, origin: int) -> tuple[list[Train], list[TrainPlan]]:
    """The chosen trains and how they ran, on a clock that starts `origin` seconds into the simulator's."""
    every_name = train_names(simulator, run)
    names = [every_name[n] for n in chosen]
    trains = []
    for n, name in zip(chosen, names, strict=True):
        service = simulator.services[run.service[n]]
        shift = int(run.problem.trains.earliest[n]) - origin - seconds(service.earliest_departure)
        stops = [stop.model_copy(update=_moved(stop, shift, run.missed[n])) for stop in service.stops]
        trains.append(service.model_copy(update=_moved(service, shift, run.missed[n]) | {"id": name, "stops": stops}))
    paths = run.paths.only(chosen)
    paths = paths._replace(arrival=paths.arrival - origin, departure=paths.departure - origin)
    timetable = to_timetable(simulator.corridor, names, run.problem.only(chosen), paths)
    shift = simulator.start - origin
    closures = [
        closure.model_copy(update={end: clock(seconds(getattr(closure, end)) + shift) for end in ("start", "end")})
        for closure in simulator.corridor.closures
    ]
    corridor = simulator.corridor.model_copy(update={"closures": closures})
    require_valid(corridor, simulator.traffic.model_copy(update={"trains": trains, "patterns": []}), timetable)
    return trains, timetable


def verify(simulator: Simulator, run: Run, most: int) -> int:
    """Check all the trains, or `most` in a row from the middle of the run. Gives how many were checked."""
    count = min(most, len(run.day))
    if count:
        verified_plan(simulator, run, np.arange(count) + (len(run.day) - count) // 2, 0)
    return count


def _moved(document: Any, shift: int, missed: bool) -> dict[str, str | None]:
    """Its clock times, `shift` seconds later. A train that missed a window is judged without its latest times."""
    return {
        field: None if missed and field in _LATEST else clock(max(0, seconds(time) + shift))
        for field in _TIMES
        if (time := vars(document).get(field)) is not None
    }
