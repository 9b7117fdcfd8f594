"""What the results of `siding-location` and `project-selection` share.

Costs and savings are for `period_days` of traffic unless their names say otherwise. Capital is paid once.
"""

from typing import Literal

from pydantic import Field

from meetpass.documents import Output
from meetpass.railway.plan import Status, TrainPlan
from meetpass.railway.report_schema import Cost, Meet, TrainDelay, TypeDelay
from meetpass.studies.plan_schema import PlanResult

TOLERATED = 0.01  # the share of the objective that moving a new siding may add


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
    other_days_objective: float | None = None
    """The mean on random days, where the layouts were chosen for those."""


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


class OtherDays(Output):
    """Means over random days that played no part in choosing the layout."""

    days: int
    objective: float
    """Delay and weighted capital."""
    existing_objective: float
    """With nothing built, on the same days."""
    saving: float
    low: float
    """With `high`, the saving's 95% interval."""
    high: float


class RunnerUp(Output):
    """The best layout found that is more than a small shift of the chosen one."""

    projects: list[str] = Field(default_factory=list)
    positions: list[float] = Field(default_factory=list)
    capital: float
    extra_cost: float
    """How much more its objective is than the chosen layout's."""
    margin: float
    """How much of that could be chance."""
    tie: bool
    """Whether the study cannot tell the two apart."""


class Work(Output):
    """The case for one project or new siding, given the rest of the layout."""

    id: str
    capital: float
    trains_using: int
    """In the timetable shown. It counts a train that may be held on the main only because it would fit this siding."""
    essential: bool = False
    """Whether it is proven that the traffic cannot run without it."""
    delay_min_without: float | None = None
    """How much delay would be added if it were left out. None if no plan was found without it."""
    delay_cost_without: float | None = None
    delay_cost_without_per_year: float | None = None
    lowest_position: float | None = None
    """With `highest_position`, how far a new siding could move for 1% more total cost."""
    highest_position: float | None = None


class SiteCost(Output):
    """What it would add to the objective to move one new siding and leave the others."""

    id: str
    position: float
    extra_cost: float
    extra_share: float


class Appraisal(Output):
    """The layout as an investment, if the traffic runs every day of the year."""

    basis: Literal["listed-traffic", "other-days"]
    capital: float
    saving_per_year: float
    """Delay cost saved, before capital."""
    payback_years: float | None
    """Not discounted. None if it saves nothing."""
    net_present_value: float
    discount_rate: float
    years: float


class SidingResult(PlanResult):
    """With several scenarios, the costs are weighted over all of them and the timetable is that of `base`."""

    kind: str = ""
    advice: list[str] = Field(default_factory=list)
    """What to build, what it saves and how sure that is, in sentences."""
    period_days: float | None = None
    """The days of traffic that costs and savings are for, where their names do not say."""
    existing: ExistingLine | None = None
    saving: float | None = None
    """existing.objective − objective."""
    saving_margin: float | None = None
    """How much of `saving` could be the search's own chance. It is 0 when both plans are proven."""
    other_days: OtherDays | None = None
    runner_up: RunnerUp | None = None
    appraisal: Appraisal | None = None
    works: list[Work] = Field(default_factory=list)
    site_costs: list[SiteCost] = Field(default_factory=list)
    build_order: list[BuildStep] = Field(default_factory=list)
    budget_curve: list[BudgetPoint] = Field(default_factory=list)
    scenarios: list[ScenarioPlan] = Field(default_factory=list)
