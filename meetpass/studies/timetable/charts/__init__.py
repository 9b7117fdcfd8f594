"""The charts of `timetable`."""

from meetpass.charts.running import running_charts
from meetpass.charts.spec import Spec
from meetpass.charts.string import each_alone
from meetpass.studies.timetable.charts.demand import demand_chart
from meetpass.studies.timetable.charts.marginal import marginal_chart
from meetpass.studies.timetable.charts.string import string_charts
from meetpass.studies.timetable.charts.sweep import sweep_chart
from meetpass.studies.timetable.schema import TimetableRequest, TimetableResult


def charts(request: TimetableRequest, result: TimetableResult) -> dict[str, Spec]:
    drawn = each_alone(string_charts(request, result))
    if result.timetable and result.traffic is not None:
        drawn["demand"] = demand_chart(request, result)
        drawn |= running_charts(request.corridor, result.traffic)
    if any(row.freight_cost is not None for row in result.sweep):
        drawn["sweep"] = sweep_chart(request, result)
    if any(row.marginal_passenger_benefit for row in result.sweep):
        drawn["marginal"] = marginal_chart(request, result)
    return drawn
