"""The line as built, and what building it costs. Like the verifier, it shares no code with any solver."""

from collections import Counter
from collections.abc import Collection, Iterator
from math import fsum

from meetpass.railway.corridor import Corridor, Stretch
from meetpass.railway.traffic import Traffic
from meetpass.studies.project_selection.schema import (
    Project,
    ProjectSelectionOptions,
    ProjectSelectionRequest,
    ProjectSelectionResult,
)
from meetpass.studies.sidings.construction import reject, within_budget


def as_built(request: ProjectSelectionRequest, result: ProjectSelectionResult) -> tuple[Corridor, Traffic]:
    return with_projects(request.corridor, request.options, result.projects), request.traffic


def with_projects(corridor: Corridor, options: ProjectSelectionOptions, project_ids: Collection[str]) -> Corridor:
    """New sidings follow a location's own, in the order of `options.projects`."""
    sidings = {location.id: list(location.sidings) for location in corridor.locations}
    double_track, index = list(corridor.double_track), corridor.indices()
    for project in _chosen(options, project_ids):
        if project.location is None:
            double_track.append(Stretch.parse(project.places))
            continue
        siding, there = project.siding(corridor.locations[index[project.location]]), sidings[project.location]
        there[:] = [*there, siding] if project.action == "build" else [siding, *there[1:]]
    locations = [location.model_copy(update={"sidings": sidings[location.id]}) for location in corridor.locations]
    return corridor.model_copy(update={"locations": locations, "double_track": double_track})


def project_capital(
    corridor: Corridor, options: ProjectSelectionOptions, project_ids: Collection[str], budget: float | None
) -> float:
    """The price of the projects. Raises `PlanRejected` if the choice breaks a rule."""
    projects = _chosen(options, project_ids)
    reject(_choice_is_allowed(options, set(project_ids)))
    return within_budget(budget, fsum(project.cost for project in projects))


def _chosen(options: ProjectSelectionOptions, project_ids: Collection[str]) -> list[Project]:
    counts, offered = Counter(project_ids), {project.id for project in options.projects}
    reject(f"There is no project '{name}'." for name in counts if name not in offered)
    reject(f"{name} is chosen {count} times." for name, count in counts.items() if count > 1)
    return [project for project in options.projects if project.id in counts]


def _choice_is_allowed(options: ProjectSelectionOptions, chosen: set[str]) -> Iterator[str]:
    for project in options.projects:
        if project.force == ("out" if project.id in chosen else "in"):
            yield f"{project.id} is forced {project.force}."
    for rivals in options.alternatives():
        if len(both := [project.id for project in rivals if project.id in chosen]) > 1:
            yield f"{' and '.join(both)} are alternatives."
