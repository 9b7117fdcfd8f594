"""Fire the schedules that are due."""

import logging
from datetime import datetime

from sqlalchemy import Connection, RowMapping

from app.errors import document
from app.jobs.submission import enqueue
from app.schedules.cron import next_firing
from app.schedules.definition import ScheduleDefinition
from app.schedules.reports import receive_listed
from app.schedules.requests import Firing
from app.settings import Settings
from app.storage import schedules
from app.storage.database import OUTAGES
from meetpass.problems import BadInput, Problem

log = logging.getLogger(__name__)


def fire(connection: Connection, settings: Settings, schedule: RowMapping, time: datetime) -> RowMapping:
    """Queue the job of a schedule that the caller has locked. Raises `BadInput` if its documents no longer fit."""
    schedule_id = schedule["id"]
    firing = Firing(connection, settings, ScheduleDefinition.parse(schedule["definition"]), schedule, time)
    receive_listed(connection, schedule, firing)
    if rows := schedules.reports_of(connection, schedule_id):
        schedules.drop_reports(connection, schedule_id, {row["train"] for row in rows} - firing.train_ids())
        rows = schedules.reports_of(connection, schedule_id, after=firing.taken_in)
    frozen = firing.frozen([row["body"] for row in rows], rows[-1]["seq"] if rows else firing.taken_in)
    job = enqueue(connection, settings, frozen, owner=schedule["owner"], schedule_id=schedule_id)
    schedules.change(connection, schedule_id, last_fired_at=time, last_error=None)
    log.info("job queued", extra={"job_id": job["id"], "kind": job["kind"], "schedule_id": schedule_id})
    return job


def fire_next_due(connection: Connection, settings: Settings, time: datetime) -> bool:
    """Whether one was due. Its next time moves in the transaction that queues its job, so it fires once."""
    if not (schedule := schedules.lock_due(connection, time)):
        return False
    schedule_id, definition = schedule["id"], schedule["definition"]
    # Counted from now, so that firings missed in an outage become one.
    upcoming = next_firing(definition["cron"], definition["time_zone"], time)
    schedules.change(connection, schedule_id, next_fire_at=upcoming)
    if running := schedules.unfinished_job(connection, schedule_id):
        schedules.change(connection, schedule_id, skipped=schedule["skipped"] + 1)
        log.info("firing skipped", extra={"schedule_id": schedule_id, "job_id": running})
        return True
    try:
        with connection.begin_nested():
            fire(connection, settings, schedule, time)
        return True
    except BadInput as error:
        failure = document(422, *error.problems)
        log.warning("firing refused", extra={"schedule_id": schedule_id, "error": failure["detail"]})
    except OUTAGES:
        raise
    except Exception:  # one broken schedule must not hold up the rest
        failure = document(500, Problem("", "The firing failed.", "The scheduler's log holds the cause."))
        log.exception("firing failed", extra={"schedule_id": schedule_id})
    schedules.change(connection, schedule_id, last_fired_at=time, last_error=failure)
    return True
