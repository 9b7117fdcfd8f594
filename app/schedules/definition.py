"""A schedule as its author writes it."""

from collections.abc import Iterator
from datetime import UTC, date, datetime
from functools import cache
from typing import Annotated, Any, Self
from zoneinfo import available_timezones

from cronsim import CronSimError
from pydantic import Field, PlainValidator, model_validator

from app.jobs.submission import LISTINGS, REFERENCES
from app.schedules.cron import next_firing, traffic_time
from app.schemas import AnySubmission
from meetpass.documents import Document, Title
from meetpass.problems import Problem, refuse, unknown
from meetpass.railway.clock import seconds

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
    repeat_days: Annotated[int, Field(strict=True, ge=1, le=28)] | None = None
    """With `first_day`: the trains and closures come again after so many days, and the schedule rolls over to them."""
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
            if self.repeat_days:
                given = {name: self.request.get(name) for name in ("previous", "previous_job_id")}
                given |= {f"options.{name}": self.options.get(name) for name in ("now", "reports")}
                for field in filter(given.get, given):
                    yield Problem(f"request.{field}", "It is of one day, and the schedule repeats.", "Remove it.")
        if self.repeat_days and not self.first_day:
            yield Problem("first_day", "`repeat_days` counts from it.", "Give the date of the traffic's 00:00.")
        if self.first_day and (date.today() - self.first_day).days > 3650:
            yield Problem("first_day", "It is over ten years ago.", "Give the date of the traffic's 00:00.")

    def next_after(self, time: datetime) -> datetime | None:
        return None if self.paused else next_firing(self.cron, self.time_zone, time)

    def clock_s(self, time: datetime) -> int | None:
        """Seconds from the first day's midnight. None without that day, or before it."""
        now = self.first_day and traffic_time(time, self.time_zone, self.first_day)
        return seconds(now) if now else None

    @property
    def options(self) -> dict[str, Any]:
        """Those of its request, which may not have been checked yet."""
        options = self.request.get("options") if isinstance(self.request, dict) else None
        return options if isinstance(options, dict) else {}
