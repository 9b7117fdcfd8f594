"""A kind of train: how fast, how long and how dear to delay."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from meetpass.documents import Document, Length, Minutes, Name, Speed
from meetpass.problems import BadInput, Problem
from meetpass.railway.clock import whole_seconds
from meetpass.railway.performance.calculator import calculator
from meetpass.railway.performance.consist import AnyConsist
from meetpass.railway.performance.dynamics import Dynamics
from meetpass.railway.performance.measures import MEASURES
from meetpass.railway.units import Units

# A length that was rounded, or converted from other units, may fall this far short of its consist's.
_LENGTH_TOLERANCE = 0.01


class TrainType(Document):
    id: Name
    """Its name, used once."""
    max_speed: Speed
    length: Length
    delay_cost_per_hour: Annotated[float, Field(strict=True, ge=0, le=1e7)] = 60
    """What an hour's delay to one train costs, in the currency of your other prices. It decides who waits and what is
    worth building. The default makes a plan's cost its minutes of delay."""
    stop_loss_min: Minutes = 0
    """Time lost braking for a hold and getting back to speed."""
    restart_loss_min: Minutes = 0
    """After a hold where it has no stop, the next section takes this much longer, however long the wait."""
    departure_flexibility_min: Annotated[float, Field(strict=True, ge=0, le=720)] = 0
    """On any other day, a listed train of this type is ready up to this much earlier or later."""
    consist: AnyConsist | None = None
    """Its locomotives and cars, from which the stop loss is calculated. On a line with a grade profile, so are its
    running times."""
    dynamics: Dynamics | None = None
    """In place of a consist: measured forces, from which its running times and losses are calculated."""

    @model_validator(mode="after")
    def _one_source_of_stop_loss(self) -> Self:
        if self.consist is not None and self.dynamics is not None:
            raise BadInput(Problem("dynamics", "The consist already sets the forces.", "Remove one of the two."))
        if self.consist is not None and "stop_loss_min" in self.model_fields_set:
            fix = "Remove stop_loss_min to have it calculated, or remove the consist."
            raise BadInput(Problem("stop_loss_min", "The consist already sets the stop loss.", fix))
        return self

    def stop_loss_s(self, units: Units) -> int:
        """The stop loss in whole seconds. `units` are those of the traffic document."""
        if self.consist is None:
            return whole_seconds(self.stop_loss_min)
        train, measures = calculator(self.consist, units), MEASURES[units]
        speed = self.max_speed * measures.speed
        if speed >= train.balancing_speed:
            balance = measures.say_speed(train.balancing_speed)
            message = f"The consist never reaches it: on level track it balances at {balance}."
            raise BadInput(Problem("max_speed", message, "Lower it, or give the consist more power."))
        return round(train.stop_loss(speed))

    def consist_problems(self, units: Units) -> list[Problem]:
        """What is wrong with the consist. The traffic document asks, since only it knows the units."""
        if self.consist is None:
            return []
        try:
            self.stop_loss_s(units)
        except BadInput as error:
            return error.problems
        length, measures = calculator(self.consist, units).length, MEASURES[units]
        if self.length * measures.length < length * (1 - _LENGTH_TOLERANCE):
            message = f"The consist is {measures.say_length(length)} long, so it could be put in too short a siding."
            return [Problem("length", message, "Give at least the consist's length, or shorten the consist.")]
        return []
