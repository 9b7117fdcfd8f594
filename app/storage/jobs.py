"""Jobs as clients see them. What workers do to them is in claims.py."""

import json
from collections.abc import Collection, Iterable
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, RowMapping, delete, func, insert, select, update

from app.storage.database import is_id, new_id, now
from app.storage.paging import page
from app.storage.tables import batches, charts, histories, jobs, labels, requests, results, schedules

UNFINISHED = ("queued", "running")


def create(connection: Connection, request: dict[str, Any], **values: Any) -> RowMapping:
    new = insert(jobs).values(id=new_id(), status="queued", created_at=now(connection), **values)
    job = connection.execute(new.returning(jobs)).mappings().one()
    connection.execute(insert(requests).values(job_id=job["id"], body=json.dumps(request)))
    _index_labels(connection, job["id"], job["labels"] or {})
    return job


def relabel(connection: Connection, job_id: str, given: dict[str, str]) -> None:
    if connection.execute(update(jobs).where(jobs.c.id == job_id).values(labels=given)).rowcount:
        connection.execute(delete(labels).where(labels.c.job_id == job_id))
        _index_labels(connection, job_id, given)


def _index_labels(connection: Connection, job_id: str, given: dict[str, str]) -> None:
    if rows := [{"job_id": job_id, "name": name, "value": value} for name, value in given.items()]:
        connection.execute(insert(labels), rows)


def get_many(connection: Connection, job_ids: Collection[str]) -> dict[str, RowMapping]:
    rows = connection.execute(select(jobs).where(jobs.c.id.in_(list(filter(is_id, job_ids))))).mappings()
    return {row["id"]: row for row in rows}


def get(connection: Connection, job_id: str) -> RowMapping | None:
    return get_many(connection, [job_id]).get(job_id)


def submitted_before(connection: Connection, owner: str, idempotency_key: str) -> RowMapping | None:
    query = select(jobs).where(jobs.c.owner == owner, jobs.c.idempotency_key == idempotency_key)
    return connection.execute(query).mappings().first()


def listed(
    connection: Connection,
    limit: int,
    after: str | None,
    labelled: Iterable[tuple[str, str]] = (),
    ended_since: datetime | None = None,
    **filters: str | None,
) -> dict[str, Any]:
    query = select(jobs).filter_by(**{name: value for name, value in filters.items() if value is not None})
    for name, value in labelled:
        query = query.where(jobs.c.id.in_(select(labels.c.job_id).filter_by(name=name, value=value)))
    if ended_since:
        query = query.where(jobs.c.finished_at >= ended_since)
    return page(connection, jobs, query, limit, after)


def queued_by(connection: Connection, owner: str) -> int:
    # `|| ''` keeps the planner on the status index: the owner's would read every job that the key ever made.
    return connection.scalar(select(func.count()).where(jobs.c.status == "queued", jobs.c.owner + "" == owner)) or 0


def may_start(connection: Connection) -> ColumnElement[bool]:
    """Queued, and not pausing after a failed try."""
    return (jobs.c.status == "queued") & (jobs.c.not_before.is_(None) | (jobs.c.not_before <= now(connection)))


def queues(connection: Connection) -> dict[str, Any]:
    """By lane: how many jobs wait for a worker, and since when."""
    query = select(jobs.c.lane, func.count().label("length"), func.min(jobs.c.created_at).label("oldest"))
    return {row.lane: row for row in connection.execute(query.where(may_start(connection)).group_by(jobs.c.lane))}


def census(connection: Connection) -> list[tuple[str, str, int]]:
    query = select(jobs.c.kind, jobs.c.status, func.count()).group_by(jobs.c.kind, jobs.c.status)
    return [(kind, status, count) for kind, status, count in connection.execute(query)]


def request_of(connection: Connection, job_id: str) -> str | None:
    return connection.scalar(select(requests.c.body).where(requests.c.job_id == job_id))


def result_of(connection: Connection, job_id: str) -> str | None:
    return connection.scalar(select(results.c.body).where(results.c.job_id == job_id))


def chart_of(connection: Connection, job_id: str, name: str) -> str | None:
    return connection.scalar(select(charts.c.spec).where(charts.c.job_id == job_id, charts.c.name == name))


def history_of(connection: Connection, job_id: str) -> list[dict[str, Any]]:
    return connection.scalar(select(histories.c.points).where(histories.c.job_id == job_id)) or []


def cancel(connection: Connection, job_id: str) -> None:
    """End a queued job; ask a running one's worker to end it."""
    unfinished = update(jobs).where(jobs.c.id == job_id, jobs.c.status.in_(UNFINISHED))
    if connection.scalar(unfinished.values(cancel_requested=True).returning(jobs.c.status)) == "queued":
        connection.execute(unfinished.values(status="cancelled", finished_at=now(connection)))
        connection.execute(delete(batches).where(batches.c.job_id == job_id))


def remove(connection: Connection, job_id: str) -> None:
    connection.execute(delete(jobs).where(jobs.c.id == job_id, jobs.c.status.not_in(UNFINISHED)))


def expire(connection: Connection, age_s: float, limit: int = 500) -> int:
    """Delete some jobs that ended long ago, but never a schedule's latest result or the plan it will start from."""

    def newest(*wanted: ColumnElement[bool]) -> Any:
        scheduled = select(func.max(jobs.c.seq)).join_from(jobs, schedules, jobs.c.schedule_id == schedules.c.id)
        return scheduled.where(jobs.c.status == "succeeded", *wanted).group_by(jobs.c.schedule_id).correlate(None)

    old = select(jobs.c.seq).where(jobs.c.finished_at < now(connection, -age_s))
    old = old.where(jobs.c.seq.not_in(newest()), jobs.c.seq.not_in(newest(jobs.c.answered)))
    doomed = connection.scalars(old.limit(limit).with_for_update(skip_locked=True)).all()
    return connection.execute(delete(jobs).where(jobs.c.seq.in_(doomed))).rowcount
