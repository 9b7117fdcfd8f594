"""Lay a route's stations out along one line."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import NoReturn

from meetpass.formats.gtfs.stations import Station
from meetpass.formats.gtfs.trips import Call, Trip
from meetpass.formats.sheets.sheet import refuse_file
from meetpass.problems import BadInput, Problem, unknown

_DISTANCE_UNITS = {"metres": 1.0, "km": 1000.0, "miles": 1609.344, "feet": 0.3048}
_Run = dict[Station, float]
"""Metres from the start of a trip, in calling order."""


def lay_out(trips: list[Trip], notes: list[str]) -> dict[Station, float]:
    """Each station's metres from the first, in line order."""
    counts = Counter(tuple(call.station for call in trip.calls) for trip in trips)
    sample = {tuple(call.station for call in trip.calls): trip for trip in trips}
    patterns = [sample[key] for key in sorted(counts, key=lambda key: (-len(key), -counts[key], key[0].name))]
    if len({station for key in counts for station in key}) > 500:
        refuse_file("The route has more than 500 stations, which is the limit.", "Set from and to, to take a part.")
    measure = _ruler(patterns, notes)
    waiting = []
    for trip in patterns:
        run = dict(zip((call.station for call in trip.calls), measure(trip.calls), strict=True))
        if len(run) < len(trip.calls):
            _not_a_line(f"trip {trip.id} calls at one station twice")
        waiting.append(run)
    line = waiting.pop(0)
    while waiting:
        left = [run for run in waiting if not _join(line, run)]
        if len(left) == len(waiting):
            stray = next(station for station in left[0] if station not in line)
            _not_a_line(f"it branches, or has a separate part, at '{stray.name}'")
        waiting = left
    start = min(line.values())
    return {station: line[station] - start for station in sorted(line, key=line.__getitem__)}


def between(trips: list[Trip], start: str, end: str, notes: list[str]) -> list[Trip]:
    """The part of each trip that lies between two stations."""
    stations = {call.station.name.casefold(): call.station for trip in trips for call in trip.calls}
    ends = {"from": start, "to": end}
    names = [station.name for station in stations.values()]
    if strays := [
        unknown(key, "station", name[:100], names) for key, name in ends.items() if name.casefold() not in stations
    ]:
        raise BadInput(*strays)
    kept: set[Station] = set()
    for trip in trips:
        order = [call.station for call in trip.calls]
        if all(stations[name.casefold()] in order for name in (start, end)):
            first, last = sorted(order.index(stations[name.casefold()]) for name in (start, end))
            kept.update(order[first : last + 1])
    if len(kept) < 2:
        raise BadInput(
            Problem("to", f"No trip runs between '{start}' and '{end}'.", "Choose two stations of one trip.")
        )
    parts = [replace(trip, calls=_timed([call for call in trip.calls if call.station in kept])) for trip in trips]
    if outside := sum(len(part.calls) < 2 for part in parts):
        notes.append(f"{outside} trips do not have two timed calls between these stations, and were left out.")
    if outside == len(parts):
        raise BadInput(Problem("to", "The feed gives no times between these stations.", "Choose two further apart."))
    return [part for part in parts if len(part.calls) > 1]


def _timed(calls: list[Call]) -> list[Call]:
    timed = [n for n, call in enumerate(calls) if call.arrival is not None]
    return calls[timed[0] : timed[-1] + 1] if timed else []


def _join(line: _Run, run: _Run) -> bool:
    """Add the stations of a run to the line, if enough is known to place them."""
    order, shared = list(run), [station for station in run if station in line]
    ends = (min(line, key=line.__getitem__), max(line, key=line.__getitem__))
    if len(shared) < 2:
        return False
    way = 1 if line[shared[-1]] > line[shared[0]] else -1
    for a, b in pairwise(shared):
        if (line[b] - line[a]) * way <= 0:
            _not_a_line(f"its trips disagree on the order of '{a.name}' and '{b.name}'")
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


def _ruler(trips: list[Trip], notes: list[str]) -> Callable[[list[Call]], list[float]]:
    """How to measure a trip: by `shape_dist_traveled` if its unit can be told, else from stop to stop."""
    pairs = [(a, b) for trip in trips if _is_measured(trip.calls) for a, b in pairwise(trip.calls)]
    steps = [((b.travelled or 0) - (a.travelled or 0), a.station.metres_to(b.station)) for a, b in pairs]
    along, direct = sum(step for step, crow in steps if crow), sum(crow for _, crow in steps if crow)
    # Track is a little longer than the straight line. Miles and km differ by 1.61, so at most one unit fits.
    unit = next((name for name, size in _DISTANCE_UNITS.items() if 0.93 * direct < along * size < 1.49 * direct), None)
    if unit:
        notes.append(f"Positions are from shape_dist_traveled, which the stops' coordinates show to be in {unit}.")

    def measure(calls: list[Call]) -> list[float]:
        if unit and _is_measured(calls):
            return [(call.travelled or 0) * _DISTANCE_UNITS[unit] for call in calls]
        notes.append("Distances were measured in straight lines from stop to stop, so they are a little short.")
        steps = []
        for a, b in pairwise(call.station for call in calls):
            if not (step := a.metres_to(b)):
                message = f"'{a.name}' and '{b.name}' lack coordinates, or have the same ones."
                raise BadInput(Problem("stops.txt", message, "Give each its stop_lat and stop_lon."))
            steps.append(step)
        return [0, *accumulate(steps)]

    return measure


def _is_measured(calls: list[Call]) -> bool:
    travelled = [call.travelled for call in calls if call.travelled is not None]
    return len(travelled) == len(calls) and all(a < b for a, b in pairwise(travelled))


def _not_a_line(cause: str) -> NoReturn:
    raise BadInput(Problem("route", f"It is not one line: {cause}.", "Set from and to, to take one part of it."))
