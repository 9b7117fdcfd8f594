"""A worker's hold on a job. Every write checks that the claim is still its own, so a job ends exactly once."""

import json
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, delete, insert, select, update

from app.errors import document
from app.storage.database import new_id, now
from app.storage.jobs import may_start
from app.storage.tables import batches, charts, histories, jobs, results
from meetpass.problems import Problem

# A cancelled job does not wait out the lease of a worker that has been silent for this long.
_SILENT_S = 4
_LONGEST_PAUSE_S = 300


@dataclass(frozen=True)
class Saved:
    """A result and its charts, ready to store."""

    result: str
    charts: dict[str, str]
    outcome: dict[str, Any]
    answered: bool

    @classmethod
    def of(cls, result: dict[str, Any], specs: dict[str, Any], *, answered: bool) -> "Saved":
        outcome = {name: result.get(name) for name in ("status", "objective", "bound")} | {"charts": list(specs)}
        texts = {name: json.dumps(spec, separators=(",", ":")) for name, spec in specs.items()}
        return cls(json.dumps(result, separators=(",", ":"), allow_nan=False), texts, outcome, answered)


def take(connection: Connection, lane: str, worker: str) -> Row[Any] | None:
    """Claim the lane's oldest job that may start."""
    oldest = select(jobs.c.seq).where(may_start(connection), jobs.c.lane == lane).order_by(jobs.c.seq).limit(1)
    if (seq := connection.scalar(oldest.with_for_update(skip_locked=True))) is None:
        return None
    time = now(connection)
    claim = update(jobs).where(jobs.c.seq == seq, jobs.c.status == "queued")
    claim = claim.values(status="running", claim=new_id(), worker=worker, attempts=jobs.c.attempts + 1)
    return connection.execute(claim.values(started_at=time, heartbeat_at=time).returning(jobs)).first()


def _touch(connection: Connection, job: Row[Any], **values: Any) -> Row[Any] | None:
    own = update(jobs).where(jobs.c.id == job.id, jobs.c.claim == job.claim)
    return connection.execute(own.values(heartbeat_at=now(connection), **values).returning(jobs)).first()


def renew(
    connection: Connection, job: Row[Any], progress: dict[str, Any], history: list[Any] | None
) -> Row[Any] | None:
    """The job as it is now, or None if the claim is lost."""
    if (current := _touch(connection, job, progress=progress)) and history is not None:
        connection.execute(delete(histories).where(histories.c.job_id == job.id))
        connection.execute(insert(histories).values(job_id=job.id, points=history))
    return current


def save(connection: Connection, job: Row[Any], saved: Saved) -> None:
    if not _touch(connection, job, outcome=saved.outcome, answered=saved.answered):
        return
    for table in (results, charts):
        connection.execute(delete(table).where(table.c.job_id == job.id))
    connection.execute(insert(results).values(job_id=job.id, body=saved.result))
    for name, spec in saved.charts.items():
        connection.execute(insert(charts).values(job_id=job.id, name=name, spec=spec))


def finish(connection: Connection, job: Row[Any], status: str, error: dict[str, Any] | None = None) -> str | None:
    """The job's new status, or None if the claim is lost."""
    if not _touch(connection, job, status=status, error=error, claim=None, finished_at=now(connection)):
        return None
    connection.execute(delete(batches).where(batches.c.job_id == job.id))
    return status


def release(
    connection: Connection, job: Row[Any], fault: str | None, max_attempts: int, retry_s: float = 0
) -> str | None:
    """Put a job back in the queue, unless it was cancelled or has had its tries.

    With no fault the try is free. After a fault the job waits `retry_s`, and twice as long after each further one.
    """
    if not (current := _touch(connection, job)):
        return None
    if current.cancel_requested:
        return finish(connection, job, "cancelled")
    if fault and current.attempts >= max_attempts:
        message = f"The job was tried {current.attempts} times. The last time, {fault}."
        fix = "Give the job's id to whoever runs this service: the workers' logs hold the cause."
        return finish(connection, job, "failed", document(500, Problem("", message, fix), kind="job-crashed"))
    values = {"status": "queued", "claim": None, "worker": None, "attempts": current.attempts - (not fault)}
    if progress := current.progress:
        values |= {"used_s": current.used_s + progress["elapsed_s"], "progress": progress | {"elapsed_s": 0}}
    if fault and retry_s:
        values["not_before"] = now(connection, min(retry_s * 2 ** min(current.attempts - 1, 20), _LONGEST_PAUSE_S))
    _touch(connection, job, **values)
    return "queued"


def _running(connection: Connection, which: ColumnElement[bool]) -> list[Row[Any]]:
    query = select(jobs).where(jobs.c.status == "running", which)
    return list(connection.execute(query.with_for_update(skip_locked=True)))


def held_by(connection: Connection, worker: str) -> list[Row[Any]]:
    query = select(jobs).where(jobs.c.status == "running", jobs.c.worker == worker)
    return list(connection.execute(query))


def expired(connection: Connection, lease_s: float) -> list[Row[Any]]:
    abandoned = jobs.c.cancel_requested & (jobs.c.heartbeat_at < now(connection, -_SILENT_S))
    return _running(connection, abandoned | (jobs.c.heartbeat_at < now(connection, -lease_s)))


def cancel_if_abandoned(connection: Connection, job_id: str) -> None:
    for job in _running(connection, (jobs.c.id == job_id) & (jobs.c.heartbeat_at < now(connection, -_SILENT_S))):
        finish(connection, job, "cancelled")
