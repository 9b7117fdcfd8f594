"""The calculator works in metres, seconds, kilograms and watts; documents do not."""

from dataclasses import dataclass

from meetpass.railway.units import LENGTH_NAME, METRES_PER_DISTANCE, METRES_PER_LENGTH, SPEED_NAME, Units


@dataclass(frozen=True)
class Measures:
    """What one of a document's units is in SI."""

    units: Units
    length: float
    speed: float
    mass: float
    power: float

    def say_length(self, metres: float) -> str:
        return f"{metres / self.length:,.0f} {LENGTH_NAME[self.units]}"

    def say_speed(self, metres_per_s: float) -> str:
        return f"{round(metres_per_s / self.speed, 2):g} {SPEED_NAME[self.units]}"


def _measures(units: Units, mass: float, power: float) -> Measures:
    return Measures(units, METRES_PER_LENGTH[units], METRES_PER_DISTANCE[units] / 3600, mass, power)


IMPERIAL = _measures("imperial", mass=907.18474, power=745.699872)
MEASURES: dict[Units, Measures] = {"imperial": IMPERIAL, "metric": _measures("metric", mass=1000.0, power=1000.0)}
