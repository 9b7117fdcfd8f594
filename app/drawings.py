"""String charts that are made when they are asked for, in a process of their own if they are large."""

import json
from typing import Any

from app.ended import EndedJob
from meetpass.railway.timetable_check import Check, CheckResult, run_check

# The size of input from which a chart takes about as long to make as a process does to start.
LARGE_BYTES = 300_000


def conflict_chart(check: Check, result: CheckResult) -> str:
    """The Vega-Lite spec, with the conflicts ringed and numbered as `result` lists them."""
    from meetpass.charts.string import string_chart

    plan, title = (check.corridor, check.traffic, check.timetable), check.corridor.name or "Your timetable"
    return json.dumps(string_chart(*plan, title=title, now=check.options.now, conflicts=result.conflicts))


def checked_and_charted(body: dict[str, Any]) -> str:
    check = Check.parse(body)
    return conflict_chart(check, run_check(check))


def chart_among(jobs: list[EndedJob], job_id: str, name: str) -> str:
    """The spec of one string chart, on the time axis that all these jobs' string charts share."""
    from meetpass.charts.string import Undrawn, drawn_among

    undrawn: dict[tuple[str, str], Undrawn] = {}
    for job in jobs:
        study, request, result = job.read()
        undrawn |= {(job.id, own): chart for own, chart in study.string_charts(request, result).items()}
    return json.dumps(drawn_among(undrawn[job_id, name], undrawn.values()))
