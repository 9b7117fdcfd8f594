"""The request and result of `siding-location`."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from meetpass.documents import Length, Positive, Speed
from meetpass.problems import Problem
from meetpass.railway.corridor import CostZone, Siding
from meetpass.studies.plan_schema import NewSiding
from meetpass.studies.sidings.results import SidingResult
from meetpass.studies.sidings.schema import SidingOptions, SidingRequest


class SidingLocationOptions(SidingOptions):
    siding_length: Length = Field(description="Of every new siding, in feet or metres. Only a train that fits uses it.")
    siding_speed_limit: Speed | None = None
    """Of every new siding, in mph or km/h. By default there is none."""
    min_spacing: Positive
    """From a new siding to any other siding or yard, in miles or km."""
    position_step: Annotated[float, Field(strict=True, ge=0.001, le=1000)] = 0.1
    """New sidings are tried at every multiple of this, in miles or km."""
    cost_zones: list[CostZone] = Field(max_length=1000)
    """The price of a siding along the line. Nothing is built outside them."""

    @property
    def siding(self) -> Siding:
        return Siding(length=self.siding_length, speed_limit=self.siding_speed_limit)


class SidingLocationRequest(SidingRequest):
    """Choose how many sidings to build, and where."""

    kind: Literal["siding-location"]
    options: SidingLocationOptions

    def _problems(self) -> Iterator[Problem]:
        yield from super()._problems()
        span = abs(self.corridor.locations[-1].position - self.corridor.locations[0].position)
        if span / self.options.position_step > 200_000:
            message = "It gives more than 200,000 positions on this line, which is the limit."
            yield Problem("options.position_step", message, f"Use {span / 200_000:.3g} or more.")


class SidingLocationResult(SidingResult):
    kind: Literal["siding-location"] = "siding-location"
    new_sidings: list[NewSiding] = Field(default_factory=list)
