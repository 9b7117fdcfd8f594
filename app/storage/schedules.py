"""Schedules, and the jobs that they started."""

from collections.abc import Collection, Mapping
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, RowMapping, Select, delete, func, insert, select, update

from app.storage.database import is_id, new_id, now
from app.storage.jobs import UNFINISHED
from app.storage.paging import page
from app.storage.tables import jobs, reports, schedules

_SUCCEEDED = jobs.c.status == "succeeded"


def _newest(schedule_id: Any, *wanted: ColumnElement[bool], column: Any = jobs.c.id) -> Select[Any]:
    return select(column).where(jobs.c.schedule_id == schedule_id, *wanted).order_by(jobs.c.seq.desc()).limit(1)


# Only a job that failed has an error. One that was cancelled says nothing of the schedule's health.
_JOB_ERROR = _newest(schedules.c.id, jobs.c.status.in_(("succeeded", "failed")), column=jobs.c.error).scalar_subquery()
_SHOWN = select(
    schedules,
    _JOB_ERROR.label("job_error"),
    _newest(schedules.c.id).scalar_subquery().label("last_job_id"),
    _newest(schedules.c.id, _SUCCEEDED).scalar_subquery().label("result_job_id"),
    _newest(schedules.c.id, _SUCCEEDED, column=jobs.c.created_at).scalar_subquery().label("result_as_of"),
)


def create(connection: Connection, **values: Any) -> str:
    schedule_id = new_id()
    connection.execute(insert(schedules).values(id=schedule_id, created_at=now(connection), **values))
    return schedule_id


def change(connection: Connection, schedule_id: str, **values: Any) -> None:
    connection.execute(update(schedules).where(schedules.c.id == schedule_id).values(**values))


def get(connection: Connection, schedule_id: str) -> RowMapping | None:
    if not is_id(schedule_id):
        return None
    return connection.execute(_SHOWN.where(schedules.c.id == schedule_id)).mappings().first()


def lock(connection: Connection, schedule_id: str) -> RowMapping | None:
    query = select(schedules).where(schedules.c.id == schedule_id).with_for_update()
    return connection.execute(query).mappings().first() if is_id(schedule_id) else None


def lock_due(connection: Connection, time: datetime) -> RowMapping | None:
    """A schedule whose time has come and that no other scheduler has in hand."""
    query = select(schedules).where(schedules.c.next_fire_at <= time).order_by(schedules.c.next_fire_at).limit(1)
    return connection.execute(query.with_for_update(skip_locked=True)).mappings().first()


def listed(connection: Connection, limit: int, after: str | None) -> dict[str, Any]:
    return page(connection, schedules, _SHOWN, limit, after)


def remove(connection: Connection, schedule_id: str) -> None:
    connection.execute(delete(schedules).where(schedules.c.id == schedule_id))


def unfinished_job(connection: Connection, schedule_id: str) -> str | None:
    return connection.scalar(_newest(schedule_id, jobs.c.status.in_(UNFINISHED)))


def last_plan(connection: Connection, schedule: Mapping[Any, Any], kind: str) -> RowMapping | None:
    """The newest job with a plan for the schedule's present day."""
    wanted = _SUCCEEDED, jobs.c.answered, jobs.c.kind == kind, jobs.c.seq > (schedule["plans_after"] or 0)
    return connection.execute(_newest(schedule["id"], *wanted, column=jobs)).mappings().first()


def start_afresh(connection: Connection, schedule_id: str) -> None:
    """Forget its plans and reports, which were of another day."""
    change(connection, schedule_id, plans_after=connection.scalar(_newest(schedule_id, column=jobs.c.seq)))
    connection.execute(delete(reports).where(reports.c.schedule_id == schedule_id))


def reports_of(connection: Connection, schedule_id: str, after: int = 0) -> list[RowMapping]:
    query = select(reports).where(reports.c.schedule_id == schedule_id, reports.c.seq > after)
    return list(connection.execute(query.order_by(reports.c.seq)).mappings())


def keep_reports(connection: Connection, schedule_id: str, bodies: list[dict[str, Any]]) -> None:
    """Each in place of its train's last. The caller has locked the schedule, so `seq` rises in order of commit."""
    drop_reports(connection, schedule_id, [body["train"] for body in bodies])
    if rows := [{"schedule_id": schedule_id, "train": body["train"], "body": body} for body in bodies]:
        connection.execute(insert(reports), rows)


def drop_reports(connection: Connection, schedule_id: str, trains: Collection[str]) -> None:
    if trains:
        connection.execute(delete(reports).where(reports.c.schedule_id == schedule_id, reports.c.train.in_(trains)))


def count_failing(connection: Connection) -> int:
    failing = schedules.c.last_error.is_not(None) | _JOB_ERROR.is_not(None)
    return connection.scalar(select(func.count()).select_from(schedules).where(failing)) or 0
