"""Who boards which train, and their schedule delay (equations 1.1 to 1.6)."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from meetpass.studies.timetable.hypergraph.grid import Grid
from meetpass.studies.timetable.options import PassengerService

Costs = NDArray[np.float64]


@dataclass(frozen=True)
class Catch:
    """What one departure takes from a station, for each rider of that station."""

    share: float
    delay_hours: float
    cost: float


class Profile:
    """One rider, spread over the steps by preference. Within a step, the preferred time is its middle."""

    def __init__(self, service: PassengerService, grid: Grid) -> None:
        self.grid = grid
        self.early, self.late = service.early_cost_per_hour, service.late_cost_per_hour
        # A last, part step holds riders too.
        edges = grid.start_s + grid.step_s * np.arange(grid.last + 2)
        intervals = service.preferred_departures.intervals()
        self._before = np.zeros(len(edges))
        for start, end, share in intervals:
            self._before += share * np.clip((edges - start) / (end - start), 0, 1)
        self.shares = np.diff(self._before)
        self._moment = np.concatenate([[0], np.cumsum(self.shares * (np.arange(len(self.shares)) + 0.5))])
        instants = np.arange(grid.last + 1)
        # The cost of those who prefer a time before the first departure, and after the last one.
        self.before_first: Costs = self.late * self._hours(0, instants, instants)
        self.after_last: Costs = self.early * self._hours(instants, grid.last + 1, instants)

    @cached_property
    def between(self) -> Costs:
        """The cost of those in between two departures. The second is later, or the pair is not allowed."""
        instants = np.arange(self.grid.last + 1)
        return self._between(instants[:, None], instants[None, :])

    def cost(self, departures: ArrayLike) -> Costs:
        """For one rider of a station with these departures, rising. Each row of a table gets its own cost."""
        times = np.asarray(departures)
        between = self._between(times[..., :-1], times[..., 1:]).sum(-1)
        return np.asarray(self.before_first[times[..., 0]] + between + self.after_last[times[..., -1]])

    def catches(self, departures: list[int]) -> list[Catch]:
        if not departures:
            return []
        cuts = [0, *(self._cut(first, second) for first, second in pairwise(departures)), self.grid.last + 1]
        found = []
        for departure, (start, end) in zip(departures, pairwise(cuts), strict=True):
            late, early = float(self._hours(start, departure, departure)), float(self._hours(departure, end, departure))
            share = float(self._before[end] - self._before[start])
            found.append(Catch(share, late + early, self.late * late + self.early * early))
        return found

    def _between(self, first: Any, second: Any) -> Costs:
        cut = self._cut(first, second)
        return np.asarray(self.early * self._hours(first, cut, first) + self.late * self._hours(cut, second, second))

    def _cut(self, first: Any, second: Any) -> Any:
        """Those who prefer a step before this instant take the first train: the paper's point of indifference."""
        return np.floor((self.early * first + self.late * second) / (self.early + self.late) + 1e-9).astype(np.int64)

    def _hours(self, start: Any, end: Any, departure: Any) -> Any:
        """The delay of those who prefer the steps from `start` to `end`, which lie on one side of the departure."""
        share, moment = self._before[end] - self._before[start], self._moment[end] - self._moment[start]
        return np.abs(moment - share * departure) * self.grid.step_hours
