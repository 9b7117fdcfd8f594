"""The train performance calculator. The API process loads it, so it uses NumPy and nothing heavier."""

from functools import cached_property, lru_cache
from math import log1p

import numpy as np

from meetpass.problems import BadInput, Problem
from meetpass.railway.performance.brakes import braking
from meetpass.railway.performance.consist import BUILT_IN, Consist
from meetpass.railway.performance.forces import Array, Forces
from meetpass.railway.performance.measures import IMPERIAL, MEASURES, Measures
from meetpass.railway.performance.speed_changes import Run
from meetpass.railway.units import Units

# A train with less than this acceleration or deceleration in hand, in m/s², cannot be said to start or to stop.
_LEAST_RATE = 1e-3


class Calculator:
    """Distances and times for one consist on one grade, in SI. Raises `BadInput` if it cannot start or stop."""

    def __init__(self, consist: Consist, measures: Measures, grade_percent: float = 0.0) -> None:
        self.forces = forces = Forces(consist, measures, grade_percent)
        self._opposing = Forces(consist, measures, -grade_percent) if grade_percent else forces
        self.length = forces.length
        where = f"on a grade of {grade_percent:g}%" if grade_percent else "on level track"
        if forces.traction(0.0) - forces.resistance(0.0) < _LEAST_RATE * forces.inertia:
            message = (
                f"It cannot start {where}: its locomotives grip with {forces.most_traction / 1000:,.0f} kN "
                f"against {forces.resistance(0.0) / 1000:,.0f} kN of resistance."
            )
            raise BadInput(Problem("consist", message, "Add locomotives or take off cars; weights are per vehicle."))
        if (
            forces.full_brake + min(forces.resistance(0.0), self._opposing.resistance(0.0))
            < _LEAST_RATE * forces.inertia
        ):
            where = f"going down a grade of {abs(grade_percent):g}%" if grade_percent else where
            fix = "Raise braking_ratio, or ease the grade."
            raise BadInput(Problem("consist", f"Its air brakes cannot stop it {where}.", fix))
        self.balancing_speed = self._balance()

    def change(self, start: float, end: float) -> Run:
        """Braking distances carry the safety factor. Accelerating to the balancing speed or beyond is an error."""
        if end < start:
            distance, time = braking(self.forces, start, end)
            return Run(distance * self.forces.consist.braking_safety_factor, time)
        (near, early), (far, late) = self._from_rest(start), self._from_rest(end)
        return Run(far - near, late - early)

    def opposing_stop(self, speed: float) -> float:
        return braking(self._opposing, speed, 0.0).distance * self.forces.consist.braking_safety_factor

    def time_to_cover(self, distance: float) -> float:
        _, distances, times = self._acceleration
        beyond = max(0.0, distance - distances[-1]) / self.balancing_speed
        return float(np.interp(distance, distances, times) + beyond)

    def time_to_reach(self, speed: float) -> float:
        return self._from_rest(speed).time

    def stop_loss(self, speed: float) -> float:
        """Seconds lost by stopping and regaining `speed`. The safety factor is no part of the real stop."""
        return braking(self.forces, speed, 0.0).loss(speed) + self._from_rest(speed).loss(speed)

    def _from_rest(self, speed: float) -> Run:
        closeness, distances, times = self._acceleration
        at = -log1p(-speed / self.balancing_speed)
        return Run(float(np.interp(at, closeness, distances)), float(np.interp(at, closeness, times)))

    def _balance(self) -> float:
        low, high = 0.0, 1e4
        for _ in range(60):
            middle = (low + high) / 2
            pulls = self.forces.traction(middle) > self.forces.resistance(middle)
            low, high = (middle, high) if pulls else (low, middle)
        return low

    @cached_property
    def _acceleration(self) -> tuple[Array, Array, Array]:
        """Distance and time from rest, by closeness to the balancing speed.

        Closeness is -log(1 - speed / balancing speed). Near that speed both soar, yet they stay linear in closeness.
        """
        closeness = 20 * np.linspace(0, 1, 1500) ** 3
        short_by = self.balancing_speed * np.exp(-(closeness[1:] + closeness[:-1]) / 2)
        speeds = self.balancing_speed - short_by
        surplus = self.forces.traction(speeds) - self.forces.resistance(speeds)
        steps = self.forces.inertia * short_by * np.diff(closeness) / surplus
        return closeness, np.append(0, np.cumsum(steps * speeds)), np.append(0, np.cumsum(steps))


@lru_cache(maxsize=512)
def calculator(consist: Consist | str, units: Units, grade_percent: float = 0.0) -> Calculator:
    """For a consist written in these units, or the name of a built-in one."""
    if isinstance(consist, str):
        return Calculator(BUILT_IN[consist], IMPERIAL, grade_percent)
    return Calculator(consist, MEASURES[units], grade_percent)
