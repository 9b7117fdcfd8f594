"""What the meet equations need to know about a train, whether calculated or measured. All in SI."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol


class Run(NamedTuple):
    """The distance and time of one change of speed."""

    distance: float
    time: float

    def loss(self, speed: float) -> float:
        """The time lost against covering the same distance at `speed` (equation 2)."""
        return self.time - self.distance / speed


class Performance(Protocol):
    @property
    def length(self) -> float: ...

    @property
    def balancing_speed(self) -> float | None: ...

    def change(self, start: float, end: float) -> Run:
        """Braking or accelerating from one speed to another."""

    def opposing_stop(self, speed: float) -> float:
        """The stopping distance of a like train that runs the other way, and so on the opposite grade."""

    def time_to_cover(self, distance: float) -> float:
        """From rest, at full power."""

    def time_to_reach(self, speed: float) -> float:
        """From rest, at full power. Unlike `change`, it may estimate between measured speeds."""


def attains(train: Performance, speed: float) -> bool:
    return train.balancing_speed is None or speed < train.balancing_speed


@dataclass(frozen=True)
class Scaled:
    """A train whose braking or acceleration distances and times are all multiplied alike."""

    train: Performance
    braking: float = 1.0
    acceleration: float = 1.0

    @property
    def length(self) -> float:
        return self.train.length

    @property
    def balancing_speed(self) -> float | None:
        return self.train.balancing_speed

    def change(self, start: float, end: float) -> Run:
        distance, time = self.train.change(start, end)
        factor = self.acceleration if end > start else self.braking
        return Run(distance * factor, time * factor)

    def opposing_stop(self, speed: float) -> float:
        return self.train.opposing_stop(speed) * self.braking

    def time_to_cover(self, distance: float) -> float:
        return self.train.time_to_cover(distance / self.acceleration) * self.acceleration

    def time_to_reach(self, speed: float) -> float:
        return self.train.time_to_reach(speed) * self.acceleration
