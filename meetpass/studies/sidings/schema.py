"""What the requests and results of `siding-location` and `project-selection` share."""

from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import Field, model_validator

from meetpass.documents import Document, Name, NonNegative, Output, Positive, Request
from meetpass.problems import Problem, duplicates, refuse
from meetpass.railway.clock import Clock
from meetpass.railway.consistency import listed_train_problems, traffic_problems, zone_problems
from meetpass.railway.corridor import Corridor
from meetpass.railway.plan import Status, TrainPlan
from meetpass.railway.report_schema import Cost, Meet, TrainDelay, TypeDelay
from meetpass.railway.traffic import Traffic
from meetpass.studies.plan_schema import PlanResult, Previous

BASE = "base"


class Scenario(Document):
    id: Name
    weight: Positive = 1
    traffic: Traffic


class SidingOptions(Document):
    budget: NonNegative | None = None
    """Defaults to the largest of `budgets`, or to no limit."""
    budgets: list[NonNegative] = Field(default_factory=list, max_length=50)
    """Also find the best plan at each of these, for a budget curve."""
    amortization_days: Annotated[float, Field(strict=True, ge=0.001, le=1e9)] = 10_950
    capital_weight: Annotated[float, Field(strict=True, ge=0, le=1000)] | None = None
    """Defaults to 1 / amortization_days."""
    horizon: Clock | None = None
    scenarios: list[Scenario] = Field(default_factory=list, max_length=20)
    """More traffic that the same layout must serve, beside the request's own, which is called `base`."""
    base_weight: Positive = 1
    """The weight of the request's own traffic. Weights are scaled to add up to 1."""

    @property
    def weight_of_capital(self) -> float:
        return 1 / self.amortization_days if self.capital_weight is None else self.capital_weight

    @property
    def spending_limit(self) -> float | None:
        return max(self.budgets, default=None) if self.budget is None else self.budget


class SidingRequest(Request):
    corridor: Corridor
    traffic: Traffic
    options: SidingOptions
    previous: Previous | None = None

    def scenarios(self) -> list[Scenario]:
        """Every scenario, the request's own traffic first, with weights that add up to 1."""
        listed = [Scenario(id=BASE, weight=self.options.base_weight, traffic=self.traffic), *self.options.scenarios]
        total = sum(scenario.weight for scenario in listed)
        return [scenario.model_copy(update={"weight": scenario.weight / total}) for scenario in listed]

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        refuse(self._problems())
        return self

    def _problems(self) -> Iterator[Problem]:
        traffics = {"traffic": self.traffic}
        for n, scenario in enumerate(self.options.scenarios):
            traffics[f"options.scenarios[{n}].traffic"] = scenario.traffic
            if scenario.id == BASE:
                yield Problem(f"options.scenarios[{n}].id", f"'{BASE}' is the request's own traffic.", "Rename it.")
        yield from duplicates("options.scenarios", (scenario.id for scenario in self.options.scenarios))
        for field, traffic in traffics.items():
            yield from listed_train_problems(traffic, field)
            yield from traffic_problems(self.corridor, traffic, field)
        yield from zone_problems(self.corridor, *traffics.values())


class ExistingLine(Output):
    """The same traffic with nothing built."""

    status: Status
    reason: str | None = None
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    cost: Cost | None = None
    timetable: list[TrainPlan] = Field(default_factory=list)


class ScenarioPlan(Output):
    id: str
    weight: float
    cost: Cost
    """This scenario's own delay, not weighted."""
    train_types: list[TypeDelay]
    trains: list[TrainDelay]
    meets: list[Meet]
    timetable: list[TrainPlan]


class BudgetPoint(Output):
    budget: float
    status: Status
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    capital: float | None = None
    weighted_capital: float | None = None
    delay_cost: float | None = None
    projects: list[str] = Field(default_factory=list)
    """The projects chosen, in project selection."""
    positions: list[float] = Field(default_factory=list)
    """The new sidings, in siding location."""


class BuildStep(Output):
    step: int
    id: str
    """A project or a new siding."""
    capital: float
    status: Status
    """Of the plan for the line as it is after this step."""
    delay_cost: float | None = None
    delay_cost_saved: float | None = None
    """Against the step before. None if either has no plan."""
    delay_min_saved: float | None = None


class SidingResult(PlanResult):
    """With several scenarios, the costs are weighted over all of them and the timetable is that of `base`."""

    kind: str = ""
    existing: ExistingLine | None = None
    saving: float | None = None
    """existing.objective − objective."""
    build_order: list[BuildStep] = Field(default_factory=list)
    budget_curve: list[BudgetPoint] = Field(default_factory=list)
    scenarios: list[ScenarioPlan] = Field(default_factory=list)
