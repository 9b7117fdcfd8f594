"""How a plan is cut into strips of time, one under the other, so that a week reads as well as a day."""

from collections import Counter
from dataclasses import dataclass
from math import ceil

from meetpass.charts.string.course import Course

HOUR, DAY = 3600, 86_400
TRAINS_A_STRIP = 60
# These three bound the size of the spec, and the time to draw it.
MOST_STRIPS, MOST_TRAINS, MOST_CALLS = 10, 600, 20_000


@dataclass(frozen=True)
class Strips:
    courses: list[Course]
    """The trains drawn, by departure."""
    spans: list[tuple[int, int]]
    left_out: int

    def holding(self, time: int) -> int | None:
        return next((n for n, (start, end) in enumerate(self.spans) if start <= time < end), None)


def cut_into_strips(courses: list[Course], fixed: tuple[int, int] | None = None, hours: int | None = None) -> Strips:
    """`courses` are by departure. Within a `fixed` range, any two plans get the same strips, of so many `hours`."""
    if fixed is not None:
        return _fixed_strips(courses, *fixed, hours)
    if not courses:
        return Strips([], [(0, DAY)], 0)
    drawn = _within_limits(courses)
    start, end = min(course.ready for course in drawn), max(course.end for course in drawn)
    if len(drawn) == len(courses) <= TRAINS_A_STRIP and end - drawn[0].start <= 2 * DAY:
        # A wait of days is cut short, or it would leave no room for the trains.
        return Strips(drawn, [with_margins(max(start, end - 2 * DAY), end)], 0)
    start = max(start, drawn[0].start - 2 * HOUR)
    length = strip_length(drawn)
    origin = 0 if length == DAY else start // HOUR * HOUR
    if length < DAY:
        length = _evened(length, (end - origin) // HOUR + 1)
    # A strip on which no train runs is skipped.
    firsts = [((course.start - origin) // length, (course.end - origin) // length) for course in drawn]
    used = sorted({n for first, last in firsts for n in range(first, min(last, first + MOST_STRIPS) + 1)})
    spans = [(origin + n * length, origin + (n + 1) * length) for n in used[:MOST_STRIPS]]
    if len(drawn) < len(courses):
        # Past the first train left out, the line would look emptier than it is.
        spans = [span for span in spans if span[1] <= courses[len(drawn)].start] or spans[:1]
    drawn = [course for course in drawn if course.start < spans[-1][1]]
    return Strips(drawn, spans, len(courses) - len(drawn))


def with_margins(start: int, end: int) -> tuple[int, int]:
    """Round times, a little before the one and after the other."""
    unit = HOUR if end - start > 4 * HOUR else 600
    margin = max(1, (end - start) // 100)
    return max(0, start - margin) // unit * unit, ceil((end + margin) / unit) * unit


def _fixed_strips(courses: list[Course], start: int, end: int, hours: int | None) -> Strips:
    length = DAY if end - start > 2 * DAY else end - start
    if hours and hours * HOUR < min(length, DAY):
        length = _evened(hours * HOUR, ceil((end - start) / HOUR))
    spans = [(time, time + length) for time in range(start, end, length)[:MOST_STRIPS]]
    inside = [course for course in courses if course.end >= start and course.ready < min(end, spans[-1][1])]
    drawn = _within_limits(inside)
    return Strips(drawn, spans, len(courses) - len(drawn))


def _evened(length: int, hours: int) -> int:
    """Share the hours evenly, so that the last strip is not half empty."""
    return ceil(hours / ceil(hours * HOUR / length)) * HOUR


def _within_limits(courses: list[Course]) -> list[Course]:
    calls = 0
    for n, course in enumerate(courses[:MOST_TRAINS]):
        calls += len(course.visits)
        if n and calls > MOST_CALLS:
            return courses[:n]
    return courses[:MOST_TRAINS]


def strip_length(courses: list[Course]) -> int:
    for hours in (24, 12, 8, 6, 4, 3, 2):
        if max(Counter(course.start // (hours * HOUR) for course in courses).values()) <= TRAINS_A_STRIP:
            return hours * HOUR
    return HOUR
