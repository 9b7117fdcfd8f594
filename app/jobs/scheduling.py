"""What a schedule is, and how one firing becomes a job."""

import logging
from collections.abc import Iterator
from datetime import UTC, date, datetime
from functools import cache
from typing import Annotated, Any, Self
from zoneinfo import available_timezones

from cronsim import CronSimError
from pydantic import Field, PlainValidator, model_validator
from sqlalchemy import Connection, RowMapping

from app.errors import document
from app.jobs.cron import next_firing, traffic_time
from app.jobs.submission import LISTINGS, REFERENCES, Frozen, enqueue, freeze
from app.schemas import AnySubmission
from app.settings import Settings
from app.storage import schedules
from meetpass.documents import Document, Title
from meetpass.problems import BadInput, Problem, refuse, unknown
from meetpass.studies import STUDIES

log = logging.getLogger(__name__)
_time_zones = cache(lambda: available_timezones() - {"localtime"})


class ScheduleDefinition(Document):
    """A request to submit again and again."""

    name: Title | None = None
    cron: Annotated[str, Field(max_length=200, examples=["*/15 * * * *"])]
    """Minute, hour, day of month, month and day of week."""
    time_zone: Annotated[str, Field(max_length=100, examples=["America/Chicago"])] = "UTC"
    request: Annotated[Any, PlainValidator(lambda data: data, json_schema_input_type=AnySubmission)]
    """As for POST /v1/jobs, with `corridor_id` and `traffic_id`. Each firing takes their latest revisions."""
    first_day: date | None = None
    """For `dispatch`: the date of the traffic's 00:00. Each firing then sets `options.now`, so the past stays fixed."""
    paused: Annotated[bool, Field(strict=True)] = False

    @model_validator(mode="after")
    def _can_fire(self) -> Self:
        refuse(self._problems())
        return self

    def _problems(self) -> Iterator[Problem]:
        if self.time_zone not in _time_zones():
            yield unknown("time_zone", "time zone", self.time_zone, sorted(_time_zones()))
        fix = "Write minute, hour, day of month, month and day of week, such as '30 2 * * *'."
        try:
            if len(self.cron.split()) != 5 or not (self.cron.isascii() and self.cron.isprintable()):
                yield Problem("cron", "It is not five fields with spaces between.", fix)
            elif next_firing(self.cron, "UTC", datetime.now(UTC)) is None:
                yield Problem("cron", "It never fires.", fix)
        except CronSimError as error:
            yield Problem("cron", f"{error}.", fix)
        if isinstance(self.request, dict):
            for field in LISTINGS:
                if self.request.get(field) is not None:
                    fix = f"POST it to {LISTINGS[field]} and give {REFERENCES[field]}."
                    yield Problem(f"request.{field}", f"A schedule runs on a stored {field}.", fix)
            if self.first_day and self.request.get("kind") != "dispatch":
                yield Problem("first_day", "Only `dispatch` has a current time.", "Remove it.")
        if self.first_day and (date.today() - self.first_day).days > 3650:
            yield Problem("first_day", "It is over ten years ago.", "Give the date of the traffic's 00:00.")

    def next_after(self, time: datetime) -> datetime | None:
        return None if self.paused else next_firing(self.cron, self.time_zone, time)

    def frozen(self, connection: Connection, settings: Settings, time: datetime, last_plan: str | None) -> Frozen:
        """The request of a firing at that time, from the plan of that job."""
        try:
            return freeze(connection, settings, self._request_at(time, last_plan))
        except BadInput as error:
            raise BadInput(*(problem.under("request") for problem in error.problems)) from None

    def _request_at(self, time: datetime, last_plan: str | None) -> Any:
        if not isinstance(self.request, dict) or not isinstance(options := self.request.get("options", {}), dict):
            return self.request  # `freeze` says what is wrong with it
        request = self.request | ({"previous": None, "previous_job_id": last_plan} if last_plan else {})
        planned = request.get("previous") or request.get("previous_job_id")
        if options.get("change_cost") and not planned:
            request["previous"] = {}  # the first plan differs from none
        # With no plan to have kept to and no reports, there is no past to fix.
        knows_past = planned or options.get("reports")
        if knows_past and self.first_day and (now := traffic_time(time, self.time_zone, self.first_day)):
            request["options"] = options | {"now": now}
        return request


def fire(connection: Connection, settings: Settings, schedule: RowMapping, time: datetime) -> RowMapping:
    """Queue the job of a schedule that the caller has locked. Raises `BadInput` if its documents no longer fit."""
    definition = ScheduleDefinition.parse(schedule["definition"])
    kind = definition.request["kind"]
    resumes = "previous" in STUDIES[kind].request.model_fields
    last_plan = schedules.last_plan(connection, schedule["id"], kind) if resumes else None
    frozen = definition.frozen(connection, settings, time, last_plan)
    job = enqueue(connection, settings, frozen, owner=schedule["owner"], schedule_id=schedule["id"])
    schedules.change(connection, schedule["id"], last_fired_at=time, last_error=None)
    log.info("job queued", extra={"job_id": job["id"], "kind": kind, "schedule_id": schedule["id"]})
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
    except Exception:  # one broken schedule must not hold up the rest
        failure = document(500, Problem("", "The firing failed.", "The scheduler's log holds the cause."))
        log.exception("firing failed", extra={"schedule_id": schedule_id})
    schedules.change(connection, schedule_id, last_fired_at=time, last_error=failure)
    return True
