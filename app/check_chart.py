"""The string chart of a timetable under check. It imports little, since a large chart starts a process for it."""

import json
from typing import Any

from meetpass.railway.timetable_check import Check, CheckResult, run_check


def conflict_chart(check: Check, result: CheckResult) -> str:
    """The Vega-Lite spec, with the conflicts ringed and numbered as `result` lists them."""
    from meetpass.charts.string import string_chart

    plan, title = (check.corridor, check.traffic, check.timetable), check.corridor.name or "Your timetable"
    return json.dumps(string_chart(*plan, title=title, now=check.options.now, conflicts=result.conflicts))


def checked_and_charted(body: dict[str, Any]) -> str:
    check = Check.parse(body)
    return conflict_chart(check, run_check(check))
