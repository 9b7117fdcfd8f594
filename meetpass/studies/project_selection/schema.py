"""The request and result of `project-selection`."""

from collections.abc import Iterator
from typing import Literal

from pydantic import Field

from meetpass.documents import Document, Length, Name, NonNegative
from meetpass.problems import Problem, duplicates, unknown
from meetpass.studies.sidings.schema import SidingOptions, SidingRequest, SidingResult


class Project(Document):
    id: Name
    location: Name
    action: Literal["extend", "build"]
    length: Length
    cost: NonNegative
    force: Literal["in", "out"] | None = None
    group: Name | None = None
    """At most one project of a group is chosen. Two extensions at one location are always alternatives."""


class ProjectSelectionOptions(SidingOptions):
    projects: list[Project] = Field(max_length=500)

    def alternatives(self) -> list[list[Project]]:
        """Sets of projects of which at most one may be chosen."""
        sets: dict[tuple[str, str], list[Project]] = {}
        for project in self.projects:
            if project.group is not None:
                sets.setdefault(("group", project.group), []).append(project)
            if project.action == "extend":
                sets.setdefault(("extend", project.location), []).append(project)
        return [projects for projects in sets.values() if len(projects) > 1]


class ProjectSelectionRequest(SidingRequest):
    """Choose among listed extensions and new sidings."""

    kind: Literal["project-selection"]
    options: ProjectSelectionOptions

    def _problems(self) -> Iterator[Problem]:
        yield from super()._problems()
        projects, index = self.options.projects, self.corridor.indices()
        yield from duplicates("options.projects", (project.id for project in projects))
        for n, project in enumerate(projects):
            field = f"options.projects[{n}]"
            if project.location not in index:
                yield unknown(f"{field}.location", "location", project.location, index)
                continue
            sidings = self.corridor.locations[index[project.location]].sidings
            if project.action == "extend" and not sidings:
                yield Problem(f"{field}.action", f"'{project.location}' has no siding to extend.", "Use 'build'.")
            elif project.action == "extend" and project.length < sidings[0].length:
                fix = f"Give its whole new length, at least {sidings[0].length:g}."
                yield Problem(f"{field}.length", "It would shorten the siding.", fix)
        for rivals in self.options.alternatives():
            if len(forced := [project.id for project in rivals if project.force == "in"]) > 1:
                message = f"{' and '.join(forced)} are alternatives, yet each is forced in."
                yield Problem("options.projects", message, "Force in only one of them.")
        committed = sum(project.cost for project in projects if project.force == "in")
        budgets = {f"options.budgets[{n}]": budget for n, budget in enumerate(self.options.budgets)}
        for field, budget in {"options.budget": self.options.budget, **budgets}.items():
            if budget is not None and budget < committed:
                yield Problem(field, f"The projects forced in cost {committed:,.0f}.", "Raise it, or force in fewer.")


class ProjectSelectionResult(SidingResult):
    kind: Literal["project-selection"] = "project-selection"
    projects: list[str] = Field(default_factory=list)
