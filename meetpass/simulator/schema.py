"""What the requests and results of all simulated studies share."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from meetpass.documents import Document, Name, NonNegative, Output
from meetpass.problems import Problem, refuse
from meetpass.railway.traffic import Traffic

Percent = Annotated[float, Field(strict=True, ge=0, le=100)]
Replications = Annotated[int, Field(strict=True, ge=1, le=1000)]


class RunOptions(Document):
    days: Annotated[int, Field(strict=True, ge=1, le=366)] | None = None
    """Measured days in each replication. By default 5, or as many as the listed trains span."""
    replications: Replications = 6
    warm_up_days: Annotated[int, Field(strict=True, ge=0, le=60)] | None = None
    """Unmeasured days of traffic before, and again after. By default, enough for two runs of the slowest train."""
    priority: list[Name] = Field(default_factory=list, max_length=500)
    """Every train type, highest first. By default the type that is dearer to delay goes first."""
    waiting: Literal["fewest-holds", "run-early"] = "fewest-holds"
    """A train that will have to wait does so where it stands anyway, or runs on as far as it can."""
    listed_flexibility_min: Annotated[float, Field(strict=True, ge=0, le=720)] = 0
    """Each listed train is ready up to this long before or after its time."""


class FactorRange(Document):
    low: NonNegative
    high: NonNegative

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.high <= self.low:
            refuse([Problem("high", f"It is not above low ({self.low:g}).", "Give a range with some width.")])
        return self


class SimulationEffort(Output):
    """How much was simulated, and how much of that was checked against the rulebook."""

    complete: bool = True
    """False if the time limit or a cancel cut the study short."""
    scenarios: int = 0
    replications: int = 0
    trains_simulated: int = 0
    """Warm-up and cool-down included."""
    replications_verified: int = 0
    """Those that the verifier checked from first train to last."""
    trains_verified: int = 0


def priorities(traffic: Traffic, options: RunOptions) -> dict[str, int]:
    """Each type's rank, 0 first. Types that cost the same to delay share one."""
    if options.priority:
        return {name: rank for rank, name in enumerate(options.priority)}
    costs = sorted({kind.delay_cost_per_hour for kind in traffic.train_types}, reverse=True)
    return {kind.id: costs.index(kind.delay_cost_per_hour) for kind in traffic.train_types}


def running_types(traffic: Traffic) -> list[str]:
    """The types that have trains, in the document's order."""
    used = {train.type for train in traffic.trains} | {p.type for p in traffic.patterns if p.daily_trains}
    return [kind.id for kind in traffic.train_types if kind.id in used]
