"""Sidings: where trains meet, and which train takes which track at a station."""

from bisect import bisect_left, insort
from collections import Counter, defaultdict
from collections.abc import Container, Mapping

from meetpass.formats.gtfs.trains.runs import Run, Timetable


def meeting_places(timetable: Timetable, stations: list[str]) -> Counter[str]:
    """How many pairs of opposing trains meet at or nearest to each station, the line's two ends apart."""
    known = set(stations)
    meets = Counter(_meeting_place(run, other, known) for run, other in timetable.pairs() if run.rising != other.rising)
    return Counter({name: meets[name] for name in stations[1:-1] if meets[name]})


def assign_tracks(
    timetable: Timetable, headway_s: int, two_mains: Container[str], most_sidings: Mapping[str, int]
) -> dict[tuple[Run, str], int]:
    """The siding that a train takes at a place, from 1. The train that stays longer gives way, if it has a siding."""
    visits = defaultdict(list)
    for run in timetable.runs:
        for place in list(run.times)[1:-1]:
            visits[place].append(run)
    tracks = {}
    for place, runs in visits.items():
        taken: dict[tuple[int, bool], list[tuple[int, int]]] = defaultdict(list)
        for run in sorted(runs, key=lambda run: run.dwell(place)):
            stay = run.times[place][0], run.times[place][1] + max(1, headway_s)
            for track in range(most_sidings.get(place, 0) + 1):
                if _is_free(stays := taken[track, not track and run.rising and place in two_mains], stay):
                    insort(stays, stay)
                    if track:
                        tracks[run, place] = track
                    break
    return tracks


def _is_free(stays: list[tuple[int, int]], stay: tuple[int, int]) -> bool:
    begun = bisect_left(stays, (stay[1],))
    return not begun or stays[begun - 1][1] <= stay[0]


def _meeting_place(run: Run, other: Run, stations: Container[str]) -> str | None:
    shared = run.shared_with(other)
    if len(shared) < 2 or run.times[shared[0]][1] >= other.times[shared[0]][0]:
        return None
    if other.times[shared[-1]][1] >= run.times[shared[-1]][0]:
        return None

    def apart(name: str) -> int:
        (a_in, a_out), (b_in, b_out) = run.times[name], other.times[name]
        return max(a_in - b_out, b_in - a_out)

    return min((name for name in shared if name in stations), key=apart, default=None)
