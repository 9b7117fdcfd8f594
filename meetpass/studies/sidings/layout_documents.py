"""Between the search's layouts and the planner's documents. Each siding kind fills in its part."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from meetpass.engine.checked import Checked, check
from meetpass.engine.choices import Choices, Layout, Plan
from meetpass.engine.problem import Paths
from meetpass.engine.search.plans import resumed
from meetpass.engine.timetable import to_paths
from meetpass.railway.corridor import Corridor
from meetpass.railway.report_schema import Cost
from meetpass.railway.traffic import Traffic
from meetpass.studies.plan_schema import Previous
from meetpass.studies.sidings.schema import BASE, SidingRequest


@dataclass(frozen=True)
class Verified:
    scenarios: list[Checked]
    cost: Cost  # weighted over the scenarios
    delay_min: float
    plan: Plan


class LayoutDocuments(ABC):
    def __init__(self, request: SidingRequest, choices: Choices) -> None:
        self.request, self.choices, self.scenarios = request, choices, request.scenarios()

    @abstractmethod
    def as_built(self, layout: Layout, traffic: Traffic) -> tuple[Corridor, Traffic]: ...

    @abstractmethod
    def capital(self, layout: Layout, budget: float | None) -> float:
        """Priced apart from the search. Raises `PlanRejected` if the layout breaks a rule."""

    @abstractmethod
    def ids(self, layout: Layout) -> list[str]: ...

    @abstractmethod
    def result_fields(self, layout: Layout) -> dict[str, Any]: ...

    @abstractmethod
    def point_fields(self, layout: Layout) -> dict[str, Any]: ...

    @abstractmethod
    def earlier_layout(self, previous: Previous) -> Layout:
        """The layout most like an earlier result's."""

    def renumber(self, paths: Paths, layout: Layout, *, to_search: bool) -> Paths:
        """Between the search's track numbers and those of the line as built."""
        return paths

    def earlier_plan(self, previous: Previous) -> Plan:
        layout, sketches = self.earlier_layout(previous), []
        for scenario, problem in zip(self.scenarios, self.choices.problems(layout), strict=True):
            corridor, traffic = self.as_built(layout, scenario.traffic)
            timetable = previous.timetable if scenario.id == BASE else []
            paths = to_paths(corridor, [train.id for train in traffic.trains], problem, timetable)
            sketches.append(self.renumber(paths, layout, to_search=True))
        return resumed(self.choices, layout, sketches)

    def verify(self, plan: Plan, capital: float) -> Verified:
        checked = []
        for scenario, problem, paths in zip(self.scenarios, plan.problems, plan.paths, strict=True):
            corridor, traffic = self.as_built(plan.layout, scenario.traffic)
            built = self.renumber(paths, plan.layout, to_search=False)
            checked.append(check(corridor, traffic, problem, built, self.request.options.horizon))
        reports = [(scenario.weight, each.report) for scenario, each in zip(self.scenarios, checked, strict=True)]
        cost = Cost(
            capital=capital,
            weighted_capital=capital * self.request.options.weight_of_capital,
            enroute_delay=sum(weight * report.cost.enroute_delay for weight, report in reports),
            late_departure=sum(weight * report.cost.late_departure for weight, report in reports),
        )
        delay_min = sum(weight * kind.delay_min for weight, report in reports for kind in report.train_types)
        return Verified(checked, cost, delay_min, plan)
