"""The request and result of `simulation`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from meetpass.documents import Output, Request, Result
from meetpass.problems import refuse
from meetpass.railway.corridor import Corridor
from meetpass.railway.labels import MilepostLabel
from meetpass.railway.plan import TrainPlan
from meetpass.railway.traffic import Traffic, Train
from meetpass.simulator.checks import run_problems
from meetpass.simulator.schema import RunOptions, SimulationEffort


class SimulationRequest(Request):
    """Run the traffic on many random days, and measure its delay."""

    kind: Literal["simulation"]
    corridor: Corridor
    traffic: Traffic
    options: RunOptions = RunOptions()

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        refuse(run_problems(self.corridor, self.traffic, self.options))
        return self


class SimulatedType(Output):
    """Delay is against the train's run alone on the line. `per_100` is minutes per 100 miles or km."""

    id: str
    trains: int
    """Measured trains, over all replications."""
    mean_delay_per_100: float
    low_delay_per_100: float | None
    """The 95% confidence interval of the mean. None with one replication."""
    high_delay_per_100: float | None
    running_delay_per_100: float | None = None
    """The part of the mean that is lost after leaving: what Shih (2017) and RTC call delay."""
    low_running_delay_per_100: float | None = None
    high_running_delay_per_100: float | None = None
    waiting_delay_per_100: float | None = None
    """The part that is lost waiting to leave."""
    median_delay_per_100: float
    p90_delay_per_100: float
    p95_delay_per_100: float
    max_delay_per_100: float
    mean_delay_min: float
    late_departure_min: float
    """The part of `mean_delay_min` spent waiting to leave."""
    enroute_delay_min: float
    delay_cost_per_day: float
    missed_windows: int
    """Listed trains that left or reached a stop after their latest time."""
    saturated: bool
    """Its trains back up, so its delay depends on how long the simulation ran."""


class DelayQuantile(Output):
    type: str
    percent: int
    delay_per_100: float


class LocationDelay(Output):
    location: str
    position: float
    milepost: MilepostLabel = None
    type: str
    delay_min_per_day: float
    holds_per_day: float


class ReplicationDelay(Output):
    replication: int
    type: str
    trains: int
    delay_per_100: float


class SimulationResult(Result):
    kind: Literal["simulation"] = "simulation"
    distance_unit: str
    warm_up_days: int
    saturated: bool = False
    effort: SimulationEffort
    train_types: list[SimulatedType] = Field(default_factory=list)
    quantiles: list[DelayQuantile] = Field(default_factory=list)
    locations: list[LocationDelay] = Field(default_factory=list)
    """Where trains wait, origins included."""
    observations: list[ReplicationDelay] = Field(default_factory=list)
    """Rows that `delay-fit` accepts."""
    sample_trains: list[Train] = Field(default_factory=list)
    """The trains of the first replication's first days."""
    timetable: list[TrainPlan] = Field(default_factory=list)
    """How those trains ran."""

    @property
    def answered(self) -> bool:
        return bool(self.train_types)
