"""Reports of where trains are, as a schedule takes them in. It keeps the latest of each train."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import Field
from sqlalchemy import Connection

from app.schedules.cron import DAY_S
from app.schedules.repeats import Json
from app.schedules.requests import Firing
from app.storage import jobs, schedules
from meetpass.documents import Document, Output
from meetpass.problems import BadInput, Problem, refuse
from meetpass.railway.clock import clock, seconds
from meetpass.studies.dispatch.schema import Report

# How far a sender's clock may be ahead of ours.
_SKEW_S = 120
_OLDEST_S = DAY_S // 2


class Reports(Document):
    reports: list[Report] = Field(max_length=20_000)
    """`observed` is the present by default."""


class ReportFate(Output):
    train: str
    observed: str
    """Counted from the first day's midnight."""
    counts: bool
    """False if the schedule already has this report, or a later one of the train."""


class ReportsReceipt(Output):
    reports: list[ReportFate]


def receive(connection: Connection, schedule_id: str, firing: Firing, given: Any) -> ReportsReceipt:
    """Keep all of them for the next firing, or raise `BadInput`. The schedule must be locked, and its day begun."""
    assert firing.now_s is not None
    parsed = Reports.parse(given).reports
    reports = [{"observed": clock(firing.now_s)} | each.model_dump(exclude_none=True) for each in parsed]
    if firing.repeats:
        reports = list(firing.repeats.read_reports(reports, firing.now_s + _SKEW_S))
    refuse(_untimely(reports, firing.now_s))
    stored = {row["train"]: row["body"] for row in schedules.reports_of(connection, schedule_id)}
    latest: dict[str, int] = {}
    for n, report in enumerate(reports):
        train = report["train"]
        if _is_news(report, reports[latest[train]] if train in latest else stored.get(train)):
            latest[train] = n
    places = sorted(latest.values())
    news = [reports[n] for n in places]
    try:
        firing.frozen(news)
    except BadInput as error:
        raise BadInput(*(_as_given(problem, places) for problem in error.problems)) from None
    schedules.keep_reports(connection, schedule_id, news)
    fates = [
        ReportFate(train=report["train"], observed=report["observed"], counts=latest.get(report["train"]) == n)
        for n, report in enumerate(reports)
    ]
    return ReportsReceipt(reports=fates)


def _untimely(reports: list[Json], now_s: int) -> Iterator[Problem]:
    for n, report in enumerate(reports):
        field, observed_s = f"reports[{n}].observed", seconds(report["observed"])
        if observed_s > now_s + _SKEW_S:
            yield Problem(field, f"It is after now, {clock(now_s)}.", "Give a time in the schedule's zone, or none.")
        elif observed_s < now_s - _OLDEST_S:
            meant_s = observed_s + (now_s + _SKEW_S - observed_s) // DAY_S * DAY_S
            fix = f"Write {clock(meant_s)}: hours run on past 24." if meant_s > observed_s else "Send a newer report."
            yield Problem(field, f"It is over 12 hours before now, {clock(now_s)}.", fix)


def _is_news(report: Json, known: Json | None) -> bool:
    """Of two that differ and were observed at one time, the second is a correction."""
    return known is None or (report != known and seconds(report["observed"]) >= seconds(known["observed"]))


def _as_given(problem: Problem, places: list[int]) -> Problem:
    field = re.sub(r"^request\.options\.reports\[(\d+)\]", lambda at: f"reports[{places[int(at[1])]}]", problem.field)
    return Problem(field, problem.message, problem.fix)


def receive_listed(connection: Connection, schedule: Mapping[Any, Any], firing: Firing) -> None:
    """Take in the reports of the schedule's own request, unless that list has been taken in already."""
    listed, seen = firing.definition.options.get("reports") or [], schedule["listed_reports"]
    if firing.now_s is None or listed == seen:
        return
    if seen is None and firing.last_plan:  # stored before this was recorded, so its last plan must tell
        last_request = json.loads(jobs.request_of(connection, firing.last_plan["id"]) or "{}")
        seen = last_request.get("options", {}).get("reports")
    try:
        if listed and listed != seen:
            receive(connection, schedule["id"], firing, {"reports": listed})
    except BadInput as error:
        own = (each if each.field.startswith("request") else each.under("request.options") for each in error.problems)
        raise BadInput(*own) from None
    schedules.change(connection, schedule["id"], listed_reports=listed)
