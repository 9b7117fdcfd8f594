"""A train in a meet study: a consist, measured forces or measured curves."""

from typing import Self

from pydantic import Field, model_validator

from meetpass.documents import Document, Length, Name, Speed
from meetpass.problems import BadInput, Problem, refuse
from meetpass.railway.performance.calculator import Calculator, calculator
from meetpass.railway.performance.consist import AnyConsist
from meetpass.railway.performance.dynamics import Dynamics
from meetpass.railway.performance.measures import MEASURES
from meetpass.railway.units import Units
from meetpass.studies.meet_delay.curves import Curves, MeasuredCurve


class MeetTrain(Document):
    id: Name | None = None
    """By default, that of its built-in consist, or else its place in the list."""
    consist: AnyConsist | None = None
    """A built-in loaded unit train, of 80, 120 or 160 cars; or your own locomotives and cars."""
    dynamics: Dynamics | None = None
    """In place of a consist: measured forces, as a train type has them."""
    curves: list[MeasuredCurve] | None = Field(default=None, min_length=1, max_length=600)
    """In place of a consist: the distance and time of each change of speed."""
    length: Length | None = None
    """In feet or metres. Not needed with a consist."""
    balancing_speed: Speed | None = None
    """With measured braking and acceleration: this speed and higher ones are out of the train's reach, and need no
    figures."""

    @model_validator(mode="after")
    def _described_once(self) -> Self:
        if self.consist is not None:
            refuse(
                Problem(name, "The consist already sets this.", f"Remove `{name}`, or remove the consist.")
                for name in ("dynamics", "curves", "length", "balancing_speed")
                if getattr(self, name) is not None
            )
        elif self.dynamics is not None:
            refuse(
                Problem(name, "The measured forces already set this.", f"Remove `{name}`, or remove `dynamics`.")
                for name in ("curves", "balancing_speed")
                if getattr(self, name) is not None
            )
        elif self.curves is None:
            fix = "Give a consist (`short`, `medium`, `long` or your own), or a length with `dynamics` or `curves`."
            raise BadInput(Problem("consist", "The train is not described.", fix))
        if self.consist is None and self.length is None:
            given = "curves" if self.curves else "dynamics"
            raise BadInput(Problem("length", f"A train given by `{given}` needs its length.", "Add it."))
        return self

    def performance(self, units: Units, grade_percent: float) -> Calculator | Curves:
        """Raises `BadInput` for an impossible train."""
        if self.consist is not None:
            return calculator(self.consist, units, grade_percent)
        assert self.length is not None
        if self.dynamics is not None:
            return calculator(self.dynamics, units, grade_percent, self.length * MEASURES[units].length)
        assert self.curves is not None
        curves = Curves(self.curves, self.length, self.balancing_speed, MEASURES[units])
        curves.check()
        return curves
