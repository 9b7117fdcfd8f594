"""Routes, running times and the time that a hold loses, for the solvers and the verifier alike."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from meetpass.railway.clock import whole_seconds
from meetpass.railway.corridor import Corridor, Direction, SpeedZone
from meetpass.railway.pattern import Pattern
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
class Running:
    """How one train runs. The methods take positions anywhere on its route, at a location or not."""

    positions: Floats
    """Rising, from one end of the route to the other."""
    times: Floats
    """The exact running time from its origin to each of `positions`, without dwells. It is linear between them."""
    stop_loss_s: int
    restart_loss_s: int

    def time_to(self, positions: ArrayLike) -> Floats:
        return np.interp(np.asarray(positions, float), self.positions, self.times)

    def stop_loss(self, positions: ArrayLike) -> Ints:
        """The least that a hold lasts, where the train has no stop (rule 4)."""
        return np.full(np.shape(positions), self.stop_loss_s)

    def restart_loss(self, positions: ArrayLike) -> Ints:
        """What such a hold adds to the next section (rule 9)."""
        return np.full(np.shape(positions), self.restart_loss_s)

    def can_restart(self, positions: ArrayLike) -> Flags:
        """Whether it could get going again, and so may be held (rule 13)."""
        return np.ones(np.shape(positions), bool)


class RunningTimes:
    """How each train or pattern of a traffic runs on a corridor, which may list its locations in either order."""

    def __init__(self, corridor: Corridor, traffic: Traffic) -> None:
        self.corridor, self._units, self._types = corridor, traffic.units, traffic.types()
        self._index = corridor.indices()
        self._positions = np.array([location.position for location in corridor.locations], float)
        self._known: dict[tuple[object, ...], Running] = {}
        self._level_stop_loss: dict[str, int] = {}

    def key(self, train: Train | Pattern) -> tuple[object, ...]:
        """Equal for trains that run alike."""
        return (train.type, train.origin, train.destination, *_own_times(train))

    def of(self, train: Train | Pattern) -> Running:
        if (key := self.key(train)) not in self._known:
            self._known[key] = self._running(train)
        return self._known[key]

    def _running(self, train: Train | Pattern) -> Running:
        kind, points = self._types[train.type], self._positions[route(self._index, train.origin, train.destination)]
        step = 1 if points[-1] > points[0] else -1
        if own := _own_times(train):
            times = np.cumsum([0.0, *own])
        else:
            speed = convert_speed(kind.max_speed, self._units, self.corridor.units)
            points, times = _at_the_limits(self.corridor, kind.id, speed, points)
        if kind.id not in self._level_stop_loss:
            self._level_stop_loss[kind.id] = kind.stop_loss_s(self._units)
        losses = self._level_stop_loss[kind.id], whole_seconds(kind.restart_loss_min)
        return Running(points[::step].copy(), times[::step].copy(), *losses)


def running_times(corridor: Corridor, type_id: str, max_speed: float, positions: Sequence[float]) -> list[float]:
    """Exact seconds at the speed limits from each position to the next. `max_speed` is in the corridor's units."""
    points, times = _at_the_limits(corridor, type_id, max_speed, np.array(positions, float))
    step = 1 if points[-1] > points[0] else -1
    return list(np.diff(np.interp(positions, points[::step], times[::step])).tolist())


def speed_zones(corridor: Corridor, type_id: str, direction: Direction) -> list[SpeedZone]:
    return [
        zone
        for zone in corridor.speed_zones
        if zone.train_type in (None, type_id) and zone.direction in (None, direction)
    ]


def _own_times(train: Train | Pattern) -> Sequence[float]:
    return train.running_times_s or () if isinstance(train, Train) else ()


def _at_the_limits(corridor: Corridor, type_id: str, max_speed: float, points: Floats) -> tuple[Floats, Floats]:
    """These points and the zones' edges between them, in running order, and the time to each from the first."""
    step = 1 if points[-1] > points[0] else -1
    zones = speed_zones(corridor, type_id, "increasing" if step > 0 else "decreasing")
    edges = np.array([(zone.low, zone.high) for zone in zones]).reshape(-1, 2).clip(points.min(), points.max())
    points = np.union1d(points, edges)
    speeds = np.full(len(points) - 1, float(max_speed))
    for zone, (first, last) in zip(zones, np.searchsorted(points, edges).tolist(), strict=True):
        speeds[first:last] = np.minimum(speeds[first:last], zone.speed)
    return points[::step], np.append(0.0, np.cumsum((3600 * (np.diff(points) / speeds))[::step]))
