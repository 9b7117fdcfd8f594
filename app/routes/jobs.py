"""Submit, list, watch, cancel and delete jobs."""

import asyncio
import json
import time
import unicodedata
from collections.abc import Callable, Coroutine
from datetime import UTC, datetime
from typing import Annotated, Any

from fastapi import Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.routing import APIRoute
from pydantic import AwareDatetime, Field
from sqlalchemy import Connection, RowMapping

from app.errors import Refusal, not_found
from app.jobs.submission import LABEL_NAME, checked_labels, submit
from app.schemas import AnySubmission, Job, JobChanges, JobHistory, JobPage, JobStatus
from app.service import Service
from app.storage import claims, jobs
from app.storage.database import take_turn
from app.web.conditions import IdempotencyKey
from app.web.routing import After, Limit, TheService, json_text, make_router, unchecked
from meetpass.problems import Problem
from meetpass.studies import STUDIES

router = make_router("jobs")
Wait = Annotated[float, Query(ge=0, le=3600, description="Hold the reply until the job ends, or this many seconds.")]
Submission: Any = unchecked(AnySubmission, {kind: study.example() for kind, study in STUDIES.items()})
Relabelling: Any = unchecked(JobChanges, {"name it": {"labels": {"title": "Alder at 12,000 ft"}}})
Defaults = Annotated[bool, Query(description="Also write out every default. That is for reading, not for running.")]
# Times at the ends of the calendar have no equal in UTC.
_EARLIEST, _LATEST = datetime(1970, 1, 1, tzinfo=UTC), datetime(9999, 1, 1, tzinfo=UTC)
_WORD = r"^[a-z0-9-]{1,64}$"
Label = Annotated[str, Field(pattern=rf"^{LABEL_NAME}:[^\x00-\x1f]{{0,300}}$")]
_ABOUT_LABEL = "`name:value`. Repeat it for jobs that have them all."
EndedSince = Annotated[AwareDatetime | None, Query(description="Only jobs that ended then or later. Give the zone.")]


def existing(connection: Connection, job_id: str) -> RowMapping:
    if job := jobs.get(connection, job_id):
        return job
    raise not_found("job", job_id, "/v1/jobs")


@router.post("/jobs", status_code=202, response_model=Job)
def submit_job(
    body: Submission,
    request: Request,
    response: Response,
    service: TheService,
    key: IdempotencyKey = None,
) -> Any:
    """Check a request and queue it, with a frozen copy of its inputs."""
    job = submit(service, body, request.state.owner, request.state.request_id, key or None)
    response.headers["Location"] = f"/v1/jobs/{job['id']}"
    return job


@router.get("/jobs", response_model=JobPage)
def list_jobs(
    service: TheService,
    status: JobStatus | None = None,
    kind: Annotated[str | None, Query(pattern=_WORD)] = None,
    schedule_id: Annotated[str | None, Query(pattern=_WORD)] = None,
    label: Annotated[list[Label], Query(max_length=20, description=_ABOUT_LABEL)] = [],  # noqa: B006
    ended_since: EndedSince = None,
    limit: Limit = 50,
    after: After = None,
) -> Any:
    """Newest first."""
    labelled = [unicodedata.normalize("NFC", each).partition(":")[::2] for each in label]
    since = ended_since and min(max(ended_since, _EARLIEST), _LATEST)
    with service.database.read() as connection:
        return jobs.listed(connection, limit, after, labelled, since, status=status, kind=kind, schedule_id=schedule_id)


def snapshots(service: Service, job_ids: list[str]) -> dict[str, tuple[str, str]]:
    """Each job's status and JSON, written once for all who asked at the same time."""
    with service.database.read() as connection:
        found = jobs.get_many(connection, job_ids)
    return {job_id: (job["status"], Job.model_validate(job).model_dump_json()) for job_id, job in found.items()}


async def get_job(job_id: str, request: Request, wait: Wait = 0) -> Response:
    """One job with its progress."""
    state, started = request.app.state, time.monotonic()
    while snapshot := await state.jobs.get(job_id):
        (status, text), waited = snapshot, time.monotonic() - started
        if waited >= wait or status not in jobs.UNFINISHED or state.stopping() or await request.is_disconnected():
            return json_text(text)
        # All waiters wake on the same ticks, and so share one query.
        tick = 0.04 if waited < 2 else 0.2
        await asyncio.sleep(min(tick - time.monotonic() % tick, wait - waited))
    raise not_found("job", job_id, "/v1/jobs")


class _PollRoute(APIRoute):
    """A plain poll has no parameters to check, and FastAPI's checking would be a third of its cost."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        checked = super().get_route_handler()

        async def handle(request: Request) -> Response:
            if request.scope["query_string"]:
                return await checked(request)
            return await get_job(request.path_params["job_id"], request)

        return handle


router.add_api_route("/jobs/{job_id}", get_job, response_model=Job, route_class_override=_PollRoute)


@router.post("/jobs/{job_id}/cancel", response_model=Job)
async def cancel_job(job_id: str, request: Request, service: TheService) -> Any:
    """Stop it and keep the best plan so far. The reply waits up to 1.5 s for that. An ended job stays as it is."""

    def cancel() -> None:
        with service.database.write() as connection:
            existing(connection, job_id)
            jobs.cancel(connection, job_id)
            claims.cancel_if_abandoned(connection, job_id)

    await run_in_threadpool(cancel)
    return await get_job(job_id, request, wait=1.5)


@router.patch("/jobs/{job_id}", response_model=Job)
def relabel_job(job_id: str, body: Relabelling, service: TheService) -> Any:
    """Change some of its labels, and keep the others. The label `title` is the name that the web page shows."""
    changes = JobChanges.parse(body).labels
    with service.database.write() as connection:
        take_turn(connection, "relabel")
        merged = (existing(connection, job_id)["labels"] or {}) | changes
        kept = checked_labels({name: value for name, value in merged.items() if value is not None})
        jobs.relabel(connection, job_id, kept or {})
        return existing(connection, job_id)


@router.delete("/jobs/{job_id}", status_code=204)
def delete_job(job_id: str, service: TheService) -> None:
    """Delete an ended job with its inputs, result and charts."""
    with service.database.write() as connection:
        if (status := existing(connection, job_id)["status"]) in jobs.UNFINISHED:
            raise Refusal(409, Problem("id", f"The job is still {status}.", "Cancel it first."), kind="job-not-ended")
        jobs.remove(connection, job_id)


@router.get(
    "/jobs/{job_id}/request", responses={200: {"content": {"application/json": {"schema": {"type": "object"}}}}}
)
def get_request(job_id: str, service: TheService, defaults: Defaults = False) -> Response:
    """The request as it was frozen, ids replaced by what they named. `meetpass run` takes it as it is."""
    with service.database.read() as connection:
        job = existing(connection, job_id)
        if not (text := jobs.request_of(connection, job_id)):
            raise not_found("job", job_id, "/v1/jobs")
    if defaults:
        text = STUDIES[job["kind"]].request.parse(json.loads(text)).model_dump_json(by_alias=True)
    return json_text(text)


@router.get("/jobs/{job_id}/progress", response_model=JobHistory)
def get_progress(job_id: str, service: TheService) -> Any:
    """How cost and bound have converged."""
    with service.database.read() as connection:
        return {"points": jobs.history_of(connection, existing(connection, job_id)["id"])}
