"""Trains that run the same way. Double track does nothing for them: each direction has one main.

Only what the feed leaves open is changed here: the times at places that a train passes without a published call.
"""

from itertools import pairwise

from meetpass.formats.gtfs.trains.runs import Run, Timetable, interpolated

_ROUNDS = 4


def keep_followers_apart(timetable: Timetable, headway_s: int) -> list[tuple[Run, Run, str]]:
    """Returns each train that had to be given a wait, the train that passes it, and the place."""
    for _ in range(_ROUNDS):
        moved = [_space_out(run, other, timetable, headway_s) for run, other in _followers(timetable, headway_s)]
        if not any(moved):
            break
    waits = []
    for run, other in _followers(timetable, headway_s):
        for a, b in pairwise(_shared(run, other)):
            slow, fast = sorted((run, other), key=lambda train: train.times[a][1])
            if slow.times[b][0] > fast.times[b][0] and (place := _wait_between(slow, fast, a, b, timetable, headway_s)):
                waits.append((slow, fast, place))
    return waits


def closest_followers(timetable: Timetable, within_s: int, least_s: int) -> tuple[int, Run, Run, str] | None:
    """The shortest gap from `least_s` up to `within_s` at either end of a section, with its trains and its place."""
    gaps = (
        (gap, run, other, place)
        for run, other in _followers(timetable, within_s)
        for a, b in pairwise(_shared(run, other))
        for place, side in ((a, 1), (b, 0))
        if least_s <= (gap := abs(run.times[place][side] - other.times[place][side])) < within_s
    )
    return min(gaps, key=lambda found: found[0], default=None)


def _followers(timetable: Timetable, within_s: int) -> list[tuple[Run, Run]]:
    return [(run, other) for run, other in timetable.pairs(within_s) if run.rising == other.rising]


def _shared(run: Run, other: Run) -> list[str]:
    return [place for place in run.times if place in other.times]


def _space_out(run: Run, other: Run, timetable: Timetable, headway_s: int) -> bool:
    """Between places where both times are known, the two keep their order or change it once, at a stop."""
    shared = _shared(run, other)
    known = [n for n, place in enumerate(shared) if n in (0, len(shared) - 1) or place in run.fixed & other.fixed]
    moved = False
    for first, last in pairwise(known):
        leader, follower = sorted((run, other), key=lambda train: train.times[shared[first]][1])
        places = shared[first : last + 1]
        if leader.times[places[-1]][0] <= follower.times[places[-1]][0]:
            moved |= _follow(leader, follower, places, timetable, headway_s)
        elif place := _pass_at_a_stop(leader, follower, places[1:-1], timetable, headway_s):
            at = places.index(place)
            _follow(leader, follower, places[:at], timetable, headway_s)
            _follow(follower, leader, places[at + 1 :], timetable, headway_s)
            moved = True
    return moved


def _follow(leader: Run, follower: Run, places: list[str], timetable: Timetable, headway_s: int) -> bool:
    moved = False
    for place in places:
        if place in leader.fixed and place in follower.fixed:
            continue
        clear, arrival = leader.times[place][1] + headway_s, follower.times[place][0]
        if arrival < clear:
            moved |= _settle(follower, place, clear, timetable) or _settle(
                leader, place, arrival - headway_s, timetable
            )
    return moved


def _pass_at_a_stop(slow: Run, fast: Run, places: list[str], timetable: Timetable, headway_s: int) -> str | None:
    for place in sorted(places, key=slow.dwell, reverse=True):
        arrival, departure = slow.times[place]
        passing = min(max(fast.times[place][0], arrival + headway_s), departure - headway_s)
        if slow.dwell(place) >= max(1, 2 * headway_s) and _settle(fast, place, passing, timetable):
            return place
    return None


def _settle(run: Run, place: str, time: int, timetable: Timetable) -> bool:
    """Have the train pass at this time, if that is open and it need not run at over twice its average speed."""
    if place in run.fixed:
        return False
    path = list(run.times)
    known = {name: run.times[name] for name in run.fixed} | {place: (time, time)}
    times = interpolated(known, path, timetable.positions)
    for a, b in pairwise(name for name in path if name in known):
        if 2 * (times[b][0] - times[a][1]) < run.times[b][0] - run.times[a][1]:
            return False
    run.times = times
    run.fixed.add(place)
    return True


def _wait_between(slow: Run, fast: Run, a: str, b: str, timetable: Timetable, headway_s: int) -> str | None:
    """Let `fast` pass in mid-section. With a headway between them at both ends, `slow` need run no faster than it."""
    ahead, behind = fast.times[a][1] - slow.times[a][1], slow.times[b][0] - fast.times[b][0]
    if min(ahead, behind) < max(1, headway_s):
        return None
    start, end = timetable.positions[a], timetable.positions[b]
    at = round(start + (end - start) * ahead / (ahead + behind), 2)
    if not min(start, end) < at < max(start, end):
        return None
    (place,) = timetable.add_locations([at])
    passing = fast.times[place][0]
    slow.times[place] = (passing - headway_s, passing + headway_s)
    slow.stops[place] = False
    return place
