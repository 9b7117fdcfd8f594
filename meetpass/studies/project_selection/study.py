"""The kind `project-selection` (OPSM)."""

from math import fsum
from typing import Any

import numpy as np

from meetpass.control import Control
from meetpass.engine.choices import Layout, with_part, without
from meetpass.engine.orders.build import NOT_HELD
from meetpass.engine.problem import BARRED, Paths
from meetpass.engine.reasons import listed
from meetpass.engine.warm import warm_up
from meetpass.railway.corridor import Corridor
from meetpass.railway.traffic import Traffic
from meetpass.studies.plan_schema import Previous
from meetpass.studies.project_selection.construction import project_capital, with_projects
from meetpass.studies.project_selection.projects import ProjectChoices
from meetpass.studies.project_selection.schema import ProjectSelectionRequest, ProjectSelectionResult
from meetpass.studies.sidings.layout_documents import LayoutDocuments, Verified
from meetpass.studies.sidings.planner import Planner
from meetpass.studies.sidings.results import SidingResult

__all__ = ["run", "warm_up"]


class ProjectDocuments(LayoutDocuments):
    choices: ProjectChoices

    def __init__(self, request: ProjectSelectionRequest) -> None:
        super().__init__(request, ProjectChoices(request))
        self.corridor, self.options = request.corridor, request.options

    def as_built(self, layout: Layout, traffic: Traffic) -> tuple[Corridor, Traffic]:
        return with_projects(self.corridor, self.options, self.ids(layout)), traffic

    def price(self, layout: Layout) -> float:
        return fsum(self.options.projects[n].cost for n in layout)

    def require_allowed(self, layout: Layout, budget: float | None) -> None:
        project_capital(self.corridor, self.options, self.ids(layout), budget)

    def ids(self, layout: Layout) -> list[str]:
        return [self.options.projects[n].id for n in layout]

    def result_fields(self, layout: Layout) -> dict[str, Any]:
        return {"projects": self.ids(layout)}

    point_fields = result_fields

    def earlier_layout(self, previous: Previous) -> Layout:
        layout = self.choices.forced
        for n in self.choices.free:
            more = with_part(layout, n)
            layout = more if self.options.projects[n].id in previous.projects and self.choices.allows(more) else layout
        return layout

    def trains_using(self, chosen: Verified, part: int) -> int:
        """Those that are held where they could not have been before, or that meet on a second main."""
        sites, checked = self.choices.sites, chosen.scenarios[0]
        stays_before = self.choices.problems(without(chosen.plan.layout, part))[0].trains.stay
        holds = chosen.holds()
        trains, nodes = np.nonzero(holds != NOT_HELD)
        is_new = stays_before[trains, nodes, holds[trains, nodes]] == BARRED
        users = {checked.timetable[train].train for train in trains[is_new]}
        if self.options.projects[part].action == "double":
            low, high = (sites.corridor.locations[sites.nodes[part][end]].position for end in (0, -1))
            meets = (meet for meet in checked.report.meets if meet.kind == "meet" and low <= meet.position <= high)
            users.update(train for meet in meets for train in meet.trains)
        return len(users)

    @property
    def has_prices(self) -> bool:
        return any(project.cost for project in self.options.projects)

    def warnings(self) -> list[str]:
        sidings = [project for project in self.options.projects if project.length and project.force != "out"]
        fits = {length: bool(self.trains_that_fit(length)) for length in {project.length or 0 for project in sidings}}
        useless = [project.id for project in sidings if not fits[project.length or 0]]
        return [f"No train fits the siding of {listed(useless)}. Check the length and its unit."] if useless else []

    def renumber(self, paths: Paths, layout: Layout, *, to_search: bool) -> Paths:
        numbers = self.choices.track_numbers(layout)
        if to_search:
            return paths._replace(track=(numbers[None] == paths.track[:, :, None]).argmax(axis=2))
        return paths._replace(track=numbers[np.arange(len(numbers)), paths.track])


def run(request: ProjectSelectionRequest, control: Control) -> SidingResult:
    return Planner(request, ProjectDocuments, ProjectSelectionResult, control).run()
