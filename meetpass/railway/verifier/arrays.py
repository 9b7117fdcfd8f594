"""The verifier's entry for plans held as arrays of whole seconds: many shifted copies of a few template trains."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from meetpass.railway.corridor import Corridor
from meetpass.railway.running import Flags, Ints
from meetpass.railway.traffic import Traffic
from meetpass.railway.verifier.calls import NOBODY, Calls, Trains, rows_of
from meetpass.railway.verifier.check import broken_rules, reject
from meetpass.railway.verifier.line import Line
from meetpass.railway.verifier.schedules import Schedules
from meetpass.railway.verifier.soundness import sound_calls
from meetpass.railway.verifier.violation import Violation

__all__ = ["NOBODY", "ArrayPlan", "ArrayVerifier"]


@dataclass(frozen=True, kw_only=True)
class ArrayPlan:
    """Every array has a row for each train. Of two trains with the same times, the earlier row leads."""

    template: Ints
    """The train that it copies, by its place in `traffic.trains`."""
    shift: Ints
    """How much later its windows and stop times are than the template's."""
    arrival: Ints
    """By train and location, in the corridor's order. Not read off the train's route, nor at its origin."""
    departure: Ints
    """Not read off its route, nor at its destination."""
    track: Ints
    """0 is the main and n is siding-n. Read only between its two ends."""
    after: Ints | None = None
    """The row of the train that it waits for, or NOBODY. The turnaround time is the template's.
    It may be left out only if no template has an `after`."""
    excused: Flags | None = None
    """Trains that are judged without their latest departure and latest arrivals."""
    name: Callable[[int], str] | None = None
    """A row's name in messages. By default, its template's id and the row's number."""


class ArrayVerifier:
    """Built once for a line and its templates, `traffic.trains`, it checks any number of plans by the same rules
    as a timetable. The corridor's closures count from the second `midnight` of the plans' clock."""

    def __init__(self, corridor: Corridor, traffic: Traffic, *, midnight: int = 0) -> None:
        self._line = Line(corridor, midnight)
        self._schedules = Schedules(self._line, traffic)

    def find_violations(self, plan: ArrayPlan, *, limit: int | None = None) -> list[Violation]:
        calls, faults = sound_calls(self._calls(plan))
        return list(islice(chain(faults, broken_rules(calls)), limit))

    def require_valid(self, plan: ArrayPlan) -> None:
        reject(self.find_violations(plan, limit=10))

    def _calls(self, plan: ArrayPlan) -> Calls:
        schedules, trains = self._schedules, self._trains(plan)
        shape = len(trains.number), len(self._line.locations)
        if not shape == plan.arrival.shape == plan.departure.shape == plan.track.shape:
            raise ValueError(f"The times and tracks must be for {shape[0]} trains at {shape[1]} locations.")
        train, row = rows_of(schedules, trains)
        cells = train * shape[1] + schedules.place[row]
        arrival, departure, track = (
            table.take(cells).astype(np.int64, casting="safe", copy=False)
            for table in (plan.arrival, plan.departure, plan.track)
        )
        track[schedules.at_an_end[row]] = 0
        name = plan.name or (lambda n: f"{schedules.trains[plan.template[n]].id} (train {n})")
        return Calls(self._line, schedules, trains, name, (arrival, departure), track)

    def _trains(self, plan: ArrayPlan) -> Trains:
        count = len(plan.template)
        if plan.after is None and any(train.after for train in self._schedules.trains):
            raise ValueError("Some templates have turnarounds, so the plan must say which train each one waits for.")
        after = np.full(count, NOBODY) if plan.after is None else plan.after
        if np.any((after < NOBODY) | (after >= count)):
            raise ValueError("A train waits for one that is not in the plan.")
        excused = np.zeros(count, bool) if plan.excused is None else plan.excused
        return Trains(np.arange(count), plan.template, plan.shift.astype(np.int64), after, excused)
