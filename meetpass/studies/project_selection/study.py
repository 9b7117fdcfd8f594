"""The kind `project-selection` (OPSM)."""

from typing import Any

import numpy as np

from meetpass.control import Control
from meetpass.engine.choices import Layout
from meetpass.engine.problem import Paths
from meetpass.engine.warm import warm_up
from meetpass.railway.corridor import Corridor
from meetpass.railway.traffic import Traffic
from meetpass.studies.plan_schema import Previous
from meetpass.studies.project_selection.construction import project_capital, with_projects
from meetpass.studies.project_selection.projects import ProjectChoices
from meetpass.studies.project_selection.schema import ProjectSelectionRequest, ProjectSelectionResult
from meetpass.studies.sidings.layout_documents import LayoutDocuments
from meetpass.studies.sidings.planner import Planner
from meetpass.studies.sidings.schema import SidingResult

__all__ = ["run", "warm_up"]


class _Projects(LayoutDocuments):
    choices: ProjectChoices

    def __init__(self, request: ProjectSelectionRequest) -> None:
        super().__init__(request, ProjectChoices(request))
        self.corridor, self.options = request.corridor, request.options

    def as_built(self, layout: Layout, traffic: Traffic) -> tuple[Corridor, Traffic]:
        return with_projects(self.corridor, self.options, self.ids(layout)), traffic

    def capital(self, layout: Layout, budget: float | None) -> float:
        return project_capital(self.corridor, self.options, self.ids(layout), budget)

    def ids(self, layout: Layout) -> list[str]:
        return [self.options.projects[n].id for n in layout]

    def result_fields(self, layout: Layout) -> dict[str, Any]:
        return {"projects": self.ids(layout)}

    point_fields = result_fields

    def earlier_layout(self, previous: Previous) -> Layout:
        layout = self.choices.forced
        for n in self.choices.free:
            more = tuple(sorted((*layout, n)))
            layout = more if self.options.projects[n].id in previous.projects and self.choices.allows(more) else layout
        return layout

    def renumber(self, paths: Paths, layout: Layout, *, to_search: bool) -> Paths:
        numbers = self.choices.track_numbers(layout)
        if to_search:
            return paths._replace(track=(numbers[None] == paths.track[:, :, None]).argmax(axis=2))
        return paths._replace(track=numbers[np.arange(len(numbers)), paths.track])


def run(request: ProjectSelectionRequest, control: Control) -> SidingResult:
    return Planner(_Projects(request), ProjectSelectionResult, control).run()
