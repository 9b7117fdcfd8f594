"""The parts of a timetable result."""

from typing import Literal

from pydantic import Field

from meetpass.documents import Output
from meetpass.railway.corridor import Direction
from meetpass.railway.plan import Status

BlockKind = Literal["single", "double", "siding", "station", "yard"]


def gap(cost: float, bound: float) -> float:
    return round(max(0.0, cost - bound) / cost, 6) if cost else 0.0


class TimetableLevel(Output):
    status: Status = "unknown"
    cost: float | None = None
    bound: float | None = None
    """No timetable of this level costs less. For freight, that is around any optimal passenger timetable, or, while
    the passenger level is unproven, around the one shown."""
    gap: float | None = None
    """(cost − bound) / cost."""


class PassengerLevel(TimetableLevel):
    schedule_delay_cost: float | None = None
    layover_cost: float | None = None
    stop_cost: float | None = None
    riders: float | None = None
    trains: list[str] = Field(default_factory=list)


class FreightLevel(TimetableLevel):
    departure_delay_cost: float | None = None
    enroute_delay_cost: float | None = None
    lost_demand_cost: float | None = None
    trains: list[str] = Field(default_factory=list)
    """Those that run."""
    lost: list[str] = Field(default_factory=list)


class PassengerTrainRow(Output):
    train: str
    direction: Direction
    origin: str
    destination: str
    departure: str
    arrival: str
    riders: float
    peak_load: float
    """The most riders on board at once."""
    mean_schedule_delay_min: float
    schedule_delay_cost: float
    extra_layover_min: float
    enroute_stop_min: float


class BoardingRow(Output):
    """One passenger train leaving one station."""

    train: str
    direction: Direction
    station: str
    departure: str
    riders: float
    """Those who board here."""
    load: float
    """Those on board as it leaves."""
    schedule_delay_hours: float
    schedule_delay_cost: float


class FreightTrainRow(Output):
    train: str
    origin: str
    destination: str
    lost: bool
    departure: str | None = None
    arrival: str | None = None
    departure_delay_min: float | None = None
    enroute_delay_min: float | None = None
    cost: float
    reason: str | None = None
    """Why it is lost."""


class BlockRow(Output):
    block: int
    """Numbered from 1, in the order of the corridor's locations."""
    name: str
    kind: BlockKind
    location: str | None
    """None for a block between two locations."""
    start_position: float
    end_position: float
    tracks: int | None
    """None for a yard, which has any number."""


class OccupancyRow(Output):
    """One train in one block: it stands from `enters` to `moves`, and then runs."""

    train: str
    block: int
    track: str
    enters: str
    moves: str
    leaves: str


class TimetableSweepRow(Output):
    """Both levels at one value. Marginal figures are against the row before."""

    value: float
    status: Status
    reason: str | None = None
    riders: float | None = None
    schedule_delay_cost: float | None = None
    passenger_cost: float | None = None
    passenger_gap: float | None = None
    freight_cost: float | None = None
    freight_gap: float | None = None
    departure_delay_cost: float | None = None
    enroute_delay_cost: float | None = None
    lost_demand_cost: float | None = None
    lost_trains: int | None = None
    marginal_passenger_benefit: float | None = None
    """By the rule of one half."""
    marginal_freight_cost: float | None = None
    net_marginal_benefit: float | None = None


class Checkpoint(Output):
    """A timetable in short: for each train, the steps at which it enters each block, moves off in it, and arrives."""

    passenger: list[list[list[int]]]
    """The trains of each direction, in order."""
    freight: dict[str, list[int]]
