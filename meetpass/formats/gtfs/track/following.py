"""Trains that run the same way. Double track does nothing for them: each direction has one main.

Only what the feed leaves open is changed here: when a train passes a place that has no published time, and how it
spends the time between two calls.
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
        shared = run.shared_with(other)
        for slow, fast in ((run, other), (other, run)):
            known = [place for place in shared if place in slow.fixed or place in (shared[0], shared[-1])]
            for a, b in pairwise(known):
                if place := _wait_between(slow, fast, a, b, timetable, headway_s):
                    waits.append((slow, fast, place))
    return waits


def too_close(timetable: Timetable, headway_s: int) -> dict[tuple[str, str], str]:
    """The pairs that do not keep their order a headway apart, each with the first place where they fail to."""
    found: dict[tuple[str, str], str] = {}
    for run, other in _followers(timetable, headway_s):
        for a, b in pairwise(run.shared_with(other)):
            entering, leaving = other.times[a][1] - run.times[a][1], other.times[b][0] - run.times[b][0]
            if min(abs(entering), abs(leaving)) < headway_s or entering * leaving < 0:
                found.setdefault((run.id, other.id), a if abs(entering) < headway_s else b)
    return found


def _followers(timetable: Timetable, within_s: int) -> list[tuple[Run, Run]]:
    return [(run, other) for run, other in timetable.pairs(within_s) if run.rising == other.rising]


def _space_out(run: Run, other: Run, timetable: Timetable, headway_s: int) -> bool:
    """Between places where both times are known, the two keep their order or change it once, at a stop."""
    shared = run.shared_with(other)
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
        elif places[-1] not in leader.fixed & follower.fixed:  # the change of order is only a guess
            moved |= _follow(leader, follower, places, timetable, headway_s)
        elif places[0] not in leader.fixed & follower.fixed:
            moved |= _follow(follower, leader, places, timetable, headway_s)
    return moved


def _follow(leader: Run, follower: Run, places: list[str], timetable: Timetable, headway_s: int) -> bool:
    moved = False
    for place in places:
        clear, arrival = leader.times[place][1] + headway_s, follower.times[place][0]
        if arrival < clear:
            held_back = _settle(follower, place, clear, timetable)
            moved |= held_back or _settle(leader, place, arrival - headway_s, timetable)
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
    wait = fast.times[place][0] - headway_s, fast.times[place][1] + headway_s
    known = {name: slow.times[name] for name in (*slow.fixed, a, b)} | {place: wait}
    slow.times = interpolated(known, list(slow.times), timetable.positions)
    slow.fixed |= {a, place, b}
    slow.stops[place] = False
    return place
