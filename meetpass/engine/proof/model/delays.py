"""One train's times. A variable is made when a rule asks for it, and serves until the train could next lose time."""

from bisect import bisect_right
from itertools import pairwise

import numpy as np

from meetpass.engine.problem import Ints, Paths
from meetpass.engine.proof.model.logic import Expression, Logic, Time, Value
from meetpass.engine.proof.model.tracks import Tracks
from meetpass.engine.proof.model.windows import Windows


class Delays:
    """A *leg* is a run of events at which the train has the same delay."""

    def __init__(self, logic: Logic, tracks: Tracks, windows: Windows, hint: Paths, train: int) -> None:
        self.logic, self.tracks, self.train = logic, tracks, train
        self.route = route = tracks.problem.route(train)
        self._past = 2 * route.index(int(tracks.problem.trains.start[train]))  # events before its arrival at `start`
        self._on_time, self._low, self._high = (values.tolist() for values in windows)
        self._legs = [0, *(np.flatnonzero(self._may_lose_time(windows)) + 1).tolist(), len(self._low)]
        self._hint = _by_event(hint.arrival[train], hint.departure[train], route)
        self._hint -= windows.on_time + np.repeat(tracks.hint_shift[train, route], 2)
        self._delays: dict[int, Time] = {}
        self._times: dict[int, Time] = {}
        if (windows.low > windows.high).any():
            logic.require(False)

    def _may_lose_time(self, windows: Windows) -> Ints:
        """By event: between it and the next."""
        tracks, train, route = self.tracks, self.train, np.array(self.route)
        trains, loses = tracks.problem.trains, np.zeros(2 * len(route) - 1, bool)
        waits_for_its_time = trains.not_before[train, route] > windows.on_time[1::2] + windows.low[::2]
        loses[2:-1:2] = (tracks.may_hold[train, route] | waits_for_its_time)[1:-1]
        loses[1::2] = tracks.problem.line.pacing
        for place in np.flatnonzero(tracks.most_restart[train, route] * tracks.may_hold[train, route]).tolist():
            if 0 < place < len(route) - 1:
                loses[2 * place + 1 : self.arrival_event(self.next_certain(self.route[place])) : 2] = True
        loses[1 : self._past] = True
        return loses

    def next_certain(self, node: int) -> int:
        """The next node that exists on every layout."""
        node += self.route.step
        while self.tracks.exists(node) is not True:
            node += self.route.step
        return node

    def arrival_event(self, node: int) -> int:
        return 2 * abs(node - self.route.start)

    def at(self, event: int) -> Time:
        """The delay that the train has gathered by an event."""
        leg = bisect_right(self._legs, event) - 1
        if leg not in self._delays:
            first, last = self._legs[leg], self._legs[leg + 1] - 1
            low, high = self._low[last], self._high[first]
            self._delays[leg] = Time(self.logic.integer(low, high, int(self._hint[last])), low, max(low, high))
        return self._delays[leg]

    def on_time(self, event: int) -> int:
        return self._on_time[event]

    def time(self, event: int) -> Time:
        if event not in self._times:
            delay, base = self.at(event), self._on_time[event]
            shift = self.tracks.shift(self.train, self.route[event // 2])
            low, high = base + delay.low + shift.low, base + delay.high + shift.high
            is_past = self._past > 0 and event <= self._past and low < self.tracks.problem.line.now
            self._times[event] = Time(delay.value + (base + shift.value), low, high, is_past)
        return self._times[event]

    def gained(self, first: int, last: int) -> Expression:
        before, after = self.at(first), self.at(last)
        return 0 if before is after else after.value - before.value

    def never_fall(self) -> None:
        """Call it last: it joins the legs that have been asked for."""
        for before, after in pairwise(self._delays[leg] for leg in sorted(self._delays)):
            self.logic.precede(before, after, 0)

    def read(self, value: Value) -> Ints:
        """The times by event. Between the legs that were asked for, they are as early as can be."""
        delay = np.array(self._low)
        for leg, known in self._delays.items():
            delay[self._legs[leg]] = value(known.value)
        shifts = [value(self.tracks.shift(self.train, node).value) for node in self.route]
        return self._on_time + np.maximum.accumulate(delay) + np.repeat(shifts, 2)


def _by_event(arrival: Ints, departure: Ints, route: range) -> Ints:
    return np.column_stack([arrival[route], departure[route]]).ravel()
