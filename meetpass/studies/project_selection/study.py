"""The kind `project-selection` (OPSM)."""

from math import fsum
from typing import Any

import numpy as np

from meetpass.control import Control
from meetpass.engine.checked import Checked
from meetpass.engine.choices import Layout, with_part
from meetpass.engine.problem import Paths
from meetpass.engine.reasons import listed
from meetpass.engine.warm import warm_up
from meetpass.railway.corridor import Corridor
from meetpass.railway.plan import track_name
from meetpass.railway.traffic import Traffic
from meetpass.studies.plan_schema import Previous
from meetpass.studies.project_selection.construction import project_capital, with_projects
from meetpass.studies.project_selection.projects import ProjectChoices
from meetpass.studies.project_selection.schema import ProjectSelectionRequest, ProjectSelectionResult
from meetpass.studies.sidings.layout_documents import LayoutDocuments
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

    def trains_using(self, layout: Layout, part: int, checked: Checked) -> int:
        """Those that meet on a second main, or take a siding that they could not have taken before."""
        project, sites = self.options.projects[part], self.choices.sites
        ends = [sites.corridor.locations[node] for node in (sites.nodes[part][0], sites.nodes[part][-1])]
        if project.action == "double":
            meets = (meet for meet in checked.report.meets if ends[0].position <= meet.position <= ends[1].position)
            return len({train for meet in meets if meet.kind == "meet" for train in meet.trains})
        track = track_name(self.choices.track_numbers(layout)[sites.nodes[part][0], sites.tracks[part]])
        fitted = self.trains_that_fit(ends[0].sidings[0].length) if project.action == "extend" else set()
        calls = (call for plan in checked.timetable if plan.train not in fitted for call in plan.calls)
        return sum((call.location, call.track) == (project.location, track) for call in calls)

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
