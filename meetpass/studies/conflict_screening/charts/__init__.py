"""The charts of `conflict-screening`."""

from meetpass.charts.spec import Spec
from meetpass.studies.conflict_screening.charts.delay import conflict_delay
from meetpass.studies.conflict_screening.charts.zones import conflict_zones
from meetpass.studies.conflict_screening.schema import ScreeningRequest, ScreeningResult


def charts(request: ScreeningRequest, result: ScreeningResult) -> dict[str, Spec]:
    found = {"zones": conflict_zones(result)} if result.zones else {}
    return found | ({"delay-by-conflicts": conflict_delay(result)} if result.trains else {})
