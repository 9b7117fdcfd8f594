"""Schedules, and the latest result of each."""

import json
from collections.abc import Mapping
from datetime import date, datetime, timedelta
from email.utils import format_datetime
from typing import Any

from fastapi import Request, Response
from fastapi.concurrency import run_in_threadpool
from sqlalchemy import Connection

from app.errors import ProblemDocument, Refusal, not_found
from app.jobs.submission import LISTINGS, REFERENCES, body_digest
from app.render import Format
from app.routes.jobs import existing
from app.routes.results import CHART_REPLIES, get_chart, result_text
from app.schedules import cron
from app.schedules.definition import ScheduleDefinition
from app.schedules.firing import fire
from app.schedules.reports import Reports, ReportsReceipt, receive, receive_listed
from app.schedules.requests import Firing
from app.schemas import AnyResult, Job, Page
from app.service import Service
from app.storage import documents, schedules
from app.web.conditions import IfMatch, Once, etag, require_match
from app.web.routing import After, Limit, TheService, json_text, make_router, unchecked
from meetpass.documents import Output
from meetpass.problems import Problem

router = make_router("schedules")
_REQUEST = {"kind": "dispatch", "corridor_id": "…", "traffic_id": "…", "solver": {"time_limit_s": 60}}
_NIGHTLY = {"name": "Nightly plan", "cron": "30 2 * * *", "time_zone": "America/Chicago", "request": _REQUEST}
Definition: Any = unchecked(ScheduleDefinition, {"nightly": _NIGHTLY})
ReportsBody: Any = unchecked(Reports, {"late": {"reports": [{"train": "F1", "position": 24.5}]}})
# A firing that is this late shows that no scheduler runs.
_OVERDUE = timedelta(minutes=2)


class Schedule(Output):
    id: str
    name: str | None
    cron: str
    time_zone: str
    request: dict[str, Any]
    first_day: date | None
    repeat_days: int | None = None
    paused: bool
    created_at: datetime
    next_fire_at: datetime | None
    last_fired_at: datetime | None
    last_job_id: str | None
    result_job_id: str | None
    """The latest job that succeeded."""
    result_as_of: datetime | None
    """When that job took its inputs."""
    last_error: ProblemDocument | None
    """Why the last firing made no job, or else why the last job failed."""
    skipped: int
    """Firings passed over because the job before had not ended."""


class SchedulePage(Page):
    items: list[Schedule]


def _found(row: Mapping[Any, Any] | None, schedule_id: str) -> Any:
    if row is None:
        raise not_found("schedule", schedule_id, "/v1/schedules")
    return row


def _as_reply(row: Mapping[Any, Any]) -> dict[str, Any]:
    return {**row, **row["definition"], "last_error": row["last_error"] or row["job_error"]}


def _shown(connection: Connection, schedule_id: str) -> dict[str, Any]:
    return _as_reply(_found(schedules.get(connection, schedule_id), schedule_id))


def _version(schedule: Mapping[Any, Any]) -> str:
    """Of what its author wrote, so that a firing does not change it."""
    return body_digest({name: schedule.get(name) for name in ScheduleDefinition.model_fields})[:20]


def _firing(connection: Connection, service: Service, schedule: Mapping[Any, Any]) -> Firing:
    definition = ScheduleDefinition.parse(schedule["definition"])
    return Firing(connection, service.settings, definition, schedule, cron.present())


def _receive_listed(connection: Connection, service: Service, schedule_id: str) -> None:
    schedule = _found(schedules.lock(connection, schedule_id), schedule_id)
    if schedule["definition"]["first_day"]:
        receive_listed(connection, schedule, _firing(connection, service, schedule))


def _but_now(request: dict[str, Any]) -> dict[str, Any]:
    return request | {"options": request.get("options", {}) | {"now": None}}


