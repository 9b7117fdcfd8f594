"""Schedules, and the latest result of each."""

from collections.abc import Mapping
from datetime import UTC, date, datetime
from typing import Any

from fastapi import Request, Response
from fastapi.concurrency import run_in_threadpool
from sqlalchemy import Connection

from app.errors import ProblemDocument, Refusal, not_found
from app.jobs.scheduling import ScheduleDefinition, fire
from app.jobs.submission import LISTINGS, REFERENCES
from app.render import Format
from app.routes.results import CHART_REPLIES, get_chart, result_text
from app.schemas import AnyResult, Job, Page
from app.service import Service
from app.storage import documents, schedules
from app.web.routing import After, Limit, TheService, json_text, make_router, unchecked
from meetpass.documents import Output
from meetpass.problems import Problem

router = make_router("schedules")
_REQUEST = {"kind": "dispatch", "corridor_id": "…", "traffic_id": "…", "solver": {"time_limit_s": 60}}
_NIGHTLY = {"name": "Nightly plan", "cron": "30 2 * * *", "time_zone": "America/Chicago", "request": _REQUEST}
Definition: Any = unchecked(ScheduleDefinition, {"nightly": _NIGHTLY})


class Schedule(Output):
    id: str
    name: str | None
    cron: str
    time_zone: str
    request: dict[str, Any]
    first_day: date | None
    paused: bool
    created_at: datetime
    next_fire_at: datetime | None
    last_fired_at: datetime | None
    last_job_id: str | None
    result_job_id: str | None
    """The latest job that succeeded."""
    last_error: ProblemDocument | None
    """Why the last firing made no job."""
    skipped: int
    """Firings passed over because the job before had not ended."""


class SchedulePage(Page):
    items: list[Schedule]


def _found(row: Mapping[Any, Any] | None, schedule_id: str) -> Any:
    if row is None:
        raise not_found("schedule", schedule_id, "/v1/schedules")
    return row


def _shown(connection: Connection, schedule_id: str) -> dict[str, Any]:
    row = _found(schedules.get(connection, schedule_id), schedule_id)
    return {**row, **row["definition"]}


def _columns(connection: Connection, service: Service, body: Any) -> dict[str, Any]:
    """Check a definition against the documents as they are now."""
    definition = ScheduleDefinition.parse(body)
    for field in LISTINGS:
        name = definition.request.get(REFERENCES[field]) if isinstance(definition.request, dict) else None
        if isinstance(name, str):
            documents.lock(connection, field, name)
    sources = definition.frozen(connection, service.settings, datetime.now(UTC), last_plan=None).sources
    stored = definition.model_dump(mode="json", exclude={"request"}) | {"request": definition.request}
    used = {REFERENCES[field]: sources.get(REFERENCES[field]) for field in LISTINGS}
    return used | {"definition": stored, "next_fire_at": definition.next_after(datetime.now(UTC)), "last_error": None}


@router.post("/schedules", status_code=201, response_model=Schedule)
def create_schedule(body: Definition, request: Request, response: Response, service: TheService) -> Any:
    """Submit a request at the times of a cron expression. Each firing starts from the last plan."""
    with service.database.write() as connection:
        schedule_id = schedules.create(connection, owner=request.state.owner, **_columns(connection, service, body))
        response.headers["Location"] = f"/v1/schedules/{schedule_id}"
        return _shown(connection, schedule_id)


@router.get("/schedules", response_model=SchedulePage)
def list_schedules(service: TheService, limit: Limit = 50, after: After = None) -> Any:
    """Newest first."""
    with service.database.read() as connection:
        page = schedules.listed(connection, limit, after)
    return page | {"items": [{**row, **row["definition"]} for row in page["items"]]}


@router.get("/schedules/{id}", response_model=Schedule)
def get_schedule(id: str, service: TheService) -> Any:
    """One schedule, with when it fires next and how it fared last."""
    with service.database.read() as connection:
        return _shown(connection, id)


@router.put("/schedules/{id}", response_model=Schedule)
def replace_schedule(id: str, body: Definition, service: TheService) -> Any:
    """Change, pause or resume it. It keeps its jobs and its last plan."""
    with service.database.write() as connection:
        old = _found(schedules.lock(connection, id), id)
        columns = _columns(connection, service, body)
        if all(old["definition"][name] == columns["definition"][name] for name in ("cron", "time_zone", "paused")):
            del columns["next_fire_at"]  # a firing that is due just now must not be lost
        schedules.change(connection, id, **columns)
        return _shown(connection, id)


@router.delete("/schedules/{id}", status_code=204)
def delete_schedule(id: str, service: TheService) -> None:
    """Its jobs stay."""
    with service.database.write() as connection:
        _found(schedules.lock(connection, id), id)
        schedules.remove(connection, id)


@router.post("/schedules/{id}/run", status_code=202, response_model=Job)
def run_schedule(id: str, response: Response, service: TheService) -> Any:
    """Fire it now, even if it is paused. 409 while its last job has not ended."""
    with service.database.write() as connection:
        schedule = _found(schedules.lock(connection, id), id)
        if running := schedules.unfinished_job(connection, id):
            raise Refusal(409, Problem("id", f"Its job {running} has not ended.", "Wait for that job, or cancel it."))
        job = fire(connection, service.settings, schedule, datetime.now(UTC))
    service.broker.notify_soon(job["lane"])
    response.headers["Location"] = f"/v1/jobs/{job['id']}"
    return job


def _latest(service: Service, schedule_id: str) -> str:
    with service.database.read() as connection:
        if job_id := _shown(connection, schedule_id)["result_job_id"]:
            return job_id
    raise Refusal(409, Problem("id", "No job of this schedule has succeeded yet.", "Wait for a firing, or run it now."))


@router.get("/schedules/{id}/result", response_model=AnyResult)
def get_latest_result(id: str, service: TheService) -> Response:
    """The result of its latest job that succeeded, which `Content-Location` names."""
    job_id = _latest(service, id)
    return json_text(result_text(service, job_id), {"Content-Location": f"/v1/jobs/{job_id}/result"})


@router.get("/schedules/{id}/charts/{name}.{format}", response_class=Response, responses=CHART_REPLIES)
async def get_latest_chart(id: str, name: str, format: Format, service: TheService) -> Response:
    """A chart of that result."""
    return await get_chart(await run_in_threadpool(_latest, service, id), name, format, service)
