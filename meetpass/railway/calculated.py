"""Rule 13: from the documents to the train performance calculator's runs, which are kept for the next caller."""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from meetpass.problems import Problem
from meetpass.railway.corridor import Corridor, Direction
from meetpass.railway.pattern import Pattern
from meetpass.railway.performance.calculator import Described, forces_of
from meetpass.railway.performance.course import Course
from meetpass.railway.performance.leg import Failure, Leg
from meetpass.railway.performance.measures import MEASURES
from meetpass.railway.traffic import Train
from meetpass.railway.train_type import TrainType
from meetpass.railway.units import METRES_PER_DISTANCE, TOLERANCE, Units

Rows = tuple[tuple[float, float, float], ...]


def is_calculated(corridor: Corridor, kind: TrainType) -> bool:
    return kind.dynamics is not None or (kind.consist is not None and bool(corridor.profile))


class _Train(NamedTuple):
    described: Described
    length: float
    max_speed: float
    units: Units


class Legs(NamedTuple):
    """One type's runs in one direction. They depend on no location but their two ends, so a new siding changes none."""

    course: Course
    metres: float
    """A position times this is a distance along the course."""
    known: dict[tuple[float, float], Leg]

    def between(self, start: float, end: float) -> Leg:
        if (start, end) not in self.known:
            self.known[start, end] = Leg(self.course, start * self.metres, end * self.metres)
        return self.known[start, end]


def legs_of(corridor: Corridor, kind: TrainType, units: Units, direction: Direction) -> Legs:
    """`units` are those of the traffic."""
    described = kind.dynamics or kind.consist
    assert described is not None
    profile = tuple((point.position, point.elevation, point.curve_radius or np.inf) for point in corridor.profile)
    zones = tuple((zone.start, zone.end, zone.speed) for zone in corridor.zones_for(kind.id, direction))
    return _legs(_Train(described, kind.length, kind.max_speed, units), profile, zones, corridor.units, direction)


def forget_runs() -> None:
    _legs.cache_clear()


def failure_problem(corridor: Corridor, train: Train | Pattern, failure: Failure, metres: float) -> Problem:
    who = f"{train.id} (type '{train.type}')" if isinstance(train, Train) else f"A train of type '{train.type}'"
    where, grade = _place(corridor, failure.distance / metres), f"{100 * abs(failure.grade):.2f}%"
    if failure.what == "runaway":
        message = f"{who} would run away {where}: its air brakes cannot hold it on a falling grade of {grade}."
        return Problem("type", message, "Raise the consist's braking_ratio, or check the profile.")
    slope = f"a {'rising' if failure.grade > 0 else 'falling'} grade of {grade}" if failure.grade else "level track"
    message = f"{who} would stall {where}, bound for '{train.destination}', on {slope}."
    fix = "Give the type more power or less weight, take out a stop on the climb, or check the profile."
    return Problem("type", message, fix)


def _place(corridor: Corridor, position: float) -> str:
    told = f"{'km' if corridor.units == 'metric' else 'mile'} {round(position, 2) + 0:g}"
    for before, after in pairwise(corridor.locations):
        for location in (before, after):
            if abs(location.position - position) <= TOLERANCE:
                return f"at '{location.id}' ({told})"
        if min(before.position, after.position) < position < max(before.position, after.position):
            break
    return f"at {told}, between '{before.id}' and '{after.id}'"


@lru_cache(maxsize=64)
def _legs(train: _Train, profile: Rows, zones: Rows, units: Units, direction: Direction) -> Legs:
    own, line = MEASURES[train.units], MEASURES[units]
    metres = METRES_PER_DISTANCE[units] * (1 if direction == "increasing" else -1)
    ground = np.array(profile or [(0, 0, np.inf)], float) * (metres, line.length, line.length)
    ground[:, 2] = 1 / ground[:, 2]
    if ground[0, 0] > ground[-1, 0]:
        # A curve is written at the end that comes first in the list, which this train reaches last.
        ground = ground[::-1]
        ground[:, 2] = np.roll(ground[:, 2], -1)
    limits = [(*sorted((start * metres, end * metres)), speed * line.speed) for start, end, speed in zones]
    length, max_speed = train.length * own.length, train.max_speed * own.speed
    course = Course(forces_of(train.described, train.units, length), length, max_speed, ground, limits)
    return Legs(course, metres, {})
