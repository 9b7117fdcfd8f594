"""Simulated trains as documents, to show them and to hold them against the rulebook."""

from collections import Counter
from typing import Any

from meetpass.engine.problem import Ints
from meetpass.engine.timetable import to_timetable
from meetpass.railway.clock import clock, seconds
from meetpass.railway.plan import TrainPlan
from meetpass.railway.traffic import Train
from meetpass.railway.verifier import require_valid
from meetpass.railway.verifier.arrays import ArrayPlan, ArrayVerifier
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
    trains, missed, renamed = [], run.missed, dict(zip(chosen.tolist(), names, strict=True))
    for n, name in zip(chosen, names, strict=True):
        service = simulator.services[run.service[n]]
        shift = int(run.problem.trains.earliest[n]) - origin - seconds(service.earliest_departure)
        stops = [stop.model_copy(update=_moved(stop, shift, missed[n])) for stop in service.stops]
        changes = _moved(service, shift, missed[n]) | {"id": name, "stops": stops}
        if service.after:
            inbound = renamed.get(int(run.problem.trains.after[n]))
            changes["after"] = service.after.model_copy(update={"train": inbound}) if inbound else None
        trains.append(service.model_copy(update=changes))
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


def verifier_for(simulator: Simulator) -> ArrayVerifier:
    templates = simulator.traffic.model_copy(update={"trains": simulator.services, "patterns": []})
    return ArrayVerifier(simulator.corridor, templates, midnight=simulator.start)


def as_arrays(simulator: Simulator, run: Run) -> ArrayPlan:
    trains, paths = run.problem.trains, run.paths
    return ArrayPlan(
        template=run.service,
        shift=trains.earliest - simulator.templates.trains.earliest[run.service],
        arrival=paths.arrival,
        departure=paths.departure,
        track=paths.track,
        after=trains.after,
        excused=run.missed,
    )


def _moved(document: Any, shift: int, missed: bool) -> dict[str, Any]:
    """Its clock times, `shift` seconds later. A train that missed a window is judged without its latest times."""
    return {
        field: None if missed and field in _LATEST else clock(max(0, seconds(time) + shift))
        for field in _TIMES
        if (time := vars(document).get(field)) is not None
    }
