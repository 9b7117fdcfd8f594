"""The model of one traffic on a line: its journeys, their pairs and its cost."""

from collections.abc import Callable

import numpy as np

from meetpass.engine.orders.sketch import blank_paths, completed
from meetpass.engine.problem import NOBODY, Floats, Paths
from meetpass.engine.proof.model.detail import Detail
from meetpass.engine.proof.model.journey import Journey
from meetpass.engine.proof.model.logic import Logic, Time, Value
from meetpass.engine.proof.model.objective import Term
from meetpass.engine.proof.model.pairs import Pair
from meetpass.engine.proof.model.tracks import Tracks
from meetpass.engine.proof.model.windows import delay_windows, latest_end


class OutOfTime(Exception):
    """The study stopped while its model was being built."""


class TrafficModel:
    """It holds only the rules in `detail`, so its bound is true but its plan must be checked."""

    def __init__(
        self,
        logic: Logic,
        tracks: Tracks,
        detail: Detail,
        most_cost: Floats,
        hint: Paths | None,
        should_stop: Callable[[], bool],
    ) -> None:
        def heed_the_clock() -> None:
            if should_stop():
                raise OutOfTime

        self.logic, self.problem = logic, tracks.problem
        hint = hint or blank_paths(self.problem)
        self.journeys: list[Journey] = []
        for train, most in enumerate(most_cost.tolist()):
            heed_the_clock()
            windows = delay_windows(self.problem, train, latest_end(self.problem, train, most, tracks.horizon))
            self.journeys.append(Journey(logic, tracks, windows, hint, train))
        for train, node in sorted(detail.calls):
            heed_the_clock()
            self.journeys[train].call(node)
        for train, section in sorted(detail.closed):
            self.journeys[train].keeps_out_of_closures(section)
        for (one, other), sections in sorted(detail.sections.items()):
            heed_the_clock()
            Pair(self.journeys[one], self.journeys[other]).add_rules(sections, detail.nodes.get((one, other), ()))
        self._sets_turn_around()
        for journey in self.journeys:
            journey.delays.never_fall()

    def _sets_turn_around(self) -> None:
        trains = self.problem.trains
        for train in np.flatnonzero(trains.after != NOBODY).tolist():
            inbound, outbound = self.journeys[trains.after[train]], self.journeys[train]
            arrives, leaves = inbound.arrival(inbound.route[-1]), outbound.departure(outbound.route[0])
            self.logic.precede(arrives, leaves, int(trains.turnaround[train]))

    def terms(self, train: int) -> list[Term]:
        """One train's cost."""
        trains, journey = self.problem.trains, self.journeys[train]
        return [
            Term(trains.weight[train], journey.lateness),
            Term(trains.change_cost[train], Time(journey.moved, 0, 1)),
        ]

    def cost(self, value: Value) -> float:
        terms = (term for train in range(self.problem.size) for term in self.terms(train))
        return sum(term.price * value(term.amount.value) for term in terms)

    def read(self, value: Value) -> Paths:
        paths = blank_paths(self.problem)
        for train, journey in enumerate(self.journeys):
            times, route = journey.delays.read(value), journey.route
            paths.arrival[train, route], paths.departure[train, route] = times[::2], times[1::2]
            paths.arrival[train, route[0]] = times[1]
            for node, call in journey.calls.items():
                paths.track[train, node] = sum(track * value(on) for track, on in call.on_track.items() if track)
        return completed(self.problem, paths)
