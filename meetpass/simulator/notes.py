"""Warnings that any simulated study may need."""

from collections.abc import Iterator, Sequence

from meetpass.railway.clock import seconds
from meetpass.railway.corridor import Corridor
from meetpass.railway.pattern import DAY_S
from meetpass.railway.traffic import Traffic
from meetpass.simulator.mix import listed_period
from meetpass.simulator.period import measured_days
from meetpass.simulator.schema import RunOptions


def saturation_warning(types: Sequence[str]) -> Iterator[str]:
    if types:
        yield (
            f"The line is saturated: {', '.join(types)} trains back up faster than they clear. Their delay depends on "
            "how many days are simulated, so it is no forecast. Run fewer trains, or add track."
        )


def period_warnings(corridor: Corridor, traffic: Traffic, options: RunOptions) -> Iterator[str]:
    days, period = measured_days(traffic, options), listed_period(traffic)
    if days < period:
        yield f"The listed trains span {period} days, and only the first {days} are measured. Raise options.days."
    if late := sum(seconds(closure.start) >= days * DAY_S for closure in corridor.closures):
        yield f"{late} of the closures start after the {days} measured days. Raise options.days to include them."
