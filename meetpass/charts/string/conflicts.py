"""Where on the chart each broken rule is."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from meetpass.charts.string.course import Course
from meetpass.charts.string.rows import Row
from meetpass.charts.string.strips import Strips
from meetpass.railway.clock import seconds
from meetpass.railway.corridor import Corridor
from meetpass.railway.verifier import Violation

# A run from one place to the next: when and where it starts, and when and where it ends.
Leg = tuple[int, float, int, float]


def conflict_rows(corridor: Corridor, strips: Strips, violations: Sequence[Violation]) -> list[Row]:
    """Violations at one spot share a ring. One that names no train of the chart is left out."""
    places = {place.id: (place.position, place.position) for place in corridor.locations}
    places = {f"{a.id} – {b.id}": (a.position, b.position) for a, b in pairwise(corridor.locations)} | places
    by_id, at_spot = {course.id: course for course in strips.courses}, defaultdict(list)
    for number, violation in enumerate(violations, start=1):
        if courses := [by_id[name] for name in violation.trains if name in by_id]:
            time, position = _spot(violation, courses, places.get(violation.location or ""))
            if strips.holding(time) is not None:
                at_spot[time, position].append((number, violation.message))
    return [
        {
            "start": time,
            "end": time,
            "position": position,
            "numbers": [number for number, _ in found],
            "label": ", ".join(str(number) for number, _ in found[:3]) + ", …" * (len(found) > 3),
            "conflict": " ".join(f"{number}. {message}" for number, message in found),
        }
        for (time, position), found in at_spot.items()
    ]


def _spot(violation: Violation, courses: list[Course], ends: tuple[float, float] | None) -> tuple[int, float]:
    """Where two trains cross on the section, if they do. Else where the train at fault is at the time."""
    legs = [leg for course in courses if ends and (leg := _leg(course, ends))]
    if len(legs) == 2 and (crossing := _crossing(*legs)):
        return crossing
    course = courses[-1]
    if violation.time is None or violation.time.startswith("-"):
        visit = next((visit for visit in course.visits if visit.place == violation.location), course.visits[0])
        return visit.leaves, visit.position
    time = seconds(violation.time)
    if len(courses) == 1 and legs and violation.rule == "running-time":
        start, here, end, there = legs[0]
        return (start + end) // 2, (here + there) / 2
    times, positions = zip(*course.points(), strict=True)
    position = float(np.interp(time, times, positions))
    return time, min(max(position, min(ends)), max(ends)) if ends else position


def _leg(course: Course, ends: tuple[float, float]) -> Leg | None:
    legs = ((a.leaves, a.position, b.arrives, b.position) for a, b in pairwise(course.visits))
    return next((leg for leg in legs if {leg[1], leg[3]} == set(ends)), None)


def _crossing(first: Leg, second: Leg) -> tuple[int, float] | None:
    start, here, end, there = first
    # How far behind the first train the second is, at each end of the first one's leg.
    at_here, at_there = (second[0], second[2]) if second[1] == here else (second[2], second[0])
    lag_here, lag_there = at_here - start, at_there - end
    if lag_here * lag_there >= 0:
        return None
    share = lag_here / (lag_here - lag_there)
    return round(start + share * (end - start)), here + share * (there - here)
