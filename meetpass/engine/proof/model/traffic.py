"""The model of one traffic on a line: its journeys, their pairs and its cost."""

from collections.abc import Callable

import numpy as np

from meetpass.engine.problem import NEVER, Ints, Paths, empty_paths
from meetpass.engine.proof.model.journey import Journey
from meetpass.engine.proof.model.logic import Expression, Logic, Time
from meetpass.engine.proof.model.objective import Term
from meetpass.engine.proof.model.pairs import Pair
from meetpass.engine.proof.model.tracks import Tracks
from meetpass.engine.proof.model.windows import Windows


class OutOfTime(Exception):
    """The study stopped while its model was being built."""


class TrafficModel:
    """Pairs that could clash only if one were delayed by more than `reach` are left out. That relaxes the problem:
    its bound holds, but its plan must be checked."""

    def __init__(
        self,
        logic: Logic,
        tracks: Tracks,
        windows: Windows,
        hint: Paths | None,
        should_stop: Callable[[], bool],
        reach: int = NEVER,
    ) -> None:
        self.problem = problem = tracks.problem
        hint = hint or empty_paths(problem)
        self.journeys: list[Journey] = []
        for train in range(problem.size):
            if should_stop():
                raise OutOfTime
            self.journeys.append(Journey(logic, tracks, windows, hint, train))
        for one, other in near_pairs(tracks, windows, reach).tolist():
            if should_stop():
                raise OutOfTime
            Pair(tracks, self.journeys[one], self.journeys[other]).add_rules()

    def terms(self, train: int, weight: float = 1.0) -> list[Term]:
        """One train's cost."""
        trains, journey = self.problem.trains, self.journeys[train]
        lateness, moved = journey.lateness, Time(journey.moved, 0, 1)
        return [Term(weight * trains.weight[train], lateness), Term(weight * trains.change_cost[train], moved)]

    def all_terms(self, weight: float = 1.0) -> list[Term]:
        return [term for train in range(self.problem.size) for term in self.terms(train, weight)]

    def read(self, value: Callable[[Expression], int]) -> Paths:
        paths = empty_paths(self.problem)
        for train, journey in enumerate(self.journeys):
            for node in journey.route:
                arrival, departure = journey.arrival.get(node), journey.departure.get(node)
                paths.arrival[train, node] = value((arrival or journey.departure[node]).value)
                paths.departure[train, node] = value((departure or journey.arrival[node]).value)
                tracks = journey.on_track.get(node, {})
                paths.track[train, node] = sum(track * value(on) for track, on in tracks.items() if track)
        paths.placed[:] = True
        paths.longest[0] = (paths.arrival.max(axis=1) - self.problem.trains.earliest).max()
        return paths


def near_pairs(tracks: Tracks, windows: Windows, reach: int) -> Ints:
    """Rows of two trains, the lower number first, that share track and may be on the line together."""
    problem = tracks.problem
    trains, everyone = problem.trains, np.arange(problem.size)
    begins = (windows.on_time + windows.low)[everyone, trains.first]
    ends = (windows.on_time + np.minimum(windows.high, windows.low + reach))[everyone, trains.last]
    ends += problem.line.headway + problem.line.turnout + 1
    low, high = np.minimum(trains.first, trains.last), np.maximum(trains.first, trains.last)
    near = (begins[:, None] < ends) & (low[:, None] < high)
    return np.argwhere(np.triu(near & near.T, 1))
