"""Routes, running times and the time that a hold loses, for the solvers and the verifier alike."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from meetpass.problems import BadInput
from meetpass.railway.calculated import Legs, failure_problem, is_calculated, legs_of
from meetpass.railway.clock import whole_seconds
from meetpass.railway.corridor import Corridor, Direction
from meetpass.railway.pattern import Pattern
from meetpass.railway.performance.leg import Failure, Leg
from meetpass.railway.traffic import Traffic, Train
from meetpass.railway.units import convert_speed

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def route(index: dict[str, int], origin: str, destination: str) -> range:
    """The places in `corridor.locations` that a train calls at, in running order."""
    first, last = index[origin], index[destination]
    return range(first, last + 1) if first < last else range(first, last - 1, -1)


def to_seconds(exact: Floats) -> Ints:
    """Round times measured from a train's origin. Rounding these, not each section, keeps a run within half a
    second however many sidings split it. The nudge makes halves round alike in both unit systems."""
    return np.floor(exact + 0.5 + 1e-4).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Running(ABC):
    """How one train runs. The methods take positions anywhere on its route, at a location or not."""

    positions: Floats
    """Rising, from one end of the route to the other."""
    times: Floats
    """The exact running time from its origin to each of `positions`, without dwells. It is linear between them."""

    def time_to(self, positions: ArrayLike) -> Floats:
        return np.interp(np.asarray(positions, float), self.positions, self.times)

    @abstractmethod
    def stop_loss(self, positions: ArrayLike) -> Ints:
        """The least that a hold lasts, where the train has no stop (rule 4)."""

    @abstractmethod
    def restart_loss(self, positions: ArrayLike) -> Ints:
        """What such a hold adds to the next section (rule 9)."""

    @abstractmethod
    def can_restart(self, positions: ArrayLike) -> Flags:
        """Whether it could get going again, and so may be held (rule 13)."""


@dataclass(frozen=True, eq=False)
class PlainRunning(Running):
    """Its losses are the same everywhere."""

    stop_loss_s: int
    restart_loss_s: int

    def stop_loss(self, positions: ArrayLike) -> Ints:
        return np.full(np.shape(positions), self.stop_loss_s)

    def restart_loss(self, positions: ArrayLike) -> Ints:
        return np.full(np.shape(positions), self.restart_loss_s)

    def can_restart(self, positions: ArrayLike) -> Flags:
        return np.ones(np.shape(positions), bool)


@dataclass(frozen=True, eq=False)
class CalculatedRunning(Running):
    """At its ends and its stops it is at rest anyway, and loses nothing."""

    legs: list[Leg]
    """From rest to rest, in running order."""
    metres: float
    """A position times this is a distance along the legs."""

    def stop_loss(self, positions: ArrayLike) -> Ints:
        return to_seconds(self._by_leg(Leg.stop_loss, positions, 0))

    def restart_loss(self, positions: ArrayLike) -> Ints:
        return to_seconds(self._by_leg(Leg.restart_loss, positions, 0))

    def can_restart(self, positions: ArrayLike) -> Flags:
        return self._by_leg(Leg.can_restart, positions, 1) > 0

    @property
    def direction(self) -> Direction:
        return "increasing" if self.metres > 0 else "decreasing"

    @property
    def failure(self) -> Failure | None:
        """Only a train with its own running times can have one: any other is refused."""
        return next((leg.failure for leg in self.legs if leg.failure), None)

    def _by_leg(self, measure: Callable[[Leg, Floats], ArrayLike], positions: ArrayLike, at_rest: float) -> Floats:
        distances = np.asarray(positions, float) * self.metres
        values = np.full(distances.shape, at_rest, float)
        for leg in self.legs:
            if (within := (leg.distances[0] < distances) & (distances < leg.distances[-1])).any():
                values[within] = measure(leg, distances[within])
        return values


class RunningTimes:
    """How each train or pattern of a traffic runs on a corridor, which may list its locations in either order."""

    def __init__(self, corridor: Corridor, traffic: Traffic) -> None:
        self.corridor, self._units, self._types = corridor, traffic.units, traffic.types()
        self._index = corridor.indices()
        self._positions = np.array([location.position for location in corridor.locations], float)
        self._calculated = {kind.id for kind in traffic.train_types if is_calculated(corridor, kind)}
        self._known: dict[tuple[object, ...], Running] = {}
        self._legs: dict[tuple[str, Direction], Legs] = {}

    def is_calculated(self, train: Train | Pattern) -> bool:
        return train.type in self._calculated

    def key(self, train: Train | Pattern) -> tuple[object, ...]:
        """Equal for trains that run alike."""
        stops = sorted(stop.location for stop in train.stops) if self.is_calculated(train) else ()
        return (train.type, train.origin, train.destination, *stops, *_own_times(train))

    def of(self, train: Train | Pattern) -> Running:
        """Raises `BadInput` if the train would stall, or its brakes could not hold it."""
        if (key := self.key(train)) not in self._known:
            points = self._positions[route(self._index, train.origin, train.destination)]
            self._known[key] = (self._by_its_forces if self.is_calculated(train) else self._plain)(train, points)
        return self._known[key]

    def _plain(self, train: Train | Pattern, points: Floats) -> Running:
        kind = self._types[train.type]
        if own := _own_times(train):
            times = np.cumsum([0.0, *own])
        else:
            speed = convert_speed(kind.max_speed, self._units, self.corridor.units)
            points, times = _at_the_limits(self.corridor, kind.id, speed, points)
        losses = kind.stop_loss_s(self._units), whole_seconds(kind.restart_loss_min)
        return PlainRunning(*_rising(points, times), *losses)

    def _by_its_forces(self, train: Train | Pattern, points: Floats) -> Running:
        way = train.type, _direction(points)
        if way not in self._legs:
            self._legs[way] = legs_of(self.corridor, self._types[train.type], self._units, way[1])
        metres, stops = self._legs[way].metres, [self._positions[self._index[stop.location]] for stop in train.stops]
        rests = sorted({points[0], points[-1], *stops}, reverse=metres < 0)
        legs = [self._legs[way].between(start, end) for start, end in pairwise(rests)]
        own = _own_times(train)
        profile = (points, np.cumsum([0.0, *own])) if own else _end_to_end(legs, rests, metres)
        running = CalculatedRunning(*_rising(*profile), legs, metres)
        if running.failure and not own:
            raise BadInput(failure_problem(self.corridor, train, running.failure, metres))
        return running


def running_times(corridor: Corridor, type_id: str, max_speed: float, positions: Sequence[float]) -> list[float]:
    """Exact seconds at the speed limits from each position to the next. `max_speed` is in the corridor's units."""
    points, times = _rising(*_at_the_limits(corridor, type_id, max_speed, np.array(positions, float)))
    return list(np.diff(np.interp(positions, points, times)).tolist())


