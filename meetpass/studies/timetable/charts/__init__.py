"""The charts of `timetable`."""

from meetpass.charts.spec import Spec
from meetpass.charts.string import string_chart
from meetpass.studies.timetable.charts.demand import demand_chart
from meetpass.studies.timetable.charts.marginal import marginal_chart
from meetpass.studies.timetable.charts.sweep import sweep_chart
from meetpass.studies.timetable.schema import TimetableRequest, TimetableResult


def charts(request: TimetableRequest, result: TimetableResult) -> dict[str, Spec]:
    drawn = {}
    if result.timetable and result.traffic is not None:
        title = request.corridor.name or "Passenger and freight timetable"
        drawn["string"] = string_chart(request.corridor, result.traffic, result.timetable, title=title, blocks=True)
        drawn["demand"] = demand_chart(request, result)
    if any(row.freight_cost is not None for row in result.sweep):
        drawn["sweep"] = sweep_chart(request, result)
    if any(row.marginal_passenger_benefit for row in result.sweep):
        drawn["marginal"] = marginal_chart(request, result)
    return drawn
