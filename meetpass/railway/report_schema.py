"""What a planner reads about a plan."""

from typing import Literal

from meetpass.documents import Output
from meetpass.railway.corridor import Direction
from meetpass.railway.labels import MilepostLabel


class Cost(Output):
    capital: float = 0
    """Money spent on construction."""
    weighted_capital: float = 0
    """Capital × capital_weight: its share of the objective."""
    enroute_delay: float
    late_departure: float
    change: float = 0
    """The price of the trains that moved from a previous plan."""

    @property
    def delay(self) -> float:
        return self.enroute_delay + self.late_departure

    @property
    def total(self) -> float:
        return self.weighted_capital + self.delay + self.change


class TrainDelay(Output):
    id: str
    type: str
    departure: str
    arrival: str
    delay_min: float
    late_departure_min: float
    enroute_delay_min: float
    holds: int
    cost: float


class TypeDelay(Output):
    id: str
    trains: int
    delay_min: float
    mean_delay_min: float
    max_delay_min: float
    cost: float


class Wait(Output):
    train: str
    track: str
    wait_min: float


class Meet(Output):
    kind: Literal["meet", "pass"]
    trains: list[str]
    """In a pass, the one that gets ahead comes first."""
    location: str
    """A location's id, or the two ends of a double-track section."""
    position: float
    milepost: MilepostLabel = None
    time: str
    waiting: list[Wait]


class RunningTime(Output):
    """One section of a calculated run, and the location that it leads to."""

    type: str
    direction: Direction
    train: str | None
    """The first of the trains that have this type, route and stops. None for a pattern."""
    previous: str
    location: str
    position: float
    milepost: MilepostLabel = None
    running_time_s: int
    from_origin_s: int
    """Without dwells."""
    stop_loss_s: int | None
    """Of a hold at `location`. Like the restart loss, it is None where the train stops anyway or cannot be held."""
    restart_loss_s: int | None
    can_restart: bool


class PlanReport(Output):
    cost: Cost
    trains: list[TrainDelay]
    train_types: list[TypeDelay]
    meets: list[Meet]
