"""From what a client posts to a queued job with a frozen copy of its inputs."""

import hashlib
import json
import logging
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any

from pydantic import Field
from sqlalchemy import Connection, RowMapping

from app.errors import Refusal
from app.service import Service
from app.settings import Lane, Settings
from app.storage import documents, jobs
from app.storage.database import take_turn
from meetpass.documents import Document, Request, Solver, Title
from meetpass.problems import BadInput, Problem, refuse
from meetpass.studies import STUDIES, parse_request
from meetpass.studies.plan_schema import Previous

log = logging.getLogger(__name__)

# Each field that may be given by id, and the name of that id.
REFERENCES = {"corridor": "corridor_id", "traffic": "traffic_id", "previous": "previous_job_id"}
LISTINGS = {"corridor": "/v1/corridors", "traffic": "/v1/traffic"}
# These kinds search for nothing and end in seconds, unless their author has asked for more than the default time.
_QUICK_KINDS = ("meet-delay", "delay-fit", "simulation", "conflict-screening")


LABEL_NAME = "[A-Za-z0-9_./-]{1,64}"
LabelName = Annotated[str, Field(pattern=f"^{LABEL_NAME}$")]
Labels = Annotated[dict[LabelName, Title], Field(max_length=20)]


class _Labelled(Document):
    labels: Labels | None


def checked_labels(labels: Any) -> dict[str, str] | None:
    return _Labelled.parse({"labels": labels}).labels


@dataclass(frozen=True)
class Frozen:
    """A valid request with every id replaced by what it names."""

    body: dict[str, Any]
    request: Request
    sources: dict[str, Any]
    labels: dict[str, str] | None


def freeze(connection: Connection, settings: Settings, data: Any) -> Frozen:
    """Raises `BadInput`."""
    kind = data.get("kind") if isinstance(data, dict) else None
    if not isinstance(kind, str) or kind not in STUDIES:
        parse_request(data)  # says what is wrong
    body, sources, problems = dict(data), {}, []
    labels = checked_labels(body.pop("labels", None))
    for field, reference in REFERENCES.items():
        if field not in STUDIES[data["kind"]].request.model_fields or (name := body.pop(reference, None)) is None:
            continue
        if body.get(field) is not None:
            problems.append(Problem(reference, f"`{field}` is given too.", f"Give {field} or {reference}, not both."))
        elif not isinstance(name, str):
            problems.append(Problem(reference, "An id is text.", "Write it in quotes."))
        elif field == "previous":
            body[field], sources[reference] = _plan_of(connection, name), name
        elif stored := documents.get(connection, field, name):
            body[field] = stored["document"]
            sources |= {reference: name, f"{field}_revision": stored["revision"]}
        else:
            problems.append(Problem(reference, f"There is no {field} {name[:100]!r}.", f"See GET {LISTINGS[field]}."))
    refuse(problems)
    request = parse_request(body)
    if request.solver.time_limit_s > settings.max_time_limit_s:
        message = f"It is over this service's time limit of {settings.max_time_limit_s:g} s."
        raise BadInput(Problem("solver.time_limit_s", message, "Give less, or have MEETPASS_MAX_TIME_LIMIT_S raised."))
    return Frozen(body, request, sources, labels)


def _plan_of(connection: Connection, job_id: str) -> dict[str, Any]:
    def refused(message: str, fix: str) -> BadInput:
        return BadInput(Problem("previous_job_id", message, fix))

    if not (job := jobs.get(connection, job_id)):
        raise refused(f"There is no job {job_id[:100]!r}.", "See GET /v1/jobs.")
    if job["status"] in jobs.UNFINISHED:
        raise refused(f"That job is still {job['status']}.", "Wait for it to end, or cancel it to keep its best plan.")
    plans = job["kind"] in STUDIES and "previous" in STUDIES[job["kind"]].request.model_fields
    if not (plans and job["answered"] and (text := jobs.result_of(connection, job_id))):
        raise refused(
            f"That {job['kind']} job has no plan to start from.", "Name a dispatch or siding job with a plan."
        )
    result = json.loads(text)
    return {field: result[field] for field in Previous.model_fields if field in result}


def lane_of(settings: Settings, request: Request, *, scheduled: bool = False) -> Lane:
    if scheduled and request.kind == "dispatch":
        return "replan"
    limit_s = request.solver.time_limit_s
    quick = request.kind in _QUICK_KINDS and limit_s <= Solver().time_limit_s
    return "short" if quick or limit_s <= settings.short_job_s else "long"


def enqueue(connection: Connection, settings: Settings, frozen: Frozen, **values: Any) -> RowMapping:
    request = frozen.request
    names = (getattr(getattr(request, field, None), "name", None) for field in LISTINGS)
    values |= {"kind": request.kind, "name": " · ".join(filter(None, names)) or None, "sources": frozen.sources}
    lane = lane_of(settings, request, scheduled="schedule_id" in values)
    values |= {"lane": lane, "time_limit_s": request.solver.time_limit_s, "labels": frozen.labels}
    return jobs.create(connection, frozen.body, **values)


def body_digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def key_reused(message: str) -> Refusal:
    return Refusal(422, Problem("Idempotency-Key", message, "Use a new key for each new request."), kind="key-reused")


def submit(service: Service, data: Any, owner: str, request_id: str, idempotency_key: str | None) -> Mapping[Any, Any]:
    """Store the job, commit, and only then notify: a worker must be able to find it."""
    settings = service.settings
    digest = cache(lambda: body_digest(data) if idempotency_key else None)

    def repeated(connection: Connection) -> RowMapping | None:
        job = jobs.submitted_before(connection, owner, idempotency_key) if idempotency_key else None
        if job and job["body_digest"] != digest():
            raise key_reused(f"It was used for a different request, which is job {job['id']}.")
        return job

    with service.database.read() as connection:
        # First, since a retry must succeed even if its corridor has been deleted meanwhile.
        if job := repeated(connection):
            return job
        frozen = freeze(connection, settings, data)
    once = {"idempotency_key": idempotency_key, "body_digest": digest()}
    with service.database.write() as connection:
        take_turn(connection, f"submit {owner}")
        if job := repeated(connection):
            return job
        if jobs.queued_by(connection, owner) >= settings.max_queued_jobs:
            message = f"This key has {settings.max_queued_jobs} queued jobs, which is the limit."
            fix = "Wait for some to start, cancel some, or have MEETPASS_MAX_QUEUED_JOBS raised."
            raise Refusal(429, Problem("", message, fix), headers={"Retry-After": "10"})
        job = enqueue(connection, settings, frozen, owner=owner, request_id=request_id, **once)
    service.broker.notify_soon(job["lane"])
    log.info("job queued", extra={"job_id": job["id"], "kind": job["kind"], "lane": job["lane"]})
    return job
