"""The rows that show where time goes: holds, waits to leave, turnarounds and paced running."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import pairwise

from meetpass.charts.string.course import Course, Visit
from meetpass.charts.string.rows import Row
from meetpass.railway.clock import clock, seconds, whole_seconds
from meetpass.railway.corridor import Corridor
from meetpass.railway.running import Running, RunningTimes
from meetpass.railway.traffic import Stop, Traffic, Train

# Waits and turnarounds lie beside a location's line in lanes, so that several at once can be told apart.
LANE, MOST_LANES = 4, 5
# Less than this is rounding, or too little to see.
_LEAST_PACED_S = 5
# Real timetables have thousands of shorter ones, whose bars would hide the lines.
_LEAST_HOLD_S = 30


def hold_rows(courses: list[Course]) -> list[Row]:
    rows = []
    for course in courses:
        stops = _stops(course)
        for visit in course.visits[1:-1]:
            brief = visit.track == "main" and visit.leaves - visit.arrives < _LEAST_HOLD_S
            if _is_held(visit, stops.get(visit.place)) and not brief:
                where = {"location": visit.place, "position": visit.position, "track": visit.track}
                where["on"] = visit.track.replace("-", " ")
                stay = _period(visit.arrives, visit.leaves) if visit.leaves > visit.arrives else "runs through"
                rows.append(course.who | where | {"start": visit.arrives, "end": visit.leaves, "stay": stay})
    return rows


def wait_and_turnaround_rows(courses: list[Course]) -> tuple[list[Row], list[Row]]:
    """Each lies on the side of its location that the train does not leave by, `offset` pixels down from it."""
    by_id, waits, turnarounds = {course.id: course for course in courses}, [], []
    for course in courses:
        origin = course.visits[0]
        leaving = course.who | {"end": course.start, "position": origin.position, "above": course.falls}
        if course.ready < course.start:
            wait = f"{_period(course.ready, course.start)} at {origin.place}"
            waits.append(leaving | {"start": course.ready, "waits": wait})
        if course.listed and (after := course.listed.after) and (before := by_id.get(after.train)):
            text = f"from {before.id}, {_period(before.end, course.start)} (at least {after.turnaround_min:g})"
            turnarounds.append(leaving | {"start": before.end, "comes": before.visits[-1].position, "turnaround": text})
    _give_lanes([*waits, *turnarounds])
    return waits, turnarounds


def paced_rows(corridor: Corridor, traffic: Traffic, courses: list[Course], new: Collection[str]) -> list[Row]:
    """The sections on which a train takes longer than its running time and any restart loss."""
    # A train's own running times are for the line as it was before `new` locations split its sections.
    before = corridor.model_copy(update={"locations": [place for place in corridor.locations if place.id not in new]})
    lines = [RunningTimes(line, traffic) for line in (corridor, before)]
    rows: list[Row] = []
    for course in courses:
        if (train := course.listed) and (times := next((t for t in lines if _suits(t.corridor, train)), None)):
            rows += _paced(course, times.of(train))
    return rows


def _suits(line: Corridor, train: Train) -> bool:
    index, own = line.indices(), train.running_times_s
    if not {train.origin, train.destination} <= index.keys():
        return False
    return own is None or len(own) == abs(index[train.destination] - index[train.origin])


def _paced(course: Course, running: Running) -> Iterator[Row]:
    positions, stops = [visit.position for visit in course.visits], _stops(course)
    times, restarts = running.time_to(positions).tolist(), running.restart_loss(positions).tolist()
    for n, (here, there) in enumerate(pairwise(course.visits)):
        restarted = n > 0 and here.place not in stops and _is_held(here, None)
        lost = there.arrives - here.leaves - (times[n + 1] - times[n]) - restarts[n] * restarted
        if lost >= _LEAST_PACED_S:
            text = f"{lost / 60:.1f} min longer than it need take from {here.place} to {there.place}"
            leg = {"start": here.leaves, "end": there.arrives, "position": here.position, "to": there.position}
            yield course.who | leg | {"paced": text}


def _give_lanes(rows: list[Row]) -> None:
    free_at: dict[tuple[float, bool], list[int]] = defaultdict(lambda: [-1] * MOST_LANES)
    for row in sorted(rows, key=lambda row: row["start"]):
        lanes = free_at[row["position"], row["above"]]
        lane = next((n for n, time in enumerate(lanes) if time < row["start"]), lanes.index(min(lanes)))
        lanes[lane] = max(lanes[lane], row["end"])
        row["offset"] = LANE * (lane + 1) * (-1 if row["above"] else 1)


def _stops(course: Course) -> dict[str, Stop]:
    return {stop.location: stop for stop in course.listed.stops} if course.listed else {}


def _is_held(visit: Visit, stop: Stop | None) -> bool:
    ready = visit.arrives
    if stop:
        ready = max(ready + whole_seconds(stop.dwell_min), seconds(stop.earliest_departure or "0:00"))
    return visit.track != "main" or visit.leaves > ready


def _period(start: int, end: int) -> str:
    return f"{clock(start)} to {clock(end)}, {(end - start) / 60:.1f} min"
