"""The charts of both siding kinds."""

from collections.abc import Mapping, Sequence
from functools import partial

from meetpass.charts.line import line_chart
from meetpass.charts.running import running_charts
from meetpass.charts.spec import Spec
from meetpass.charts.string import Undrawn, each_alone, string_chart
from meetpass.railway.corridor import Corridor, CostZone
from meetpass.studies.sidings.charts.budget_curve import budget_curve_chart
from meetpass.studies.sidings.charts.sites import sites_chart
from meetpass.studies.sidings.random_days.draws import as_listed
from meetpass.studies.sidings.results import SidingResult
from meetpass.studies.sidings.schema import SidingRequest


def siding_charts(
    request: SidingRequest,
    result: SidingResult,
    built: Corridor,
    strings: Mapping[str, Undrawn],
    zones: Sequence[CostZone] = (),
) -> dict[str, Spec]:
    charts = each_alone(strings)
    if result.timetable:
        charts["line"] = line_chart(request.corridor, built, zones)
        charts |= running_charts(built, as_listed(request).traffic)
    if result.site_costs:
        charts["sites"] = sites_chart(result, request.corridor.units)
    if result.budget_curve:
        charts["budget-curve"] = budget_curve_chart(result.budget_curve)
    return charts


def siding_string_charts(
    request: SidingRequest, result: SidingResult, built: Corridor, new: Sequence[str], extended: Sequence[str] = ()
) -> dict[str, Undrawn]:
    request = as_listed(request)
    name, charts = request.corridor.name or "Siding plan", {}
    on_built = partial(string_chart, built, new=new, extended=extended, types=[*request.traffic.types()])
    if result.timetable:
        charts["string"] = partial(on_built, request.traffic, result.timetable, title=name)
    if result.existing and result.existing.timetable:
        as_it_is = request.corridor, request.traffic, result.existing.timetable
        charts["string-existing"] = partial(string_chart, *as_it_is, title=f"{name}, as it is")
    for n, (scenario, plan) in enumerate(zip(request.options.scenarios, result.scenarios[1:], strict=False), start=2):
        title = f"{name}: {scenario.id}"
        charts[f"string-scenario-{n}"] = partial(on_built, scenario.traffic, plan.timetable, title=title)
    return charts