def _columns(connection: Connection, service: Service, body: Any) -> dict[str, Any]:
    """Check a definition against the documents as they are now."""
    definition = ScheduleDefinition.parse(body)
    for field in LISTINGS:
        name = definition.request.get(REFERENCES[field]) if isinstance(definition.request, dict) else None
        if isinstance(name, str):
            documents.lock(connection, field, name)
    sources = Firing(connection, service.settings, definition, None, cron.present()).frozen([]).sources
    stored = definition.model_dump(mode="json", exclude={"request"}) | {"request": definition.request}
    used = {REFERENCES[field]: sources.get(REFERENCES[field]) for field in LISTINGS}
    return used | {"definition": stored, "next_fire_at": definition.next_after(cron.present()), "last_error": None}


@router.post("/schedules", status_code=201, response_model=Schedule)
def create_schedule(body: Definition, request: Request, response: Response, service: TheService, once: Once) -> Any:
    """Submit a request at the times of a cron expression. Each firing starts from the last plan."""

    def create() -> dict[str, Any]:
        schedule_id = schedules.create(connection, owner=request.state.owner, **_columns(connection, service, body))
        _receive_listed(connection, service, schedule_id)
        return Schedule.model_validate(_shown(connection, schedule_id)).to_json()

    with service.database.write() as connection:
        schedule = once(connection, body, create)
    response.headers.update({"Location": f"/v1/schedules/{schedule['id']}", "ETag": etag(_version(schedule))})
    return schedule


@router.get("/schedules", response_model=SchedulePage)
def list_schedules(service: TheService, limit: Limit = 50, after: After = None) -> Any:
    """Newest first."""
    with service.database.read() as connection:
        page = schedules.listed(connection, limit, after)
    return page | {"items": [_as_reply(row) for row in page["items"]]}


@router.get("/schedules/{id}", response_model=Schedule)
def get_schedule(id: str, response: Response, service: TheService) -> Any:
    """One schedule, with when it fires next and how it fared last."""
    with service.database.read() as connection:
        schedule = _shown(connection, id)
    response.headers["ETag"] = etag(_version(schedule))
    return schedule


@router.put("/schedules/{id}", response_model=Schedule)
def replace_schedule(
    id: str, body: Definition, response: Response, service: TheService, if_match: IfMatch = None
) -> Any:
    """Change, pause or resume it. It keeps its jobs and, unless its day changes, its last plan and reports."""
    with service.database.write() as connection:
        old = _found(schedules.lock(connection, id), id)
        require_match(if_match, _version(old["definition"]))
        columns = _columns(connection, service, body)
        changed = {name for name, value in columns["definition"].items() if value != old["definition"].get(name)}
        if not changed & {"cron", "time_zone", "paused"}:
            del columns["next_fire_at"]  # a firing that is due just now must not be lost
        if "repeat_days" in changed or (old["definition"]["first_day"] and changed & {"first_day", "time_zone"}):
            schedules.start_afresh(connection, id)
            # What its request reported then was of that day too.
            columns["listed_reports"] = old["definition"]["request"].get("options", {}).get("reports", [])
        elif changed <= {"request"} and _but_now(old["definition"]["request"]) == _but_now(body["request"]):
            # Nothing else is new, so it is sent to say that its reports still hold, as of a train that still stands.
            columns["listed_reports"] = []
        schedules.change(connection, id, **columns)
        _receive_listed(connection, service, id)
        response.headers["ETag"] = etag(_version(columns["definition"]))
        return _shown(connection, id)


@router.delete("/schedules/{id}", status_code=204)
def delete_schedule(id: str, service: TheService) -> None:
    """Its jobs stay."""
    with service.database.write() as connection:
        _found(schedules.lock(connection, id), id)
        schedules.remove(connection, id)


