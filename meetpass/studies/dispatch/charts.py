"""The charts of `dispatch`."""

from meetpass.charts.spec import Spec
from meetpass.charts.string import string_chart
from meetpass.studies.dispatch.schema import DispatchRequest, DispatchResult


def charts(request: DispatchRequest, result: DispatchResult) -> dict[str, Spec]:

    if not result.timetable:
        return {}
    title, now = request.corridor.name or "Dispatch plan", request.options.now
    return {"string": string_chart(request.corridor, request.traffic, result.timetable, title=title, now=now)}
