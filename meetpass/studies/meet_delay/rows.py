"""One scenario as rows of the result: its delay, and its elasticities."""

from collections.abc import Iterator
from typing import Literal

from meetpass.railway.performance.measures import Measures
from meetpass.railway.performance.speed_changes import Performance, Scaled
from meetpass.studies.meet_delay.curves import MissingCurve
from meetpass.studies.meet_delay.layout import Layout
from meetpass.studies.meet_delay.meet import meet
from meetpass.studies.meet_delay.schema import MeetDelayRow, MeetElasticity, MeetScenario

_INPUTS: list[Literal["braking", "acceleration"]] = ["braking", "acceleration"]


def delay_row(scenario: MeetScenario, train: Performance, layout: Layout, measures: Measures) -> MeetDelayRow:
    speed, conflicts = scenario.speed * measures.speed, layout.superior * layout.inferior
    known = vars(scenario) | {"conflicts": conflicts, "siding_length": round(layout.siding_length / measures.length, 3)}
    if reason := layout.impossible(train, speed, measures):
        return MeetDelayRow(**known, reason=reason)
    found = meet(train, layout, speed)
    share = 1 / (60 * conflicts)
    return MeetDelayRow(
        **known,
        delay_per_conflict_min=found.delay * share,
        braking_min=found.braking * share,
        acceleration_min=found.acceleration * share,
        clearing_min=found.clearing * share,
        waiting_min=found.waiting * share,
        fleet_min=found.fleet * share,
        fixed_min=found.fixed * share,
        variable_min=found.variable * share,
        total_delay_min=found.delay / 60,
        meet_time_min=found.duration / 60,
        headway_min=found.headway / 60,
        running_meet=found.running,
        turnout_limits_braking=found.turnout_limits_braking,
        turnout_limits_acceleration=found.turnout_limits_acceleration,
    )


def elasticity_rows(
    scenario: MeetScenario, train: Performance, layout: Layout, measures: Measures, percent: float
) -> Iterator[MeetElasticity]:
    """The arc elasticities of the paper's figure 8."""
    row = delay_row(scenario, train, layout, measures)
    base = row.delay_per_conflict_min
    for name in _INPUTS:
        for change in (-percent, percent):
            changed = None
            reason = row.reason or (None if base else "The meet costs nothing, so its delay has no percent change.")
            if not reason:
                try:
                    other = delay_row(scenario, Scaled(train, **{name: 1 + change / 100}), layout, measures)
                    changed, reason = other.delay_per_conflict_min, other.reason
                except MissingCurve as lack:
                    reason = f"After this change the meet needs a curve for {lack}."
            yield MeetElasticity(
                **vars(scenario),
                input=name,
                change_percent=change,
                base_delay_min=base,
                changed_delay_min=changed,
                # Adding 0.0 turns -0.0 into 0.0.
                elasticity=(changed / base - 1) / (change / 100) + 0.0 if base and changed is not None else None,
                reason=reason,
            )
