"""Changes of speed on an even grade. The API process loads this package, so it uses NumPy and nothing heavier."""

from functools import cached_property, lru_cache
from math import log1p

import numpy as np

from meetpass.problems import BadInput, Problem
from meetpass.railway.performance.brakes import braking
from meetpass.railway.performance.consist import BUILT_IN, Consist
from meetpass.railway.performance.dynamics import Dynamics
from meetpass.railway.performance.forces import LEAST_RATE, AnyForces, Array, Forces, MeasuredForces
from meetpass.railway.performance.measures import IMPERIAL, MEASURES
from meetpass.railway.performance.speed_changes import Run
from meetpass.railway.units import Units

Described = Consist | str | Dynamics
"""A consist, the name of a built-in one, or measured forces."""


class Calculator:
    """Distances and times for one train on one grade, in SI. Raises `BadInput` if it cannot start or stop."""

    def __init__(self, forces: AnyForces, opposing: AnyForces, grade_percent: float) -> None:
        self.forces, self._opposing, self.length = forces, opposing, forces.length
        where = f"on a grade of {grade_percent:g}%" if grade_percent else "on level track"
        if forces.traction(0.0) - forces.resistance(0.0) < LEAST_RATE * forces.inertia:
            message = (
                f"It cannot start {where}: its locomotives grip with {forces.traction(0.0) / 1000:,.0f} kN "
                f"against {forces.resistance(0.0) / 1000:,.0f} kN of resistance."
            )
            if isinstance(forces, MeasuredForces):
                raise BadInput(Problem("dynamics", message, "Check the mass and the forces, or ease the grade."))
            raise BadInput(Problem("consist", message, "Add locomotives or take off cars; weights are per vehicle."))
        least_resistance = min(forces.resistance(0.0), opposing.resistance(0.0))
        if isinstance(forces, Forces) and forces.full_brake + least_resistance < LEAST_RATE * forces.inertia:
            where = f"going down a grade of {abs(grade_percent):g}%" if grade_percent else where
            fix = "Raise braking_ratio, or ease the grade."
            raise BadInput(Problem("consist", f"Its air brakes cannot stop it {where}.", fix))
        self.balancing_speed = self._balance()

    def change(self, start: float, end: float) -> Run:
        """Braking distances carry the safety factor. Accelerating to the balancing speed or beyond is an error."""
        if end < start:
            distance, time = braking(self.forces, start, end)
            return Run(distance * self.forces.safety_factor, time)
        (near, early), (far, late) = self._from_rest(start), self._from_rest(end)
        return Run(far - near, late - early)

    def opposing_stop(self, speed: float) -> float:
        return braking(self._opposing, speed, 0.0).distance * self.forces.safety_factor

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
        """The first speed that it cannot pass. A measured curve may dip, and rise again."""
        speeds = np.geomspace(0.01, 1e4, 3000)
        low, high = 0.0, float(speeds[self.forces.traction(speeds) <= self.forces.resistance(speeds)].min(initial=1e4))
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


def forces_of(train: Described, units: Units, length: float, grade_percent: float = 0.0) -> AnyForces:
    """For a train written in these units. `length` is in metres, and a consist has its own."""
    if isinstance(train, Dynamics):
        return MeasuredForces(train, length, MEASURES[units], grade_percent)
    if isinstance(train, str):
        return Forces(BUILT_IN[train], IMPERIAL, grade_percent)
    return Forces(train, MEASURES[units], grade_percent)


@lru_cache(maxsize=512)
def calculator(train: Described, units: Units, grade_percent: float = 0.0, length: float = 0.0) -> Calculator:
    forces = forces_of(train, units, length, grade_percent)
    return Calculator(
        forces, forces_of(train, units, length, -grade_percent) if grade_percent else forces, grade_percent
    )
