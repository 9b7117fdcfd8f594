"""Several string charts on one time axis, with each train type in one colour."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial

from meetpass.charts.spec import Spec
from meetpass.charts.string.course import read_courses
from meetpass.charts.string.strips import DAY, HOUR, TRAINS_A_STRIP, strip_length, with_margins
from meetpass.railway.clock import clock
from meetpass.railway.corridor import Corridor
from meetpass.railway.plan import TrainPlan
from meetpass.railway.traffic import Traffic

# `string_chart` with a corridor, traffic and timetable, and perhaps keywords. Calling it draws it.
Undrawn = partial[Spec]


def each_alone(charts: Mapping[str, Undrawn]) -> dict[str, Spec]:
    return {name: draw() for name, draw in charts.items()}


def drawn_among(chart: Undrawn, everyone: Iterable[Undrawn]) -> Spec:
    """`everyone` holds `chart` too. Any of them that is drawn among the same, in the same order, gets the same axes."""
    plans = [each.args for each in everyone]
    time_range = shared_time_range(*plans)
    busy = [read_courses(*plan) for plan in plans if len(plan[2]) > TRAINS_A_STRIP]
    hours = min((strip_length(courses) // HOUR for courses in busy), default=None)
    types = [name for _, traffic, _ in plans for name in traffic.types()]
    return chart(time_range=time_range, strip_hours=hours, types=types)


def shared_time_range(*plans: tuple[Corridor, Traffic, Sequence[TrainPlan]]) -> tuple[str, str]:
    """A `time_range` that holds all these plans."""
    courses = [course for plan in plans for course in read_courses(*plan)]
    first, last = min((c.ready for c in courses), default=0), max((c.end for c in courses), default=DAY)
    start, end = with_margins(first, last)
    return clock(start // DAY * DAY if end - start > 2 * DAY else start), clock(end)
