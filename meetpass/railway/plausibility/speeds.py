"""The speeds that trains' own running times imply."""

from collections.abc import Iterator
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from meetpass.railway.corridor import Corridor
from meetpass.railway.plausibility.words import and_others
from meetpass.railway.running import route
from meetpass.railway.traffic import Traffic
from meetpass.railway.units import DISTANCE_NAME, SPEED_NAME, convert_speed

# Positions and published times are both rounded, so a short stretch may seem to be run several times too fast.
# A doubt therefore needs a speed that nothing explains, or a lesser one that gains real time.
_ABSURDLY_FAST = 10
_TOO_FAST = 2
_MINUTES_THAT_MATTER = 15
_TOO_FAST_FOR_MOST_TRAINS = 1.3
_TOO_SLOW = 0.1
_FEWEST_SCHEMATIC_SECTIONS = 10


class Leg(NamedTuple):
    """A section or a whole run, at one train's own times."""

    train: str
    start: str
    end: str
    distance: float
    time_s: float
    max_speed: float

    @property
    def speed(self) -> float:
        return self.distance * 3600 / self.time_s

    @property
    def share_of_max(self) -> float:
        return self.speed / self.max_speed

    @property
    def gains_real_time(self) -> bool:
        gained_s = self.distance * 3600 / self.max_speed - self.time_s
        return self.share_of_max > _TOO_FAST and gained_s > _MINUTES_THAT_MATTER * 60


def running_time_doubts(corridor: Corridor, traffic: Traffic) -> Iterator[str]:
    runs, fast, to_scale = [], [], not _is_schematic(corridor)
    for sections in _timed_sections(corridor, traffic):
        distance, time_s = sum(leg.distance for leg in sections), sum(leg.time_s for leg in sections)
        runs.append(run := sections[0]._replace(end=sections[-1].end, distance=distance, time_s=time_s))
        if run.share_of_max > _ABSURDLY_FAST or (to_scale and run.gains_real_time):
            fast.append(run)
        elif to_scale:
            fast += [leg for leg in sections if leg.gains_real_time][:1]
    if to_scale and not fast and runs and median(run.share_of_max for run in runs) > _TOO_FAST_FOR_MOST_TRAINS:
        fast = [run for run in runs if run.share_of_max > _TOO_FAST_FOR_MOST_TRAINS]
    for legs in (fast, [run for run in runs if run.share_of_max < _TOO_SLOW]):
        if legs:
            leg, per_hour = legs[0], SPEED_NAME[corridor.units]
            yield (
                f"Train {leg.train} runs {leg.distance:,.6g} {DISTANCE_NAME[corridor.units]} from {leg.start} to "
                f"{leg.end} in {leg.time_s:,.6g} s, which is {_figure(leg.speed)} {per_hour}; its max_speed is "
                f"{_figure(leg.max_speed)} {per_hour}.{and_others(len(legs), 'train')} Check that running_times_s "
                "are seconds, and the units of the positions."
            )


def _is_schematic(corridor: Corridor) -> bool:
    """Many locations, all equally spaced, give the order of the line and only a rough idea of its distances."""
    steps = [round(b.position - a.position, 6) for a, b in pairwise(corridor.locations)]
    return len(steps) >= _FEWEST_SCHEMATIC_SECTIONS and len(set(steps)) == 1


def _figure(speed: float) -> str:
    return f"{speed:,.0f}" if speed >= 10 else f"{speed:.2g}"


def _timed_sections(corridor: Corridor, traffic: Traffic) -> Iterator[list[Leg]]:
    """For each train with its own times. A time of 0 says that the section is not timed, so it is left out."""
    index, types = corridor.indices(), traffic.types()
    for train in traffic.trains:
        if train.running_times_s and any(train.running_times_s):
            top = convert_speed(types[train.type].max_speed, traffic.units, corridor.units)
            places = [corridor.locations[n] for n in route(index, train.origin, train.destination)]
            yield [
                Leg(train.id, a.id, b.id, abs(b.position - a.position), time_s, top)
                for (a, b), time_s in zip(pairwise(places), train.running_times_s, strict=False)
                if time_s
            ]
