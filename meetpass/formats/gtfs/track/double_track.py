"""Double track wherever opposing trains are less than a headway apart."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from meetpass.formats.gtfs.trains.runs import Run, Timetable

_ROUNDING_S = 2
"""Each train's time at a new location is rounded to a second."""


@dataclass
class Stretch:
    low: float
    high: float
    pairs: set[tuple[Run, Run]] = field(default_factory=set)
    """The opposing trains that need it."""


def double_stretches(timetable: Timetable, headway_s: int, shortest: float) -> list[Stretch]:
    """No new section, single or double, is under `shortest`, in the units of positions."""
    needs = [
        _widened(Stretch(low, high, {(run, other)}), ends, shortest)
        for run, other in timetable.pairs(headway_s)
        if run.rising != other.rising
        for low, high, ends in _too_close(*((run, other) if run.rising else (other, run)), timetable, headway_s)
    ]
    merged: list[Stretch] = []
    for need in sorted(needs, key=lambda need: need.low):
        if merged and need.low - merged[-1].high < shortest:
            merged[-1].high = max(merged[-1].high, need.high)
            merged[-1].pairs |= need.pairs
        else:
            merged.append(need)
    return merged


def _too_close(
    up: Run, down: Run, timetable: Timetable, headway_s: int
) -> Iterator[tuple[float, float, tuple[float, float]]]:
    """In each section that they cannot take in turn: the part where they are too close, and the section's ends."""
    for a, b in pairwise(up.shared_with(down)):
        # How long after the up train the down train passes each end. It falls steadily along the section.
        lead_a, lead_b = down.times[a][0] - up.times[a][1], down.times[b][1] - up.times[b][0]
        if lead_b >= headway_s or lead_a <= -headway_s:
            continue
        start, end, margin = timetable.positions[a], timetable.positions[b], headway_s + _ROUNDING_S
        low = (lead_a - margin) / (lead_a - lead_b) if lead_a > margin else 0
        high = (lead_a + margin) / (lead_a - lead_b) if lead_b < -margin else 1
        yield start + (end - start) * low, start + (end - start) * high, (start, end)


def _widened(need: Stretch, ends: tuple[float, float], shortest: float) -> Stretch:
    """To round positions, and as far as the location at an end of the section if that is near."""
    more = max(0, shortest - (need.high - need.low)) / 2
    low, high = math.floor(100 * (need.low - more)) / 100, math.ceil(100 * (need.high + more)) / 100
    return Stretch(
        ends[0] if low - ends[0] < shortest else low, ends[1] if ends[1] - high < shortest else high, need.pairs
    )
