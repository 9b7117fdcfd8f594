"""The charts of `dispatch`."""

from functools import partial

from meetpass.charts.running import running_charts
from meetpass.charts.spec import Spec
from meetpass.charts.string import Undrawn, each_alone, string_chart
from meetpass.studies.dispatch.schema import DispatchRequest, DispatchResult


def charts(request: DispatchRequest, result: DispatchResult) -> dict[str, Spec]:
    if not result.timetable:
        return {}
    return each_alone(string_charts(request, result)) | running_charts(request.corridor, request.traffic)


def string_charts(request: DispatchRequest, result: DispatchResult) -> dict[str, Undrawn]:
    title, now = request.corridor.name or "Dispatch plan", request.options.now
    string = partial(string_chart, request.corridor, request.traffic, result.timetable, title=title, now=now)
    return {"string": string} if result.timetable else {}
