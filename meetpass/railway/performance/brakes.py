"""A full service application of the air brakes from released, or braking at a measured rate."""

from functools import lru_cache

import numpy as np

from meetpass.railway.performance.forces import AnyForces, Forces, MeasuredForces
from meetpass.railway.performance.speed_changes import Run

_BUILD_UP_STEPS = 100
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)


@lru_cache(maxsize=4096)
def braking(forces: AnyForces, start: float, end: float) -> Run:
    """With no safety factor. Steps through time while the brakes apply, then integrates over speed."""
    if isinstance(forces, MeasuredForces):
        time = (start - end) / forces.braking_rate
        return Run(time * (start + end) / 2, time)
    step, brakes = _build_up(forces)
    speed, distance = start, 0.0
    for n, brake in enumerate(brakes):
        slowing = (brake + forces.resistance(speed)) / forces.inertia
        if speed - slowing * step <= end:
            last = (speed - end) / slowing
            return Run(distance + last * (speed + end) / 2, n * step + last)
        distance += (speed - slowing * step / 2) * step
        speed -= slowing * step
    speeds = end + (speed - end) * (_NODES + 1) / 2
    times = (speed - end) / 2 * _WEIGHTS * forces.inertia / (forces.full_brake + forces.resistance(speeds))
    return Run(distance + float(times @ speeds), forces.full_brake_after_s + float(times.sum()))


@lru_cache(maxsize=64)
def _build_up(forces: Forces) -> tuple[float, list[float]]:
    """The length of a time step, and the brake force in each step until it is full."""
    step = forces.full_brake_after_s / _BUILD_UP_STEPS
    return step, forces.brake((np.arange(_BUILD_UP_STEPS) + 0.5) * step).tolist()
