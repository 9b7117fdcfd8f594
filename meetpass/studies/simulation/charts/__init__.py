"""The charts of `simulation`."""

from functools import partial

from meetpass.charts.spec import Spec
from meetpass.charts.string import Undrawn, each_alone, string_chart
from meetpass.studies.simulation.charts.delay_by_location import delay_by_location
from meetpass.studies.simulation.charts.delay_distribution import delay_distribution
from meetpass.studies.simulation.schema import (
    SimulationRequest,
    SimulationResult,
)

_SAMPLE_TITLE = "Two simulated days (trains that run before or after them are not drawn)"


def charts(request: SimulationRequest, result: SimulationResult) -> dict[str, Spec]:
    if not result.answered:
        return {}
    found = {"delay-distribution": delay_distribution(result), "delay-by-location": delay_by_location(result)}
    return each_alone(string_charts(request, result)) | found


def string_charts(request: SimulationRequest, result: SimulationResult) -> dict[str, Undrawn]:
    traffic = request.traffic.model_copy(update={"trains": result.sample_trains, "patterns": []})
    string = partial(string_chart, request.corridor, traffic, result.timetable, title=_SAMPLE_TITLE)
    return {"string": string} if result.timetable else {}