def _direction(points: Floats) -> Direction:
    return "increasing" if points[-1] > points[0] else "decreasing"


def _rising(points: Floats, times: Floats) -> tuple[Floats, Floats]:
    return (points, times) if points[-1] > points[0] else (points[::-1].copy(), times[::-1].copy())


def _end_to_end(legs: list[Leg], rests: list[float], metres: float) -> tuple[Floats, Floats]:
    """Positions in running order, and the time to each."""
    points, times = [np.array(rests[:1])], [np.zeros(1)]
    for leg, rest in zip(legs, rests[1:], strict=True):
        points.append(np.append(leg.distances[1:-1] / metres, rest))
        times.append(times[-1][-1] + leg.times[1:])
    return np.concatenate(points), np.concatenate(times)


def _own_times(train: Train | Pattern) -> Sequence[float]:
    return train.running_times_s or () if isinstance(train, Train) else ()


def _at_the_limits(corridor: Corridor, type_id: str, max_speed: float, points: Floats) -> tuple[Floats, Floats]:
    """These points and the zones' edges between them, in running order, and the time to each from the first."""
    step = 1 if points[-1] > points[0] else -1
    zones = corridor.zones_for(type_id, _direction(points))
    edges = np.array([(zone.low, zone.high) for zone in zones]).reshape(-1, 2).clip(points.min(), points.max())
    points = np.union1d(points, edges)
    speeds = np.full(len(points) - 1, float(max_speed))
    for zone, (first, last) in zip(zones, np.searchsorted(points, edges).tolist(), strict=True):
        speeds[first:last] = np.minimum(speeds[first:last], zone.speed)
    return points[::step], np.append(0.0, np.cumsum((3600 * (np.diff(points) / speeds))[::step]))
