"""The fastest run from rest to rest along a course, and what a stop on the way would lose. All in SI.

The work is done in speed squared against distance, in which an even acceleration is a straight line.
"""

from functools import cached_property
from math import ceil, sqrt
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from meetpass.railway.performance.course import Course
from meetpass.railway.performance.forces import LEAST_RATE, Array

_STEP_M = 10
_MOST_STEPS = 200_000
_STEPS_NEAR_REST_M = np.array([0.5, 1.5, 3, 6])
# A train that is slower than 1 km/h and not gaining speed has stalled.
_CRAWL_SQUARED = (1 / 3.6) ** 2
_RESTART_SPACING_M = 50
_RESTART_STEP_S = 3
# Near its balancing speed a restarted train never quite catches up. At this share of the speed squared it has.
_CAUGHT_UP = 0.9995


class Failure(NamedTuple):
    what: Literal["stall", "runaway"]
    distance: float
    grade: float


class Leg:
    """After a `failure` the run is carried on regardless, so that the losses on the rest of it still mean something."""

    def __init__(self, course: Course, start: float, end: float) -> None:
        self.course = course
        self.distances = _grid(course, start, end)
        steps = np.diff(self.distances)
        middles = self.distances[:-1] + steps / 2
        drag = course.drag(middles)
        rate = course.braking_rate(drag)
        # How much speed squared the ground, and the brakes, would have taken from the start to each distance.
        self._dragged = np.append(0, np.cumsum(2 * drag * steps))
        self._braked = np.append(0, np.cumsum(2 * rate.clip(min=LEAST_RATE) * steps))
        self.limits = course.limit(self.distances)

        self._squares, stalls = _at_full_power(course, steps, drag, self._ceiling())
        self.speeds = np.sqrt(self._squares)
        mean_speeds = (self.speeds[:-1] + self.speeds[1:]) / 2
        self.times = np.append(0, np.cumsum(steps / mean_speeds.clip(min=1e-6)))

        self.failure: Failure | None = None
        runaways = np.flatnonzero(rate < LEAST_RATE).tolist()
        if stalls or runaways:
            step = min(stalls[:1] + runaways[:1])
            where = float(self.distances[step]), float(course.grade(middles[step : step + 1])[0])
            self.failure = Failure("stall" if stalls[:1] == [step] else "runaway", *where)

    def stop_loss(self, distances: Array) -> Array:
        """The time lost braking to rest at each."""
        would_stop_at = np.maximum.accumulate(self._squares + self._braked)
        brakes_at = np.interp(np.interp(distances, self.distances, self._braked), would_stop_at, self.distances)
        speed = np.sqrt(np.interp(brakes_at, self.distances, self._squares))
        braking_time = 2 * (distances - brakes_at) / speed.clip(min=1e-6)
        return (braking_time - (self._time_at(distances) - self._time_at(brakes_at))).clip(min=0)

    def restart_loss(self, distances: Array) -> Array:
        """The time lost starting from rest at each. Where it could not, as at the nearest places where it could."""
        starts, losses, stalls = self._restarts
        return np.interp(distances, starts[~stalls], losses[~stalls])

    def can_restart(self, distances: Array) -> NDArray[np.bool_]:
        """False also where it would move off, but stall further on for want of momentum."""
        starts, _, stalls = self._restarts
        return np.interp(distances, starts, stalls) == 0

    def _time_at(self, distances: Array) -> Array:
        return np.interp(distances, self.distances, self.times)

    def _ceiling(self) -> Array:
        """The most speed squared from which it can still brake for every limit ahead, and for the end."""
        allowed = np.append(self.limits[:-1] ** 2, 0)
        ceiling = np.minimum.accumulate((allowed + self._braked)[::-1])[::-1] - self._braked
        return ceiling.clip(0, allowed)

    @cached_property
    def _restarts(self) -> tuple[Array, Array, NDArray[np.bool_]]:
        """Evenly spaced starts, their losses, and which stall. All run at once, each until it has caught up."""
        start, end = self.distances[[0, -1]]
        starts = np.linspace(start, end, 1 + min(ceil((end - start) / _RESTART_SPACING_M), _MOST_STEPS // 5))
        losses, stalls = np.zeros(len(starts)), np.zeros(len(starts), bool)
        running = np.arange(1, len(starts) - 1)
        distance, speed, time = starts[running], np.zeros(len(running)), self._time_at(starts[running])
        while len(running):
            ahead = np.minimum(distance + np.maximum(speed * _RESTART_STEP_S, 0.5), end)
            unhindered = np.interp(ahead, self.distances, self._squares)
            square = self._square_ahead(distance, ahead, speed)
            caught_up = square >= _CAUGHT_UP * unhindered
            stalled = ~caught_up & (square < np.minimum(_CRAWL_SQUARED, speed**2 + 2 * LEAST_RATE * (ahead - distance)))
            reached = np.sqrt(square.clip(0, unhindered))
            time = time + 2 * (ahead - distance) / (speed + reached).clip(min=1e-6)
            losses[running[caught_up]] = time[caught_up] - self._time_at(ahead[caught_up])
            stalls[running[stalled]] = True
            behind = ~(caught_up | stalled)
            running, distance, speed, time = running[behind], ahead[behind], reached[behind], time[behind]
        return starts, losses.clip(min=0), stalls

    def _square_ahead(self, distance: Array, ahead: Array, speed: Array) -> Array:
        """One step at full power for many trains, as `_at_full_power` takes it for one."""
        course, step = self.course, ahead - distance
        lost = np.interp(ahead, self.distances, self._dragged) - np.interp(distance, self.distances, self._dragged)

        def gain(speeds: Array) -> Array:
            return (
                2 * step * course.acceleration.take((speeds * course.steps_per_speed).astype(int), mode="clip") - lost
            )

        halfway = np.sqrt((speed**2 + gain(speed) / 2).clip(min=0))
        return (speed**2 + gain(halfway)).clip(min=0)


def _grid(course: Course, start: float, end: float) -> Array:
    """Even steps, finer near rest, with a point wherever a limit begins or ends."""
    even = np.linspace(start, end, 1 + min(max(2, ceil((end - start) / _STEP_M)), _MOST_STEPS))
    extra = np.concatenate([start + _STEPS_NEAR_REST_M, end - _STEPS_NEAR_REST_M, course.limits[:, :2].ravel()])
    return np.union1d(even, extra[(start + 0.1 < extra) & (extra < end - 0.1)])


def _at_full_power(course: Course, steps: Array, drags: Array, ceiling: Array) -> tuple[Array, list[int]]:
    """Speed squared at each point by the midpoint method, kept under the ceiling; and the steps on which it stalls."""
    acceleration, per_speed, top = course.acceleration.tolist(), course.steps_per_speed, course.max_speed**2
    square, squares, stalls = 0.0, [0.0], []
    for step, drag, most in zip(steps.tolist(), drags.tolist(), ceiling[1:].tolist(), strict=True):
        halfway = square + step * (acceleration[int(sqrt(square) * per_speed)] - drag)
        halfway = 0.0 if halfway < 0 else top if halfway > top else halfway
        rate = acceleration[int(sqrt(halfway) * per_speed)] - drag
        square += 2 * step * rate
        if square < _CRAWL_SQUARED and rate < LEAST_RATE:
            if square < most and most > 0:
                stalls.append(len(squares) - 1)
            square = _CRAWL_SQUARED
        if square > most:
            square = most
        squares.append(square)
    return np.array(squares), stalls
