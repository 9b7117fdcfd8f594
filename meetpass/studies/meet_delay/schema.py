"""The request and result of a `meet-delay` study."""

from typing import Literal, Self

from pydantic import model_validator

from meetpass.documents import Output, Request, Result
from meetpass.problems import refuse
from meetpass.railway.units import Units
from meetpass.studies.meet_delay.checks import train_problems
from meetpass.studies.meet_delay.options import ControlSystem, Fleeting, MeetDelayOptions


class MeetDelayRequest(Request):
    """Find what a meet costs under each signalling system, at each speed, and with trains alone or in fleets."""

    kind: Literal["meet-delay"]
    options: MeetDelayOptions

    @model_validator(mode="after")
    def _trains_can_be_studied(self) -> Self:
        refuse(problem.under("options") for problem in train_problems(self.options))
        return self


class MeetScenario(Output):
    train: str
    control: ControlSystem
    fleeting: Fleeting
    speed: float
    """mph or km/h."""


class MeetDelayRow(MeetScenario):
    """The five parts of delay are per conflict too, and add up to it; so do fixed and variable."""

    delay_per_conflict_min: float | None = None
    """Null when the meet cannot happen; `reason` then says why."""
    reason: str | None = None
    braking_min: float | None = None
    acceleration_min: float | None = None
    clearing_min: float | None = None
    waiting_min: float | None = None
    fleet_min: float | None = None
    fixed_min: float | None = None
    """Braking, acceleration and clearing."""
    variable_min: float | None = None
    """Waiting and fleet delay."""
    conflicts: int
    """Pairs of opposing trains that this one meet resolves."""
    total_delay_min: float | None = None
    meet_time_min: float | None = None
    """From the lead train's braking until it is back at speed."""
    headway_min: float | None = None
    """The least between following trains on the main at this speed."""
    running_meet: bool | None = None
    turnout_limits_braking: bool | None = None
    turnout_limits_acceleration: bool | None = None
    siding_length: float
    """Feet or metres."""


class MeetBestSpeed(MeetScenario):
    """The studied speed with the least delay; the highest, if several tie."""

    delay_per_conflict_min: float


class MeetElasticity(MeetScenario):
    input: Literal["braking", "acceleration"]
    change_percent: float
    """In all of that input's distances and times."""
    base_delay_min: float | None
    changed_delay_min: float | None
    elasticity: float | None
    """Percent change in delay per conflict over `change_percent`. Null when `reason` says why."""
    reason: str | None


class MeetTrainSummary(Output):
    id: str
    length: float
    """Feet or metres."""
    weight: float | None
    """US tons or tonnes."""
    balancing_speed: float | None


class MeetPerformance(Output):
    train: str
    from_speed: float
    to_speed: float
    distance: float | None
    """Feet or metres. Braking distances include the safety factor."""
    time_s: float | None
    reason: str | None


class MeetDelayResult(Result):
    kind: Literal["meet-delay"] = "meet-delay"
    units: Units
    rows: list[MeetDelayRow]
    best_speeds: list[MeetBestSpeed]
    elasticities: list[MeetElasticity]
    trains: list[MeetTrainSummary]
    performance: list[MeetPerformance]

    @property
    def answered(self) -> bool:
        return any(row.delay_per_conflict_min is not None for row in self.rows)
