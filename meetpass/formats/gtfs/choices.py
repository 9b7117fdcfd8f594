"""What a feed does not say, and the user may."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from meetpass.problems import Problem, refuse

DistanceUnit = Literal["m", "km", "miles", "ft"]
MOST_DAYS = 31


@dataclass(frozen=True)
class Choices:
    add_sidings: bool = False
    train_length: float | None = None
    headway_min: float | None = None
    start: str | None = None
    end: str | None = None
    encoding: str | None = None
    infer_track: bool = False
    days: int = 1
    via: tuple[str, ...] = ()
    distance_unit: DistanceUnit | None = None
    turnaround_min: float | None = None
    overnight: bool = True
    """Whether to take in the trains of other days that are on the line with these."""

    def __post_init__(self) -> None:
        refuse(self._problems())

    def _problems(self) -> Iterator[Problem]:
        if (self.start is None) != (self.end is None):
            yield Problem("from" if self.start is None else "to", "It is missing.", "Give both --from and --to.")
        if self.add_sidings and self.infer_track:
            fix = "Give one of them: --infer-track adds sidings too."
            yield Problem("add_sidings", "It is given together with --infer-track.", fix)
        for field, most in (("train_length", 1e6), ("headway_min", 10_080), ("turnaround_min", 10_080)):
            if not 0 <= (getattr(self, field) or 0) <= most:
                yield Problem(field, f"It is not from 0 to {most:,.0f}.", "Give a number in that range.")
