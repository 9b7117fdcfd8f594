"""The charts of `dispatch`."""

from meetpass.charts.running import running_charts
from meetpass.charts.spec import Spec
from meetpass.charts.string import string_chart
from meetpass.studies.dispatch.schema import DispatchRequest, DispatchResult


def charts(request: DispatchRequest, result: DispatchResult) -> dict[str, Spec]:

    if not result.timetable:
        return {}
    title, now = request.corridor.name or "Dispatch plan", request.options.now
    string = string_chart(request.corridor, request.traffic, result.timetable, title=title, now=now)
    return {"string": string} | running_charts(request.corridor, request.traffic)
