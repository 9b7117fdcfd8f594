"""Lay the trips' stations out along one line."""

from collections import Counter
from collections.abc import Collection
from itertools import pairwise
from typing import NoReturn

from meetpass.formats.gtfs.line.distances import Ruler
from meetpass.formats.gtfs.stations import Station
from meetpass.formats.gtfs.trips import Trip
from meetpass.formats.gtfs.words import listed
from meetpass.formats.sheets.sheet import refuse_file
from meetpass.problems import BadInput, Problem

Line = dict[Station, float]
"""Metres from the first station, in line order."""

_MOST_STATIONS = 500
_ON_THE_WAY = 1.05
"""A station lies between two others if going through it is at most this much longer."""
# Two neighbours are on different railways if they are much further apart on the map than along the line.
_APART = 1.5
_SLACK_M = 500
_SLACK_OF_STRAIGHT_LINES = 0.08
_CHOOSE = "Set --from and --to to take one part of it, or --via to name a station on the way that you want."


def patterns_of(trips: list[Trip]) -> list[Trip]:
    """One trip for each sequence of stations: the longest first, then the commonest."""
    counts = Counter(trip.stations for trip in trips)
    sample = {trip.stations: trip for trip in trips}
    return [sample[key] for key in sorted(counts, key=lambda key: (-len(key), -counts[key], key[0].name))]


def lay_out(trips: list[Trip], ruler: Ruler, via: Collection[Station], notes: list[str]) -> Line:
    """`via` are stations that the user knows to lie on one line."""
    patterns = patterns_of(trips)
    if len({station for trip in patterns for station in trip.stations}) > _MOST_STATIONS:
        message = f"The line has more than {_MOST_STATIONS} stations, which is the limit."
        refuse_file(message, "Set --from and --to, to take a part.")
    if not patterns:
        refuse_file("No trip has times at two stations of one line.", "Give a whole GTFS feed.")
    waiting = _measured(patterns, ruler)
    line = waiting.pop(0)
    while waiting:
        left = [run for run in waiting if not _join(line, run)]
        # Where the calls do not settle it, the map may. That is weaker evidence, so it is used for one trip at a time.
        if len(left) == len(waiting) and not any(_join_by_the_map(line, run, notes) for run in left):
            stray = next(station for station in left[0] if station not in line)
            not_a_line(f"it branches, or has a separate part, at '{stray.name}'")
        waiting = left
    start = min(line.values())
    line = {station: line[station] - start for station in sorted(line, key=line.__getitem__)}
    _refuse_two_ways_round(line, patterns, all(ruler.is_exact(trip.calls) for trip in patterns), via, notes)
    return line


def _measured(patterns: list[Trip], ruler: Ruler) -> list[Line]:
    """A trip that cannot be measured does no harm if another calls at all its stations, in the same order."""
    runs, faults = [], {}
    for trip in patterns:
        try:
            runs.append(dict(zip(trip.stations, ruler.metres(trip.calls), strict=True)))
        except BadInput as error:
            faults[trip.stations] = error
    for stations, fault in faults.items():
        orders = ([station for station in run if station in stations] for run in runs)
        if not any(order in (list(stations), list(stations[::-1])) for order in orders):
            raise fault
    return runs


def not_a_line(cause: str, fix: str = _CHOOSE) -> NoReturn:
    raise BadInput(Problem("route", f"It is not one line: {cause}.", fix))


def _join(line: Line, run: Line) -> bool:
    """Add the stations of a run to the line, if enough is known to place them."""
    order, shared = list(run), [station for station in run if station in line]
    ends = (min(line, key=line.__getitem__), max(line, key=line.__getitem__))
    if len(shared) < 2:
        return False
    way = 1 if line[shared[-1]] > line[shared[0]] else -1
    for a, b in pairwise(shared):
        if (line[b] - line[a]) * way <= 0:
            not_a_line(f"its trips disagree on the order of '{a.name}' and '{b.name}'")
    if any(
        outer is not known and known not in ends for outer, known in ((order[0], shared[0]), (order[-1], shared[-1]))
    ):
        return False  # it leaves the line part-way, unless another trip extends the line to there
    for station in order:
        if station not in line:
            before = [known for known in shared if run[known] < run[station]][-1:]
            after = [known for known in shared if run[known] > run[station]][:1]
            a = (before or after)[0]
            scale = (line[after[0]] - line[a]) / (run[after[0]] - run[a]) if before and after else way
            line[station] = line[a] + (run[station] - run[a]) * scale
    return True


def _join_by_the_map(line: Line, run: Line, notes: list[str]) -> bool:
    """Place one more station of a run: one that other trips pass without calling, or one beyond an end of the line."""
    order = sorted(line, key=line.__getitem__)
    steps = [(a, b) for pair in pairwise(run) for a, b in (pair, pair[::-1]) if a in line and b not in line]
    for _, new in steps:
        for a, b in pairwise(order):
            if (detour := new.detour(a, b)) and detour <= _ON_THE_WAY and a.metres_to(new) and new.metres_to(b):
                share = (a.metres_to(new) or 0) / (detour * (a.metres_to(b) or 1))
                line[new] = line[a] + (line[b] - line[a]) * share
                notes.append(f"By its coordinates, '{new.name}' was put between '{a.name}' and '{b.name}'.")
                return True
    if sum(station in line for station in run) == 1:
        for known, new in steps:
            if known in (order[0], order[-1]) and known in (next(iter(run)), next(reversed(run))):
                line[new] = line[known] + abs(run[new] - run[known]) * (1 if known is order[-1] else -1)
                notes.append(f"No trip runs through '{known.name}'. The line was taken to carry on to '{new.name}'.")
                return True
    return False


def _refuse_two_ways_round(
    line: Line, patterns: list[Trip], exact: bool, via: Collection[Station], notes: list[str]
) -> None:
    """Trips that skip different stations look like trips on two railways, but for where those stations lie."""
    callers = {station: {n for n, trip in enumerate(patterns) if station in trip.stations} for station in line}
    unlinked = []
    for a, b in pairwise(line):
        if callers[a] & callers[b] or (a in via and b in via):
            continue
        common = [station for station in line if callers[station] & callers[a] and callers[station] & callers[b]]
        before, after = [s for s in common if line[s] < line[a]][-1:], [s for s in common if line[s] > line[b]][:1]
        if not (before and after):
            continue
        span = line[after[0]] - line[before[0]]
        slack = _SLACK_M + (0 if exact else _SLACK_OF_STRAIGHT_LINES * span)
        if (a.metres_to(b) or 0) > _APART * (line[b] - line[a]) + slack:
            not_a_line(
                f"between '{before[0].name}' and '{after[0].name}', some trips go by way of '{a.name}' and others "
                f"by way of '{b.name}'",
                f'Choose with --via "{a.name}" or --via "{b.name}". If they do lie on one line, give both.',
            )
        unlinked.append(f"'{a.name}' and '{b.name}'")
    if unlinked:
        notes.append(
            f"No trip calls at both {listed(unlinked, 3)}. They were taken to lie on one line; if they are on two "
            "railways, --via chooses one."
        )
