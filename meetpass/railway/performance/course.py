"""The line as one train feels it in one direction, in SI. A distance is that of its head, and rises as it runs."""

from collections.abc import Sequence

import numpy as np

from meetpass.railway.performance.brakes import braking
from meetpass.railway.performance.forces import GRAVITY, AnyForces, Array, MeasuredForces

# A curve resists like a grade of this many metres over its radius: 0.8 lb a ton for each degree of curve.
_CURVE_GRADE_M = 0.7
_SPEED_STEPS = 16_384


class Course:
    """`ground` has rows of distance, elevation and the curvature up to the next row. Off its ends the line is level.
    `limits` are a start, an end and a speed."""

    def __init__(
        self, forces: AnyForces, length: float, max_speed: float, ground: Array, limits: Sequence[Sequence[float]]
    ) -> None:
        self.forces, self.length, self.max_speed = forces, length, max_speed
        self._distances, self._elevations, curvature = ground.T.copy()
        curve_work = np.append(0, np.cumsum(_CURVE_GRADE_M * curvature[:-1] * np.diff(self._distances)))
        self._heights = self._elevations + curve_work
        # A limit binds from when the head reaches it until the tail is clear.
        self.limits = np.array(limits, float).reshape(-1, 3) + np.array([0, length, 0])

        # Looking a force up is several times faster than working it out, and steps this fine lose nothing.
        self.steps_per_speed = _SPEED_STEPS / max_speed
        speeds = (np.arange(_SPEED_STEPS + 1) + 0.5) / self.steps_per_speed
        self.acceleration: Array = (forces.traction(speeds) - forces.resistance(speeds)) / forces.inertia
        """At full power on level, straight track, by `int(speed * steps_per_speed)`."""

    def grade(self, distances: Array) -> Array:
        """The mean under the whole train, as a fraction."""
        return self._mean_slope(distances, self._elevations)

    def drag(self, distances: Array) -> Array:
        """What grades and curves take from the acceleration."""
        return self._mean_slope(distances, self._heights) * GRAVITY * self.forces.mass / self.forces.inertia

    def limit(self, distances: Array) -> Array:
        """At these rising distances."""
        speeds = np.full(len(distances), self.max_speed)
        firsts = np.searchsorted(distances, self.limits[:, 0])
        lasts = np.searchsorted(distances, self.limits[:, 1], side="right")
        for n in np.flatnonzero(firsts < lasts).tolist():
            speeds[firsts[n] : lasts[n]] = np.minimum(speeds[firsts[n] : lasts[n]], self.limits[n, 2])
        return speeds

    def braking_rate(self, drag: Array) -> Array:
        """A measured rate holds on any grade. Air brakes have a force, which a falling grade works against."""
        forces = self.forces
        if isinstance(forces, MeasuredForces):
            return np.full(len(drag), forces.braking_rate)
        # The brakes take time to apply. This even rate loses as much in a stop from top speed on the level.
        even_rate = self.max_speed / (2 * braking(forces, self.max_speed, 0.0).loss(self.max_speed))
        full_rate = float((forces.full_brake + forces.resistance(0.0)) / forces.inertia)
        return even_rate * (1 + drag / full_rate)

    def _mean_slope(self, distances: Array, heights: Array) -> Array:
        head, tail = (np.interp(end, self._distances, heights) for end in (distances, distances - self.length))
        return (head - tail) / self.length
