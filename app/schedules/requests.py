"""The request of one firing: the latest documents, the last plan, the time, and the reports that the plan lacks."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import Any

from sqlalchemy import Connection

from app.jobs.submission import Frozen, freeze
from app.schedules.cron import DAY_S
from app.schedules.definition import ScheduleDefinition
from app.schedules.repeats import Json, Repeats, shifted
from app.settings import Settings
from app.storage import schedules
from meetpass.problems import BadInput
from meetpass.railway.clock import clock, seconds
from meetpass.studies import STUDIES, parse_request

REPORT_TIMES = ("arrival", "departure", "observed")


class Firing:
    """Times here count from the first day's midnight, and so do those of the stored reports."""

    def __init__(
        self,
        connection: Connection,
        settings: Settings,
        definition: ScheduleDefinition,
        schedule: Mapping[Any, Any] | None,
        time: datetime,
    ) -> None:
        """With no `schedule`, the first firing of a new one. Raises `BadInput` if the request is not valid."""
        self.definition, self.now_s = definition, definition.clock_s(time)
        kind = definition.request["kind"] if schedule else None
        resumes = kind and "previous" in STUDIES[kind].request.model_fields
        self.last_plan = schedules.last_plan(connection, schedule, kind) if schedule and kind and resumes else None
        self._last: Json = self.last_plan["sources"] if self.last_plan else {}
        # A report counts once: a plan that has taken it in stands for it from then on.
        self.taken_in: int = self._last.get("last_report", 0)
        try:
            self.plain = freeze(connection, settings, self._plain_request())
        except BadInput as error:
            raise _under_request(error) from None
        self._planned_from_s = self._fired_s = 0
        if definition.first_day and "day" in self._last:
            self._planned_from_s = (date.fromisoformat(self._last["day"]) - definition.first_day).days * DAY_S
            self._fired_s = self._planned_from_s + seconds(self._last["fired"])
        if self.now_s is not None:
            self.now_s = max(self.now_s, self._fired_s)  # whichever machine's clock the last firing went by
        self.repeats = None
        if definition.first_day and definition.repeat_days:
            trains = self.plain.body["traffic"].get("trains", [])
            self.repeats = Repeats(definition.first_day, definition.repeat_days, trains, self.now_s or 0)

    def _plain_request(self) -> Any:
        request, options = self.definition.request, self.definition.options
        if not isinstance(request, dict):
            return request  # `freeze` says what is wrong with it
        request = request | ({"previous": None, "previous_job_id": self.last_plan["id"]} if self.last_plan else {})
        if options.get("change_cost") and not (request.get("previous") or request.get("previous_job_id")):
            request["previous"] = {}  # the first plan differs from none
        if self.now_s is not None and options.get("reports"):
            request["options"] = options | {"reports": []}  # they are stored with the others
        return request

    def train_ids(self) -> set[str]:
        if self.repeats:
            return {run.id for run in self.repeats.runs}
        return {train.id for train in self.plain.request.traffic.trains}  # type: ignore[attr-defined]

    def frozen(self, reports: list[Json], last_report: int = 0) -> Frozen:
        """With these reports, in this order."""
        first_day = self.definition.first_day
        if first_day is None or (self.now_s is None and not self.repeats):
            return self.plain
        now_s = max([self.now_s or 0, *(seconds(report["observed"]) for report in reports)])
        body, sources, midnight_s = dict(self.plain.body), dict(self.plain.sources), 0
        if self.repeats:
            midnight_s = self._roll_over(self.repeats, body, sources, reports)
        elif self._has_ended(now_s):
            sources["traffic_ended"] = True
        now = clock(now_s - midnight_s)
        # With no plan to have kept to and no reports, there is no past to fix.
        if self.now_s is not None and (body.get("previous") or reports):
            body["options"] = body.get("options", {}) | {"now": now, "reports": shifted(reports, -midnight_s)}
        day = first_day + timedelta(seconds=midnight_s)
        sources |= {"day": day.isoformat(), "fired": now, "last_report": last_report}
        try:
            return replace(self.plain, body=body, request=parse_request(body), sources=sources)
        except BadInput as error:
            raise _under_request(error) from None

    def _timetable(self) -> list[Json]:
        return shifted((self.plain.body.get("previous") or {}).get("timetable", []), self._planned_from_s)

    def _has_ended(self, now_s: int) -> bool:
        """Whether every train arrived on an earlier day."""
        arrivals = _arrivals(self._timetable())
        return all(arrivals.get(train, now_s) < now_s - now_s % DAY_S for train in self.train_ids())

    def _roll_over(self, repeats: Repeats, body: Json, sources: Json, reports: list[Json]) -> int:
        """Put the present runs in the request. Gives the midnight from which its times then count."""
        timetable = self._timetable()
        if not repeats.follows(_arrivals(timetable), self._fired_s):
            timetable = []
            sources.pop("previous_job_id", None)
        runs = repeats.current(_arrivals(timetable), {report["train"] for report in reports})
        reported = (seconds(report[name]) for report in reports for name in REPORT_TIMES if name in report)
        cycles = [repeats.cycle, *(run.cycle for run in runs), *(time_s // repeats.cycle_s for time_s in reported)]
        midnight_s, ids = min(cycles) * repeats.cycle_s, {run.id for run in runs}
        timetable = shifted([plan for plan in timetable if plan["train"] in ids], -midnight_s)
        body["previous"] = {"timetable": timetable} if timetable else {}
        if not timetable and not self.definition.options.get("change_cost"):
            del body["previous"]
        body["traffic"] = body["traffic"] | {"trains": list(repeats.trains(runs, midnight_s))}
        closures = repeats.closures(body["corridor"].get("closures", []), midnight_s)
        body["corridor"] = body["corridor"] | {"closures": list(closures)}
        if horizon := self.definition.options.get("horizon"):
            last_s = max(cycles) * repeats.cycle_s - midnight_s
            body["options"] = body["options"] | {"horizon": clock(seconds(horizon) + last_s)}
        return midnight_s


def _arrivals(timetable: list[Json]) -> dict[str, int]:
    ends = {plan["train"]: plan["calls"][-1].get("arrival") for plan in timetable if plan["calls"]}
    return {train: seconds(arrival) for train, arrival in ends.items() if arrival}


def _under_request(error: BadInput) -> BadInput:
    return BadInput(*(problem.under("request") for problem in error.problems))
