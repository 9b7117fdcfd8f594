"""The charts of `project-selection`."""

from meetpass.charts.spec import Spec
from meetpass.studies.project_selection.construction import with_projects
from meetpass.studies.project_selection.schema import ProjectSelectionRequest, ProjectSelectionResult
from meetpass.studies.sidings.charts import siding_charts
from meetpass.studies.sidings.random_days.draws import as_listed


def charts(request: ProjectSelectionRequest, result: ProjectSelectionResult) -> dict[str, Spec]:
    request = as_listed(request)
    built = with_projects(request.corridor, request.options, result.projects)
    chosen = [project for project in request.options.projects if project.id in result.projects]
    new, extended = (
        [each.places["location"] for each in chosen if each.action == action] for action in ("build", "extend")
    )
    return siding_charts(request, result, built, new, extended)
