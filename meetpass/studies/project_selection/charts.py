"""The charts of `project-selection`."""

from meetpass.charts.spec import Spec
from meetpass.charts.string import Undrawn
from meetpass.studies.project_selection.construction import as_built
from meetpass.studies.project_selection.schema import ProjectSelectionRequest, ProjectSelectionResult
from meetpass.studies.sidings.charts import siding_charts, siding_string_charts


def charts(request: ProjectSelectionRequest, result: ProjectSelectionResult) -> dict[str, Spec]:
    built, _ = as_built(request, result)
    return siding_charts(request, result, built, string_charts(request, result))


def string_charts(request: ProjectSelectionRequest, result: ProjectSelectionResult) -> dict[str, Undrawn]:
    built, _ = as_built(request, result)
    chosen = [project for project in request.options.projects if project.id in result.projects]
    new, extended = (
        [each.places["location"] for each in chosen if each.action == action] for action in ("build", "extend")
    )
    return siding_string_charts(request, result, built, new, extended)
