"""The charts of `siding-location`."""

from meetpass.charts.spec import Spec
from meetpass.charts.string import Undrawn
from meetpass.studies.siding_location.construction import as_built
from meetpass.studies.siding_location.schema import SidingLocationRequest, SidingLocationResult
from meetpass.studies.sidings.charts import siding_charts, siding_string_charts


def charts(request: SidingLocationRequest, result: SidingLocationResult) -> dict[str, Spec]:
    built, _ = as_built(request, result)
    return siding_charts(request, result, built, string_charts(request, result), request.options.cost_zones)


def string_charts(request: SidingLocationRequest, result: SidingLocationResult) -> dict[str, Undrawn]:
    built, _ = as_built(request, result)
    return siding_string_charts(request, result, built, [siding.id for siding in result.new_sidings])
