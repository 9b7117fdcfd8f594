"""The forces on a train taken as one mass on straight track, in newtons."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from meetpass.railway.performance.consist import Consist
from meetpass.railway.performance.dynamics import Dynamics
from meetpass.railway.performance.measures import Measures

Array = NDArray[np.float64]

GRAVITY = 9.80665
AIR_DENSITY = 1.225
# The rolling and bearing terms of a Davis formula for roller bearings: 1.5 lb a ton and 18 lb an axle.
ROLLING_PER_WEIGHT = 1.5 / 2000
BEARING_PER_AXLE = 18 * 4.448222
LEADING_DRAG_AREA_M2 = 10.0
# Wheels and motors have to be spun up too.
ROTATING_MASS = 1.04
SHOE_FRICTION = 0.33
# A train with less than this acceleration or deceleration in hand, in m/s², cannot be said to start or to stop.
LEAST_RATE = 1e-3


class Forces:
    """Worked out from a consist."""

    def __init__(self, consist: Consist, measures: Measures, grade_percent: float) -> None:
        self.consist, self.safety_factor = consist, consist.braking_safety_factor
        head = consist.locomotives - consist.mid_train_locomotives - consist.rear_locomotives
        half = consist.cars // 2
        counts = [head, half, consist.mid_train_locomotives, consist.cars - half, consist.rear_locomotives]
        powered = np.repeat([True, False, True, False, True], counts)
        self._masses = np.where(powered, consist.locomotive_weight, consist.car_weight) * measures.mass
        lengths = np.where(powered, consist.locomotive_length, consist.car_length) * measures.length
        self.mass, self.length = float(self._masses.sum()), float(lengths.sum())
        self.inertia = self.mass * ROTATING_MASS

        axles = consist.locomotives * consist.locomotive_axles + consist.cars * consist.car_axles
        self._steady = self.mass * GRAVITY * (ROLLING_PER_WEIGHT + grade_percent / 100) + axles * BEARING_PER_AXLE
        self._drag = AIR_DENSITY / 2 * (LEADING_DRAG_AREA_M2 + (len(lengths) - 1) * consist.car_drag_area_m2)
        self._power = consist.locomotives * consist.locomotive_power * measures.power * consist.efficiency
        self.most_traction = float(self._masses[powered].sum()) * GRAVITY * consist.adhesion

        # Wheels that slide brake no harder.
        self.full_brake = self.mass * GRAVITY * min(consist.braking_ratio * SHOE_FRICTION, consist.adhesion)
        middles = lengths.cumsum() - lengths / 2
        from_locomotive = np.abs(middles[:, None] - middles[powered]).min(axis=1)
        self._brake_delays = from_locomotive / consist.brake_signal_m_per_s
        self.full_brake_after_s = float(self._brake_delays.max()) + consist.brake_build_up_s

    def resistance(self, speed: Any) -> Any:
        """Rolling, bearing, grade and air, at one speed or an array of them. Negative on a falling grade."""
        return self._steady + self._drag * speed * speed

    def traction(self, speed: Any) -> Any:
        """Limited by adhesion at low speed and by power above it."""
        return self._power / np.maximum(speed, self._power / self.most_traction)

    def brake(self, times: Array) -> Array:
        """At these times after the application. Each vehicle's share builds up once the signal has reached it."""
        applied = np.clip((times[:, None] - self._brake_delays) / self.consist.brake_build_up_s, 0, 1)
        return self.full_brake * (applied @ self._masses) / self.mass


class MeasuredForces:
    """From `dynamics`. Its braking rate is the one that drivers use, so it needs no safety factor."""

    safety_factor = 1.0

    def __init__(self, dynamics: Dynamics, length: float, measures: Measures, grade_percent: float) -> None:
        self.mass, self.length = 1000 * dynamics.mass_tonnes, length
        self.inertia = self.mass * dynamics.rotating_mass_factor
        self.braking_rate = dynamics.braking_m_s2
        self._speeds = np.array([point.speed for point in dynamics.tractive_effort]) * measures.speed
        self._efforts = np.array([point.force_kn for point in dynamics.tractive_effort]) * 1000
        self._steady, self._linear, self._drag = (
            1000 * term / measures.speed**power for power, term in enumerate(dynamics.resistance_kn)
        )
        self._steady += self.mass * GRAVITY * grade_percent / 100

    def resistance(self, speed: Any) -> Any:
        return self._steady + (self._linear + self._drag * speed) * speed

    def traction(self, speed: Any) -> Any:
        """Beyond the last measured speed the power stays the same."""
        return np.interp(speed, self._speeds, self._efforts) * self._speeds[-1] / np.maximum(speed, self._speeds[-1])


AnyForces = Forces | MeasuredForces
