"""A job's stored request and result as the library's objects again, and the line and trains that its plan is for."""

import json
from typing import Any, NamedTuple

from meetpass.documents import Request, Result
from meetpass.railway.corridor import Corridor
from meetpass.railway.traffic import Traffic
from meetpass.studies import STUDIES, Study

KINDS_WITH_A_PLAN = ("dispatch", "siding-location", "project-selection", "timetable")


class EndedJob(NamedTuple):
    id: str
    request: str
    result: str

    def read(self) -> tuple[Study, Request, Result]:
        request = json.loads(self.request)
        study = STUDIES[request["kind"]]
        return study, study.request.parse(request), study.result.model_validate_json(self.result)


def as_built(job: EndedJob, listed: bool) -> dict[str, Any]:
    """For a job with a plan. With `listed`, patterns give way to the trains that the plan has for them."""
    _, request, result = job.read()
    corridor, traffic = _line_and_trains(request, result, listed)
    return {"corridor": corridor.to_json(), "traffic": traffic.to_json()}


def _line_and_trains(request: Any, result: Any, listed: bool) -> tuple[Corridor, Traffic]:
    from meetpass.studies.project_selection import construction as projects
    from meetpass.studies.siding_location import construction as sidings
    from meetpass.studies.sidings.random_days.draws import as_listed

    if request.kind == "dispatch":
        return request.corridor, request.traffic
    if request.kind == "timetable":
        return request.corridor, result.traffic
    build = sidings.as_built if request.kind == "siding-location" else projects.as_built
    return build(as_listed(request) if listed else request, result)
