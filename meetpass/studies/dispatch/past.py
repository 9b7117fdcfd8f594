"""What one train has done so far: what was reported, and what is only taken from the previous plan or made up."""

from dataclasses import dataclass

import numpy as np

from meetpass.engine.compile import Stock
from meetpass.engine.problem import BARRED, Paths, Problem
from meetpass.railway.clock import seconds
from meetpass.railway.plan import track_number
from meetpass.railway.traffic import Train
from meetpass.railway.units import TOLERANCE
from meetpass.studies.dispatch.schema import Report


@dataclass
class Sighting:
    """What a report settles. Calls are counted along the route from 0."""

    time: int
    call: int  # the last that the train had reached
    has_left: bool
    position: float | None = None
    arrival_given: bool = False
    departure_given: bool = False
    track_given: bool = False
    latest_departure: int = 0  # if it has left: any later, and it could not be where it was seen


@dataclass(eq=False)
class Past:
    """A train's calls so far. It is still on a section if its last arrival is not before now."""

    train: int
    route: range
    arrivals: list[int]
    departures: list[int]  # one fewer
    tracks: list[int]
    seen: Sighting | None = None
    held_back: bool = False  # it cannot have come as far as was assumed

    @property
    def call(self) -> int:
        return len(self.departures)

    @property
    def node(self) -> int:
        return self.route[self.call]

    def surely_left(self, call: int) -> bool:
        return self.seen is not None and call < self.seen.call + self.seen.has_left

    def surely_reached(self, call: int) -> bool:
        return call == 0 or (self.seen is not None and call <= self.seen.call)

    def sighting_at(self, call: int) -> Sighting | None:
        return self.seen if self.seen and self.seen.call == call else None

    def stay_at(self, call: int) -> None:
        """It has not left this call after all."""
        del self.departures[call:], self.arrivals[call + 1 :], self.tracks[call + 1 :]
        self.held_back = True

    def stop_short_of(self, call: int, now: int) -> None:
        """It is still on the section before this call."""
        self.stay_at(call)
        self.arrivals[call], self.tracks[call] = max(now, self.arrivals[call]), 0

    def leave_by(self, call: int, time: int) -> None:
        """Bring forward a departure that was made up, and what came before it."""
        self.departures[: call + 1] = [max(0, min(each, time)) for each in self.departures[: call + 1]]
        self.arrivals[: call + 1] = map(min, self.arrivals, self.departures[: call + 1])


class Pasts:
    """Each train's past as it would be without the others."""

    def __init__(self, problem: Problem, stock: Stock, previous: Paths) -> None:
        self.problem, self.stock, self.previous, self.now = problem, stock, previous, problem.line.now

    def as_planned(self, train: int) -> Past:
        route, (arrival, departure, track) = self.problem.route(train), (rows[train] for rows in self.previous[:3])
        left = [node for node in route[:-1] if self.previous.placed[train] and departure[node] < self.now]
        reached = route[: len(left) + 1]
        return Past(train, route, arrival[reached].tolist(), departure[left].tolist(), track[reached].tolist())

    def as_reported(self, number: int, train: Train, report: Report, observed: int) -> Past:
        route, planned = self.problem.route(number), bool(self.previous.placed[number])
        seen, since_left = self._sighting(number, train, report, observed)
        node, (arrival, departure, tracks) = route[seen.call], (rows[number] for rows in self.previous[:3])
        # A time that is not reported is as planned, unless the report shows that it must have been sooner.
        by = min(observed, self.now - 1)
        if seen.has_left:
            by = (
                seen.latest_departure
                if seen.departure_given or not planned
                else min(seen.latest_departure, departure[node])
            )
        arrives = seconds(report.arrival) if report.arrival else min(arrival[node], by) if planned else by
        track = track_number(report.track) if report.track else int(tracks[node])
        past = Past(number, route, [int(arrives)], [], [track], seen)
        for before in reversed(route[: seen.call]):
            left = max(0, past.arrivals[0] - self._run(number, before))
            left = int(min(left, departure[before])) if planned else left
            came = min(left, arrival[before]) if planned else max(0, left - self.problem.trains.dwell[number, before])
            past.departures.insert(0, left)
            past.arrivals.insert(0, int(came))
            past.tracks.insert(0, int(tracks[before]))
        if seen.has_left:
            self._leave(past, int(by))
            if seen.position is not None:
                past.arrivals[-1] = observed + self._run(number, node) - since_left
            # It had not arrived when it was seen.
            past.arrivals[-1] = max(past.arrivals[-1], self.now if observed >= self.now - 1 else observed)
        if observed < self.now - 1:
            self._run_on(past, observed)
        return past

    def _sighting(self, number: int, train: Train, report: Report, observed: int) -> tuple[Sighting, int]:
        """And the running time from the call to where it was seen."""
        route = self.problem.route(number)
        if report.position is None:
            call = route.index(self.stock.index[report.location or ""])
            left = report.departure is not None and call < len(route) - 1
            given = report.arrival is not None, left, report.track is not None
            return Sighting(observed, call, left, None, *given, seconds(report.departure or "0:00")), 0
        beyond = (report.position - self.stock.positions[route]) * route.step
        call = int(np.flatnonzero(beyond >= -TOLERANCE)[-1])
        if beyond[call] <= TOLERANCE:
            return Sighting(observed, call, has_left=False), 0
        there = int(self.stock.running(train, np.array([report.position]))[0])
        since_left = there - int(self.problem.trains.running[number, route[call]])
        latest = max(0, min(self.now - 1, observed - since_left))
        return Sighting(observed, call, True, report.position, latest_departure=latest), since_left

    def _run(self, train: int, node: int) -> int:
        running = self.problem.trains.running[train]
        return int(running[node + self.problem.route(train).step] - running[node])

    def _leave(self, past: Past, time: int) -> None:
        at, was_held = (past.train, past.node), past.call > 0 and (past.tracks[-1] > 0 or time > past.arrivals[-1])
        past.departures.append(time)
        past.arrivals.append(time + self._run(*at) + int(self.problem.trains.restart[at]) * was_held)
        past.tracks.append(0)

    def _run_on(self, past: Past, observed: int) -> None:
        """From when it was seen until now, it is taken to have kept as near to the previous plan as it could."""
        trains, planned = self.problem.trains, self.previous.placed[past.train]
        while past.arrivals[-1] < self.now and past.node != past.route[-1]:
            at = past.train, past.node
            if planned and not past.surely_reached(past.call):
                past.tracks[-1] = int(self.previous.track[at])
            in_siding = 0 < past.tracks[-1] < trains.stay.shape[2] and trains.stay[at][past.tracks[-1]] != BARRED
            stay = trains.stay[at][past.tracks[-1]] if in_siding else trains.dwell[at]
            ready = max(past.arrivals[-1] + stay, trains.not_before[at], trains.earliest[past.train] * (past.call == 0))
            leaves = int(max(observed, ready, self.previous.departure[at] * planned))
            # A train at its origin may be waiting for its set, or for anything else.
            if leaves >= self.now or (past.call == 0 and not (planned and self.previous.departure[at] >= observed)):
                return
            self._leave(past, leaves)
