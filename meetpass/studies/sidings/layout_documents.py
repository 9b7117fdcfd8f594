"""Between the search's layouts and the planner's documents. Each siding kind fills in its part."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from meetpass.engine.checked import Checked, check
from meetpass.engine.choices import Choices, Layout, Plan
from meetpass.engine.orders.build import NOT_HELD
from meetpass.engine.orders.sketch import how_calls_are_made
from meetpass.engine.problem import Ints, Paths
from meetpass.engine.timetable import to_paths
from meetpass.railway.corridor import Corridor
from meetpass.railway.report_schema import Cost
from meetpass.railway.traffic import Traffic
from meetpass.railway.units import TOLERANCE, convert_length
from meetpass.studies.plan_schema import Previous
from meetpass.studies.sidings.schema import BASE, SidingRequest


@dataclass(frozen=True)
class Verified:
    scenarios: list[Checked]
    cost: Cost  # weighted over the scenarios
    delay_min: float
    plan: Plan

    def holds(self) -> Ints:
        """In the first scenario, by train and node: the search's number of the track, or NOT_HELD."""
        problem, paths = self.plan.problems[0], self.plan.paths[0]
        return np.where(problem.on_route(), how_calls_are_made(problem, paths), NOT_HELD)


class LayoutDocuments(ABC):
    def __init__(self, request: SidingRequest, choices: Choices) -> None:
        self.request, self.choices, self.scenarios = request, choices, request.scenarios()

    @abstractmethod
    def as_built(self, layout: Layout, traffic: Traffic) -> tuple[Corridor, Traffic]: ...

    @abstractmethod
    def price(self, layout: Layout) -> float:
        """Worked out apart from the search."""

    @abstractmethod
    def require_allowed(self, layout: Layout, budget: float | None) -> None:
        """Raises `PlanRejected` if the layout breaks a rule."""

    @abstractmethod
    def ids(self, layout: Layout) -> list[str]: ...

    @abstractmethod
    def result_fields(self, layout: Layout) -> dict[str, Any]: ...

    @abstractmethod
    def point_fields(self, layout: Layout) -> dict[str, Any]: ...

    @abstractmethod
    def earlier_layout(self, previous: Previous) -> Layout:
        """The layout most like an earlier result's."""

    @abstractmethod
    def trains_using(self, chosen: Verified, part: int) -> int:
        """In the first scenario. A train held on the main counts where only this part allows that."""

    @abstractmethod
    def warnings(self) -> list[str]:
        """Doubts about what may be built."""

    @property
    @abstractmethod
    def has_prices(self) -> bool: ...

    def alike(self, layout: Layout, other: Layout) -> bool:
        """Whether a planner would call them the same advice."""
        return layout == other

    def position(self, part: int, steps: int) -> float:
        """Of a part that can move, so many steps along the line."""
        raise TypeError("These works cannot move.")

    def trains_that_fit(self, length: float) -> set[str]:
        """The ids of those that run, in any scenario."""
        return {
            train.id
            for traffic in (scenario.traffic for scenario in self.scenarios)
            for types in [traffic.types()]
            for train in traffic.trains
            if convert_length(types[train.type].length, traffic.units, self.request.corridor.units)
            <= length + TOLERANCE
        }

    def renumber(self, paths: Paths, layout: Layout, *, to_search: bool) -> Paths:
        """Between the search's track numbers and those of the line as built."""
        return paths

    def earlier_paths(self, previous: Previous) -> tuple[Layout, list[Paths]]:
        layout, sketches = self.earlier_layout(previous), []
        for scenario, problem in zip(self.scenarios, self.choices.problems(layout), strict=True):
            corridor, traffic = self.as_built(layout, scenario.traffic)
            timetable = previous.timetable if scenario.id == BASE else []
            paths = to_paths(corridor, [train.id for train in traffic.trains], problem, timetable)
            sketches.append(self.renumber(paths, layout, to_search=True))
        return layout, sketches

    def verify(self, plan: Plan) -> Verified:
        """Its timetables. Whether the layout may be built is for `require_allowed` to say."""
        checked, capital = [], self.price(plan.layout)
        for scenario, problem, paths in zip(self.scenarios, plan.problems, plan.paths, strict=True):
            corridor, traffic = self.as_built(plan.layout, scenario.traffic)
            built = self.renumber(paths, plan.layout, to_search=False)
            checked.append(check(corridor, traffic, problem, built, self.request.options.horizon))
        reports = [(scenario.weight, each.report) for scenario, each in zip(self.scenarios, checked, strict=True)]
        cost = Cost(
            capital=capital,
            weighted_capital=capital * self.request.weight_of_capital,
            enroute_delay=sum(weight * report.cost.enroute_delay for weight, report in reports),
            late_departure=sum(weight * report.cost.late_departure for weight, report in reports),
        )
        delay_min = sum(weight * kind.delay_min for weight, report in reports for kind in report.train_types)
        return Verified(checked, cost, delay_min, plan)
