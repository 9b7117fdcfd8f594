"""Trains of earlier and later days that are on the line with those asked for."""

import math
from itertools import pairwise

from meetpass.formats.gtfs.trains.runs import Run, Timetable
from meetpass.formats.gtfs.words import counted, listed
from meetpass.railway.pattern import DAY_S

_WORTH_A_LOCATION_S = 600


def fit_to_the_days(timetable: Timetable, days: int, headway_s: int, notes: list[str]) -> None:
    """Start earlier days' trains where they are at 00:00, and keep those of later days that these days' trains meet."""
    own = range(days)
    met = {
        later
        for pair in timetable.pairs()
        for run, later in (pair, pair[::-1])
        if run.trip.day in own and later.trip.day >= days and _change_order(run, later)
    }
    timetable.runs = [run for run in timetable.runs if run.trip.day < days or run in met]
    under_way = [run for run in timetable.runs if run.start < 0]
    midnights = [at for run in under_way if (at := _position_at_midnight(run, timetable, headway_s)) is not None]
    known = set(timetable.positions)
    added = [name for name in timetable.add_locations(midnights) if name not in known] if midnights else []
    for run in under_way:
        _drop_the_past(run)
    timetable.runs = sorted((run for run in timetable.runs if len(run.times) > 1), key=lambda run: (run.start, run.id))

    if earlier := [run.id for run in timetable.runs if run.trip.day < 0]:
        notes.append(
            f"Trains of earlier days are on the line from 00:00: {listed(earlier)}. --no-overnight omits them."
        )
    if added:
        notes.append(f"A location was added where one of them is at 00:00: {listed(dict.fromkeys(added))}.")
    if later := [run.id for run in timetable.runs if run in met]:
        notes.append(
            f"Trains of later days were added, since they meet these: {listed(later)}. --no-overnight omits them."
        )
    if (span := (timetable.runs[-1].start - timetable.runs[0].start) // DAY_S + 1) != days and (earlier or later):
        notes.append(
            f"With other days' trains, the departures span {counted(span, 'day')}. Set options.traffic_days in a "
            "siding study, and use --no-overnight for a simulation, which repeats the traffic."
        )


def _change_order(run: Run, other: Run) -> bool:
    """Whether they meet, or one passes the other."""
    return len({run.times[place][0] < other.times[place][0] for place in run.shared_with(other)}) > 1


def _position_at_midnight(run: Run, timetable: Timetable, headway_s: int) -> float | None:
    """None if it can as well start from the next station: no other train wants the section that it is on."""
    for a, b in pairwise(run.times):
        left, arrival = run.times[a][1], run.times[b][0]
        if not left < 0 < arrival:
            continue
        wanted = any(
            other is not run and -headway_s < max(times) and min(times) < arrival + headway_s
            for other in timetable.runs
            if a in other.times and b in other.times and (times := (other.times[a][0], other.times[b][0]))
        )
        if wanted or (b == run.destination and arrival >= _WORTH_A_LOCATION_S):
            start, end = timetable.positions[a], timetable.positions[b]
            hundredths = 100 * (start + (end - start) * -left / (arrival - left))
            at = (math.ceil(hundredths) if run.rising else math.floor(hundredths)) / 100
            return at if min(start, end) < at < max(start, end) else None
    return None


def _drop_the_past(run: Run) -> None:
    run.times = {place: times for place, times in run.times.items() if times[1] >= 0}
    if run.times:
        run.times[run.origin] = (run.start, run.start)
        run.stops = {place: timed for place, timed in run.stops.items() if place in run.times and place != run.origin}
        run.fixed = {run.origin, *(place for place in run.fixed if place in run.times)}
