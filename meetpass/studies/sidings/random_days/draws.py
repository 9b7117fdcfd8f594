"""Days like the listed one: flexible trains leave earlier or later, and patterns run their trains."""

import itertools
from collections import Counter
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from meetpass.engine.problem import Ints
from meetpass.railway.clock import clock, seconds
from meetpass.railway.pattern import DAY_S
from meetpass.railway.traffic import Stop, Traffic, Train
from meetpass.simulator.departures import Departures
from meetpass.studies.sidings.schema import SidingRequest

Asked = TypeVar("Asked", bound=SidingRequest)


class Draws:
    """`templates` holds the listed trains, then one for each pattern."""

    def __init__(self, traffic: Traffic, pattern_days: int) -> None:
        self.traffic, types = traffic, traffic.types()
        stand_ins = [
            Train(
                id=f"pattern {n}",
                type=pattern.type,
                origin=pattern.origin,
                destination=pattern.destination,
                earliest_departure="00:00",
                stops=[Stop(location=stop.location, dwell_min=stop.dwell_min) for stop in pattern.stops],
            )
            for n, pattern in enumerate(traffic.patterns)
        ]
        self.templates = traffic.model_copy(update={"trains": [*traffic.trains, *stand_ins], "patterns": []})
        self._listed = np.array([seconds(train.earliest_departure) for train in traffic.trains], np.int64)
        self._flexibility_s = np.array([60 * types[train.type].departure_flexibility_min for train in traffic.trains])
        first_day = int(self._listed.min()) // DAY_S if traffic.trains else 0
        self._patterns = Departures(traffic.model_copy(update={"trains": []}), first_day, first_day + pattern_days, 0)

    def draw(self, seed: Sequence[int]) -> tuple[Ints, Ints]:
        """For each train: its template, and when it is ready. That may be before the first midnight."""
        shifts = np.random.default_rng(seed).uniform(-1, 1, len(self._listed)) * self._flexibility_s
        patterns, _, times = self._patterns.draw(seed)
        templates = np.concatenate([np.arange(len(self._listed)), len(self._listed) + patterns])
        return templates, np.concatenate([self._listed + np.round(shifts).astype(np.int64), times])

    def listed_day(self) -> Traffic:
        """The listed trains at their own times, and one draw of the patterns' trains. It is the same on every seed."""
        if not self.traffic.patterns:
            return self.traffic
        draws = (self._patterns.draw([n]) for n in itertools.count())
        patterns, _, times = next(draw for draw in draws if len(draw[0]) or self.traffic.trains)
        trains, counts = list(self.traffic.trains), Counter[str]()
        taken = {train.id for train in trains}
        for time, pattern in sorted(zip(times.tolist(), patterns.tolist(), strict=True)):
            template = self.templates.trains[len(self._listed) + pattern]
            counts[template.type] += 1
            name = f"{template.type[:80]} #{counts[template.type]}"
            while name in taken:
                name += "'"
            taken.add(name)
            trains.append(template.model_copy(update={"id": name, "earliest_departure": clock(max(0, time))}))
        return self.traffic.model_copy(update={"trains": trains, "patterns": []})


def draws_of(request: SidingRequest) -> list[Draws]:
    """By scenario."""
    return [Draws(scenario.traffic, request.pattern_days(scenario.traffic)) for scenario in request.scenarios()]


def as_listed(request: Asked) -> Asked:
    """The request with every train listed, as its timetables show them."""
    return request.with_traffic([draws.listed_day() for draws in draws_of(request)])
