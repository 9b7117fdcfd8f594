"""The request and result of `conflict-screening`."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from meetpass.documents import Name, Output, Request, Result
from meetpass.problems import Problem, duplicates, refuse
from meetpass.railway.corridor import Corridor, Zone
from meetpass.railway.traffic import Traffic
from meetpass.simulator.checks import run_problems
from meetpass.simulator.line import span
from meetpass.simulator.schema import Replications, RunOptions, SimulationEffort


class ScreeningZone(Zone):
    id: Name
    """A name for this zone."""


class ScreeningOptions(RunOptions):
    replications: Replications = 20
    """How many times to simulate those days, each time with other random departures. More give a surer answer."""
    zones: list[ScreeningZone] = Field(default_factory=list, max_length=500)
    """The stretches in which conflicts are counted. By default, from each passing place to the next."""
    quantiles: list[Annotated[float, Field(strict=True, ge=0.01, le=0.99)]] = Field(
        default=[0.1, 0.5, 0.9], max_length=9
    )
    """Shares of trains, from 0 to 1. For 0.9, the result predicts from a train's conflicts the delay that nine in ten
    stay within."""


class ScreeningRequest(Request):
    """Count where trains would meet if none were held, and rank those zones as places to build."""

    kind: Literal["conflict-screening"]
    corridor: Corridor
    traffic: Traffic
    options: ScreeningOptions = ScreeningOptions()

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        refuse([*run_problems(self.corridor, self.traffic, self.options), *self._zone_problems()])
        return self

    def _zone_problems(self) -> Iterator[Problem]:
        zones = self.options.zones
        start, end = span(self.corridor, 0, -1)
        yield from duplicates("options.zones", (zone.id for zone in zones))
        for n, zone in enumerate(zones):
            if zone.high <= start or zone.low >= end:
                fix = f"Give positions from {start:g} to {end:g}."
                yield Problem(f"options.zones[{n}]", f"'{zone.id}' is off the line.", fix)
        for (_, before), (n, zone) in pairwise(sorted(enumerate(zones), key=lambda pair: pair[1].low)):
            if zone.low < before.high:
                fix = "Move one, so that no conflict counts twice."
                yield Problem(f"options.zones[{n}]", f"'{zone.id}' overlaps '{before.id}'.", fix)


class ZoneConflicts(Output):
    rank: int
    zone: str
    start: float
    end: float
    conflicts_per_day: float
    low_conflicts_per_day: float | None
    """The 95% confidence interval. None with one replication."""
    high_conflicts_per_day: float | None
    meets_per_day: float
    passes_per_day: float
    conflicts_per_day_per_100: float
    """Per 100 miles or km, to compare zones of unlike length."""
    best_position: float | None
    """Where a siding would bring the zone's conflicts nearest to a passing place."""


class ConflictDensity(Output):
    start: float
    end: float
    meets_per_day: float
    passes_per_day: float


class TrainConflicts(Output):
    replication: int
    train: str
    type: str
    departure: str
    """When it is ready to leave. Flexibility may put that before the first midnight, which a minus sign shows."""
    total_conflicts: int
    adjusted_priority: float
    """Conflicts with a train of higher priority, plus half of those with an equal."""
    inferior_passes: int
    """Passes that involve a train of higher priority."""
    delay_min: float
    """When the same trains are dispatched."""


class TypeConflicts(Output):
    """Means over the type's trains."""

    id: str
    trains: int
    total_conflicts: float
    adjusted_priority: float
    inferior_passes: float
    delay_min: float


class QuantileTerm(Output):
    type: str | None = None
    quantile: float
    term: str
    coefficient: float


class TypeQuantile(Output):
    type: str
    quantile: float
    predicted_delay_min: float
    """For a train with the type's mean indices."""
    observed_delay_min: float | None = None
    """The same quantile of all the type's trains, whatever their indices."""
    trains_within_percent: float
    """The share of the type's trains whose delay is at most what their own indices predict."""


class ScreeningResult(Result):
    kind: Literal["conflict-screening"] = "conflict-screening"
    distance_unit: str
    zones: list[ZoneConflicts] = Field(default_factory=list)
    """The most conflicts first."""
    profile: list[ConflictDensity] = Field(default_factory=list)
    train_types: list[TypeConflicts] = Field(default_factory=list)
    quantile_terms: list[QuantileTerm] = Field(default_factory=list)
    """A quantile of a type's delay is the intercept plus each index times its coefficient."""
    delay_quantiles: list[TypeQuantile] = Field(default_factory=list)
    trains: list[TrainConflicts] = Field(default_factory=list)
    """Rows that `delay-fit` accepts."""
    effort: SimulationEffort

    @property
    def answered(self) -> bool:
        return bool(self.zones)
