"""Warnings that any simulated study may need."""

from collections.abc import Iterator, Sequence

from meetpass.railway.clock import seconds
from meetpass.railway.corridor import Corridor
from meetpass.railway.pattern import DAY_S
from meetpass.railway.traffic import Traffic
from meetpass.simulator.mix import listed_flexibilities, listed_period
from meetpass.simulator.period import measured_days
from meetpass.simulator.schema import RunOptions


def saturation_warning(types: Sequence[str]) -> Iterator[str]:
    if types:
        yield (
            f"The line is saturated: {', '.join(types)} trains back up faster than they clear. Their delay depends on "
            "how many days are simulated, so it is no forecast. Run fewer trains, or add track."
        )


def run_warnings(corridor: Corridor, traffic: Traffic, options: RunOptions) -> Iterator[str]:
    yield from _period_warnings(corridor, traffic, options)
    if not _is_random(traffic, options):
        yield (
            "Nothing in this traffic is random, so every replication is the same and the intervals say nothing of "
            "other days: a few minutes' change could move a meet. Give the trains a departure_flexibility_min."
        )
    spaced = [own for own in traffic.patterns if own.departure_flexibility_min is not None and not own.departures]
    if spaced and len(list(traffic.services())) > 1:
        yield (
            "Evenly spaced patterns start at a random time in each replication, so delay is the mean over the ways "
            "that they could lie against the other trains. Give `departures` for one timetable."
        )
    if options.by_priority and not options.dispatcher:
        yield (
            f"With options.{'priority' if options.priority else 'waiting'}, trains are dispatched by strict priority. "
            "No train then waits for a later equal, even for a planned meet, so delay may be much too high."
        )


def _is_random(traffic: Traffic, options: RunOptions) -> bool:
    patterns = [pattern for pattern in traffic.patterns if pattern.daily_trains]
    # One pattern's random start changes nothing if there is no other train for it to move against.
    lone = len(patterns) == 1 and not traffic.trains and patterns[0].departure_flexibility_min == 0
    moving = any(own.departure_flexibility_min or not own.departures for own in patterns) and not lone
    return moving or any(listed_flexibilities(traffic, options.listed_flexibility_min))


def _period_warnings(corridor: Corridor, traffic: Traffic, options: RunOptions) -> Iterator[str]:
    days, period = measured_days(traffic, options), listed_period(traffic)
    if days < period:
        yield f"The listed trains span {period} days, and only the first {days} are measured. Raise options.days."
    if late := sum(seconds(closure.start) >= days * DAY_S for closure in corridor.closures):
        yield f"{late} of the closures start after the {days} measured days. Raise options.days to include them."
