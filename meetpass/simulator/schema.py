"""What the requests and results of all simulated studies share."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from meetpass.documents import Document, Name, NonNegative, Output
from meetpass.problems import Problem, refuse
from meetpass.railway.traffic import Traffic

Percent = Annotated[float, Field(strict=True, ge=0, le=100)]
Replications = Annotated[int, Field(strict=True, ge=1, le=1000)]
Dispatcher = Literal["meet-by-meet", "priority"]
# All of a train's delay, what it loses once it has left, or what it loses waiting to leave.
Measure = Literal["total", "running", "waiting"]


class RunOptions(Document):
    days: Annotated[int, Field(strict=True, ge=1, le=366)] | None = None
    """How many days each random run measures. By default 5, or as many as the listed trains span."""
    replications: Replications = 6
    """How many times to simulate those days, each time with other random departures. More give a surer answer."""
    warm_up_days: Annotated[int, Field(strict=True, ge=0, le=60)] | None = None
    """Days of traffic before and after, not measured, so that the line is never empty. By default, enough for two trips
    of the slowest train."""
    dispatcher: Dispatcher | None = None
    """Meet by meet, the train that loses less waits. By strict priority, no train waits for a lower type or a later
    equal. By default the first, unless `options.priority` or `options.waiting` is given."""
    weights: dict[Name, Annotated[float, Field(strict=True, ge=1e-6, le=1e6)]] = Field(
        default_factory=dict, max_length=500
    )
    """Meet by meet: what a minute of each type's delay counts for. By default its delay cost, and more for the
    dearest."""
    priority: list[Name] = Field(default_factory=list, max_length=500)
    """By strict priority: every train type, highest first. By default the dearer to delay goes first."""
    waiting: Literal["fewest-holds", "run-early"] | None = None
    """By strict priority: a train that will have to wait does so where it stands anyway, which is the default, or runs
    on as far as it can."""
    listed_flexibility_min: Annotated[float, Field(strict=True, ge=0, le=720)] = 0
    """Each listed train is ready up to this long before or after its time, unless its type has a flexibility."""

    @property
    def by_priority(self) -> bool:
        return self.dispatcher == "priority" or bool(self.priority or self.waiting)

    @model_validator(mode="after")
    def _one_dispatcher(self) -> Self:
        if self.dispatcher == "meet-by-meet" and self.by_priority:
            fix = "Remove it, or set options.dispatcher to `priority`. Otherwise options.weights ranks the types."
            refuse([Problem("priority" if self.priority else "waiting", "It is for dispatch by priority.", fix)])
        if self.weights and self.by_priority:
            fix = "Remove them, or else remove options.dispatcher, options.priority and options.waiting."
            refuse([Problem("weights", "They are for dispatch meet by meet.", fix)])
        return self


class FactorRange(Document):
    low: NonNegative
    """The least to try."""
    high: NonNegative
    """The most to try."""

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.high <= self.low:
            refuse([Problem("high", f"It is not above `low` ({self.low:g}).", "Give a range with some width.")])
        return self


class SimulationEffort(Output):
    """How much was simulated, and how much of that was checked against the rulebook."""

    complete: bool = True
    """False if the time limit or a cancel cut the study short."""
    dispatcher: Dispatcher = "priority"
    scenarios: int = 0
    replications: int = 0
    trains_simulated: int = 0
    """Warm-up and cool-down included."""
    replications_verified: int = 0
    """Those that the verifier checked from first train to last."""
    trains_verified: int = 0


def priorities(traffic: Traffic, options: RunOptions) -> dict[str, int]:
    """Each type's rank, 0 first. Types that count the same share one."""
    if options.priority:
        return {name: rank for rank, name in enumerate(options.priority)}
    costs = {kind.id: kind.delay_cost_per_hour for kind in traffic.train_types}
    weights = {name: options.weights.get(name, 0) for name in costs} if options.weights else costs
    order = sorted(set(weights.values()), reverse=True)
    return {name: order.index(weight) for name, weight in weights.items()}


def running_types(traffic: Traffic) -> list[str]:
    """The types that have trains, in the document's order."""
    used = {train.type for train in traffic.trains} | {p.type for p in traffic.patterns if p.daily_trains}
    return [kind.id for kind in traffic.train_types if kind.id in used]