@router.post("/schedules/{id}/run", status_code=202, response_model=Job)
def run_schedule(id: str, response: Response, service: TheService, once: Once) -> Any:
    """Fire it now, even if it is paused. 409 while its last job has not ended."""

    def run() -> dict[str, Any]:
        if running := schedules.unfinished_job(connection, id):
            problem = Problem("id", f"Its job {running} has not ended.", "Wait for that job, or cancel it.")
            raise Refusal(409, problem, kind="job-not-ended")
        return {"job_id": fire(connection, service.settings, schedule, cron.present())["id"]}

    with service.database.write() as connection:
        schedule = _found(schedules.lock(connection, id), id)
        job = existing(connection, once(connection, None, run)["job_id"])
    service.broker.notify_soon(job["lane"])
    response.headers["Location"] = f"/v1/jobs/{job['id']}"
    return job


@router.post("/schedules/{id}/reports", response_model=ReportsReceipt)
def report_to_schedule(id: str, body: ReportsBody, service: TheService, once: Once) -> Any:
    """Say where trains are. The next firing plans from that, and later ones from its plan."""

    def take() -> dict[str, Any]:
        firing = _firing(connection, service, schedule)
        if firing.now_s is None:
            fix = "Give it a `first_day` that has begun."
            raise Refusal(409, Problem("id", "The schedule has no current time.", fix), kind="no-current-time")
        return receive(connection, id, firing, body).to_json()

    with service.database.write() as connection:
        schedule = _found(schedules.lock(connection, id), id)
        return once(connection, body, take)


def _latest(service: Service, schedule_id: str) -> tuple[dict[str, Any], Mapping[Any, Any]]:
    """The schedule, and its latest job that succeeded."""
    with service.database.read() as connection:
        if job_id := (schedule := _shown(connection, schedule_id))["result_job_id"]:
            return schedule, existing(connection, job_id)
    fix = "See its `last_error`." if schedule["last_error"] else "Wait for a firing, or run it now."
    raise Refusal(409, Problem("id", "No job of this schedule has succeeded yet.", fix), kind="no-result")


def _age_headers(job: Mapping[Any, Any]) -> dict[str, str]:
    age_s = max(0, round((cron.present() - job["created_at"]).total_seconds()))
    headers = {"Last-Modified": format_datetime(job["created_at"], usegmt=True), "Age": str(age_s)}
    headers["Cache-Control"] = "no-cache"  # or a browser would keep an old result the longer for being old
    return headers | ({"X-Clock-Day": day} if (day := job["sources"].get("day")) else {})


def _doubts(schedule: Mapping[Any, Any], job: Mapping[Any, Any]) -> list[str]:
    """Why the result may not be what a reader takes it for."""
    old, doubts = f"This result is of {job['created_at']:%Y-%m-%d %H:%M} UTC.", []
    if error := schedule["last_error"]:
        doubts.append(f"{old} A later firing failed: {error['detail']}")
    if schedule["next_fire_at"] and schedule["next_fire_at"] < cron.present() - _OVERDUE:
        doubts.append(f"{old} A firing is overdue: see that a scheduler runs.")
    if job["seq"] <= (schedule["plans_after"] or 0):
        doubts.append(f"{old} The schedule's day has been changed since.")
    if job["sources"].get("traffic_ended"):
        doubts.append("Every train arrived on an earlier day. Give the schedule `repeat_days`, or a new `first_day`.")
    return doubts


@router.get("/schedules/{id}/result", response_model=AnyResult)
def get_latest_result(id: str, service: TheService) -> Response:
    """The result of its latest job that succeeded, which `Content-Location` names. `Age` is in seconds."""
    schedule, job = _latest(service, id)
    text = result_text(service, job["id"])
    if doubts := _doubts(schedule, job):
        result = json.loads(text)
        text = json.dumps(result | {"warnings": [*doubts, *result["warnings"]]})
    return json_text(text, {"Content-Location": f"/v1/jobs/{job['id']}/result"} | _age_headers(job))


@router.get("/schedules/{id}/charts/{name}.{format}", response_class=Response, responses=CHART_REPLIES)
async def get_latest_chart(id: str, name: str, format: Format, service: TheService) -> Response:
    """A chart of that result."""
    _, job = await run_in_threadpool(_latest, service, id)
    chart = await get_chart(job["id"], name, format, service)
    chart.headers.update(_age_headers(job))
    return chart
