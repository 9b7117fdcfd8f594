"""The charts of `meet-delay`."""

from meetpass.charts.spec import Spec
from meetpass.studies.meet_delay.charts.components import meet_components, meet_fixed_variable
from meetpass.studies.meet_delay.charts.delay import meet_delay
from meetpass.studies.meet_delay.charts.elasticity import meet_elasticity
from meetpass.studies.meet_delay.schema import (
    MeetDelayRequest,
    MeetDelayResult,
)


def charts(request: MeetDelayRequest, result: MeetDelayResult) -> dict[str, Spec]:
    if not result.answered:
        return {}
    drawn = {"delay": meet_delay(result, compare="control")}
    if len(request.options.fleetings) > 1:
        drawn["fleeting"] = meet_delay(result, compare="fleeting")
    if len(result.trains) > 1:
        drawn["trains"] = meet_delay(result, compare="train")
    drawn |= {"fixed-variable": meet_fixed_variable(result), "components": meet_components(result)}
    if any(row.elasticity is not None for row in result.elasticities):
        drawn["elasticity"] = meet_elasticity(result)
    return drawn
