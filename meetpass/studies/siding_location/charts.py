"""The charts of `siding-location`."""

from meetpass.charts.spec import Spec
from meetpass.studies.siding_location.construction import with_new_sidings
from meetpass.studies.siding_location.schema import SidingLocationRequest, SidingLocationResult
from meetpass.studies.sidings.charts import siding_charts
from meetpass.studies.sidings.random_days.draws import as_listed


def charts(request: SidingLocationRequest, result: SidingLocationResult) -> dict[str, Spec]:
    request = as_listed(request)
    built, _ = with_new_sidings(request.corridor, request.traffic, request.options, result.new_sidings)
    new = [siding.id for siding in result.new_sidings]
    return siding_charts(request, result, built, new, zones=request.options.cost_zones)
