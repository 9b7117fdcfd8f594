"""The result of `expansion-comparison`. Delays are the compared type's, in minutes per 100 miles or km."""

from typing import Literal

from pydantic import Field

from meetpass.documents import Output, Result
from meetpass.simulator.schema import Measure, SimulationEffort
from meetpass.studies.experiments.schema import LadderCapacity


class OfLayout(Output):
    alternative: str
    second_track_percent: float


class AlternativeRank(Output):
    rank: int
    alternative: str
    delay_per_100: float
    """At today's traffic, averaged over its shares of second track."""
    behind_best_per_100: float
    clearly_behind_best: bool | None
    """The 95% confidence interval of that difference is above 0. None with one replication."""


class LayoutDelay(OfLayout):
    """One line under today's traffic."""

    added_track: float
    """Miles or km."""
    delay_per_100: float
    low_delay_per_100: float | None
    high_delay_per_100: float | None
    saved_per_100: float
    """Against the existing line, on the same trains."""
    low_saved_per_100: float | None
    high_saved_per_100: float | None
    median_delay_per_100: float
    p90_delay_per_100: float
    p95_delay_per_100: float
    saturated: bool


class Elasticity(Output):
    alternative: str
    factor: str
    change_percent: float
    elasticity: float
    """The percent change in delay for each percent change in the factor."""
    low: float | None = None
    """Its 95% confidence interval. None with one replication."""
    high: float | None = None
    outside_data: bool
    """It rests on a share of second track beyond those simulated."""


class LayoutCapacity(LadderCapacity, OfLayout):
    """The most trains a day, at today's mix, that keep the compared type within a level of service."""

    max_delay_per_100: float


class Interaction(OfLayout):
    """Simulated delay with one factor moved from today's value."""

    factor: str
    value: float
    delay_per_100: float
    saturated: bool


class ReliabilityPoint(OfLayout):
    percent: int
    """This share of the trains has at most this delay."""
    delay_per_100: float


class AddedTrack(OfLayout):
    track: Literal["siding", "double-track"]
    start: float
    end: float


class ExpansionFit(Output):
    observations: int
    log_response: bool
    r_squared: float | None
    cross_validated_rmse: float | None


class ExpansionResult(Result):
    kind: Literal["expansion-comparison"] = "expansion-comparison"
    distance_unit: str
    train_type: str
    delay: Measure = "total"
    ranking: list[AlternativeRank] = Field(default_factory=list)
    layouts: list[LayoutDelay] = Field(default_factory=list)
    elasticities: list[Elasticity] = Field(default_factory=list)
    capacities: list[LayoutCapacity] = Field(default_factory=list)
    interactions: list[Interaction] = Field(default_factory=list)
    reliability: list[ReliabilityPoint] = Field(default_factory=list)
    added_track: list[AddedTrack] = Field(default_factory=list)
    """What each generated alternative builds."""
    fit: ExpansionFit | None = None
    observations: list[dict[str, float | str]] = Field(default_factory=list)
    """Rows that `delay-fit` accepts."""
    effort: SimulationEffort

    @property
    def answered(self) -> bool:
        return bool(self.ranking)
