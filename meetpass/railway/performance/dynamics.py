"""A train described by its measured forces."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Self

from pydantic import ConfigDict, Field, model_validator

from meetpass.documents import Document
from meetpass.problems import Problem, refuse

Coefficient = Annotated[float, Field(strict=True, ge=-1e5, le=1e5)]


class TractiveEffort(Document):
    speed: Annotated[float, Field(strict=True, ge=0, le=1000, description="mph or km/h.")]
    force_kn: Annotated[float, Field(strict=True, ge=0, le=1e5)]
    """What all the locomotives pull with at that speed."""


class Dynamics(Document):
    """Speeds are in the traffic's units. The rest is metric in either system."""

    model_config = ConfigDict(frozen=True)

    mass_tonnes: Annotated[float, Field(strict=True, ge=1, le=2e5)]
    """Of the whole train, locomotives included."""
    rotating_mass_factor: Annotated[float, Field(strict=True, ge=1, le=2)] = 1.04
    """Multiplies the mass when the speed changes, since wheels and motors have to be spun up too."""
    tractive_effort: list[TractiveEffort] = Field(min_length=1, max_length=1000)
    """By rising speed, straight between points. Below the first the force is level, and past the last the power."""
    resistance_kn: list[Coefficient] = Field(min_length=3, max_length=3)
    """a, b and c of a + b·speed + c·speed², on level, straight track."""
    braking_m_s2: Annotated[float, Field(strict=True, ge=0.01, le=5)]
    """The rate at which it is braked, on any grade."""

    def __hash__(self) -> int:
        """So that what is calculated from it can be cached."""
        return hash((self.mass_tonnes, *self.resistance_kn))

    @model_validator(mode="after")
    def _is_a_train(self) -> Self:
        refuse(self._problems())
        return self

    def _problems(self) -> Iterator[Problem]:
        for n, (before, point) in enumerate(pairwise(self.tractive_effort), start=1):
            if point.speed <= before.speed:
                message = f"{point.speed:g} follows {before.speed:g}."
                yield Problem(f"tractive_effort[{n}].speed", message, "List the points by rising speed, each once.")
        if not any(point.speed for point in self.tractive_effort):
            yield Problem("tractive_effort", "It gives the force at rest alone.", "Add points up to the top speed.")
        # A fitted b may be a little below zero, but not so far that the air would push the train along.
        a, b, c = self.resistance_kn
        if a < 0 or c < 0 or (b < 0 and b * b > 4 * a * c):
            fix = "Give a, b and c of a + b·speed + c·speed², in kN."
            yield Problem("resistance_kn", "At some speed the resistance is below zero.", fix)
