"""The charts of `expansion-comparison`."""

from meetpass.charts.spec import Spec
from meetpass.studies.expansion_comparison.charts.capacity import expansion_capacity
from meetpass.studies.expansion_comparison.charts.delay import expansion_delay
from meetpass.studies.expansion_comparison.charts.elasticity import expansion_elasticity
from meetpass.studies.expansion_comparison.charts.interaction import expansion_interaction
from meetpass.studies.expansion_comparison.charts.reliability import expansion_reliability
from meetpass.studies.expansion_comparison.charts.track import expansion_track
from meetpass.studies.expansion_comparison.result import ExpansionResult
from meetpass.studies.expansion_comparison.schema import ExpansionRequest


def charts(request: ExpansionRequest, result: ExpansionResult) -> dict[str, Spec]:
    drawn = {
        "delay": (expansion_delay, result.layouts),
        "capacity": (expansion_capacity, result.capacities),
        "elasticity": (expansion_elasticity, result.elasticities),
        "interaction": (expansion_interaction, result.interactions),
        "reliability": (expansion_reliability, result.reliability),
    }
    found = {name: draw(result) for name, (draw, rows) in drawn.items() if rows}
    return found | ({"added-track": expansion_track(request.corridor, result)} if result.added_track else {})
