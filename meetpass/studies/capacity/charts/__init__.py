"""The charts of `capacity`."""

from meetpass.charts.spec import Spec
from meetpass.studies.capacity.charts.contours import capacity_contours
from meetpass.studies.capacity.charts.delay_volume import delay_volume
from meetpass.studies.capacity.charts.profiles import capacity_profiles
from meetpass.studies.capacity.charts.sensitivity import capacity_sensitivity
from meetpass.studies.capacity.charts.what_if import capacity_what_if
from meetpass.studies.capacity.result import CapacityResult
from meetpass.studies.capacity.schema import CapacityRequest
from meetpass.studies.capacity.space import Mix


def charts(request: CapacityRequest, result: CapacityResult) -> dict[str, Spec]:
    levels = {level.type: level.max_delay_per_100 for level in request.options.levels_of_service}
    found = {"delay-volume": delay_volume(result, levels)} if result.delay_curves else {}
    if len(result.mixes) > 1 and any(row.trains_per_day for row in result.mixes):
        found["profiles"] = capacity_profiles(result)
        if all(len({getattr(row, factor) for row in result.mixes}) > 1 for factor in Mix._fields):
            found["contours"] = capacity_contours(result)
    if result.capacity.status == "found":
        found["sensitivity"] = capacity_sensitivity(result)
    if result.what_if:
        found["what-if"] = capacity_what_if(result)
    return found
