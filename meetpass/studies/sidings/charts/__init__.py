"""The charts of both siding kinds."""

from collections.abc import Sequence

from meetpass.charts.line import line_chart
from meetpass.charts.running import running_charts
from meetpass.charts.spec import Spec
from meetpass.charts.string import string_chart
from meetpass.railway.corridor import Corridor, CostZone
from meetpass.studies.sidings.charts.budget_curve import budget_curve_chart
from meetpass.studies.sidings.charts.sites import sites_chart
from meetpass.studies.sidings.results import SidingResult
from meetpass.studies.sidings.schema import SidingRequest


def siding_charts(
    request: SidingRequest,
    result: SidingResult,
    built: Corridor,
    new: Sequence[str],
    extended: Sequence[str] = (),
    zones: Sequence[CostZone] = (),
) -> dict[str, Spec]:

    name, charts = request.corridor.name or "Siding plan", {}
    if result.timetable:
        charts["string"] = string_chart(
            built, request.traffic, result.timetable, title=name, new=new, extended=extended
        )
        charts["line"] = line_chart(request.corridor, built, zones)
        charts |= running_charts(built, request.traffic)
    if result.existing and result.existing.timetable:
        title = f"{name}, as it is"
        charts["string-existing"] = string_chart(
            request.corridor, request.traffic, result.existing.timetable, title=title
        )
    for n, (scenario, plan) in enumerate(zip(request.options.scenarios, result.scenarios[1:], strict=False), start=2):
        title = f"{name}: {scenario.id}"
        charts[f"string-scenario-{n}"] = string_chart(
            built,
            scenario.traffic,
            plan.timetable,
            title=title,
            new=new,
            extended=extended,
            types=[*request.traffic.types()],
        )
    if result.site_costs:
        charts["sites"] = sites_chart(result, request.corridor.units)
    if result.budget_curve:
        charts["budget-curve"] = budget_curve_chart(result.budget_curve)
    return charts
