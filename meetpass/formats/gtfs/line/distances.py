"""How far apart a trip's calls are."""

from collections.abc import Iterator
from itertools import accumulate, combinations, pairwise

from meetpass.formats.gtfs.choices import DistanceUnit
from meetpass.formats.gtfs.trips import Call, Trip
from meetpass.formats.gtfs.words import listed
from meetpass.problems import BadInput, Problem

_METRES: dict[DistanceUnit, float] = {"m": 1.0, "km": 1000.0, "miles": 1609.344, "ft": 0.3048}
_FLAG = "--distance-unit"
# Track is a little longer than the straight line. Miles and km differ by 1.61, so at most one unit fits.
_WINDING = 0.93, 1.49
_CLEAR_SHARE = 0.8
_LEAST_SHARE = 0.25
_MOST_CALLS_APART = 4
_DOG_LEG = 1.4


class Ruler:
    """Measures by `shape_dist_traveled` if its unit is given or can be told, else from stop to stop."""

    def __init__(self, trips: list[Trip], unit: DistanceUnit | None, notes: list[str]) -> None:
        self._notes = notes
        measured = [trip.calls for trip in trips if _is_measured(trip.calls)]
        if unit and not measured:
            notes.append(f"{_FLAG} has no effect: no trip has a rising shape_dist_traveled at every stop.")
        elif unit:
            notes.append(f"Positions are from shape_dist_traveled, in {unit}.")
        self._unit = unit or (_find_unit(measured, notes) if measured else None)
        self._could_measure = bool(measured) and not self._unit

    def is_exact(self, calls: list[Call]) -> bool:
        return bool(self._unit) and _is_measured(calls)

    def metres(self, calls: list[Call]) -> list[float]:
        """At each call, from some point before them all."""
        if self._unit and _is_measured(calls):
            return [(call.travelled or 0) * _METRES[self._unit] for call in calls]
        self._notes.append("Distances were measured in straight lines from stop to stop, so they are a little short.")
        located = self._located(calls)
        stations = [calls[n].station for n in located]
        for before, station, after in zip(stations, stations[1:], stations[2:], strict=False):
            if (station.detour(before, after) or 0) > _DOG_LEG:
                self._notes.append(f"'{station.name}' lies well off its neighbours' line: check its position.")
        known = [0, *accumulate(a.metres_to(b) or 0 for a, b in pairwise(stations))]
        metres = [0.0]
        for (first, last), (start, end) in zip(pairwise(located), pairwise(known), strict=True):
            metres += [start + (end - start) * share for share in _shares(calls[first : last + 1])] + [end]
        if guessed := [f"'{call.station.name}'" for n, call in enumerate(calls) if n not in located]:
            self._notes.append(
                f"Placed by running times, for want of coordinates of their own: {listed(sorted(guessed))}."
            )
        return metres

    def _located(self, calls: list[Call]) -> list[int]:
        """The calls whose coordinates can be used. Of neighbours with the same ones, at most one is right."""
        stations = [call.station for call in calls]
        if not stations[0].metres_to(stations[-1]):
            message = f"'{stations[0].name}' and '{stations[-1].name}' lack coordinates, or have the same ones."
            other_way = f", or set {_FLAG} to use shape_dist_traveled" * self._could_measure
            raise BadInput(Problem("stops.txt", message, f"Give each its stop_lat and stop_lon{other_way}."))
        located = [0]
        for n, station in enumerate(stations[1:-1], start=1):
            if station.metres_to(stations[located[-1]]) and station.metres_to(stations[-1]):
                located.append(n)
        return [*located, len(calls) - 1]


def _shares(calls: list[Call]) -> list[float]:
    """How far along each inner call lies: by running times if all are given, else evenly."""
    steps = [b.arrival - a.departure if b.arrival and a.departure else 0 for a, b in pairwise(calls)]
    sums = list(accumulate(steps if all(steps) else [1] * len(steps)))
    return [part / sums[-1] for part in sums[:-1]]


def _is_measured(calls: list[Call]) -> bool:
    travelled = [call.travelled for call in calls if call.travelled is not None]
    return len(travelled) == len(calls) and all(a < b for a, b in pairwise(travelled))


def _find_unit(trips: list[list[Call]], notes: list[str]) -> DistanceUnit | None:
    """Neighbouring stops usually settle it. A misplaced stop misleads both its steps, but not those that skip it."""
    steps = list(_spans(trips, 1))
    unit, share = _vote(steps)
    if share >= _CLEAR_SHARE and unit == _vote(list(_spans(trips, _MOST_CALLS_APART)))[0]:
        notes.append(f"Positions are from shape_dist_traveled, which the stops' coordinates show to be in {unit}.")
        return unit
    if share < _CLEAR_SHARE or len(steps) < 3 * len(trips):
        unit, share = _vote(list(_spans(trips, _MOST_CALLS_APART)))
    if share < _LEAST_SHARE:  # on a winding line, the whole may fit where few of its parts do
        unit, share = _vote([(sum(step[0] for step in steps), sum(step[1] for step in steps), 1)] if steps else [])
    if share < _LEAST_SHARE:
        notes.append(f"The unit of shape_dist_traveled cannot be told from the stops' coordinates. {_FLAG} sets it.")
        return None
    notes.append(
        f"Positions are from shape_dist_traveled, taken to be in {unit}, though some stops' coordinates disagree. "
        f"Check the line's length; {_FLAG} sets the unit."
    )
    return unit


def _spans(trips: list[list[Call]], most_apart: int) -> Iterator[tuple[float, float, int]]:
    """For pairs of calls: the distance that the feed gives, the straight one, and how many calls apart they are."""
    for calls in trips:
        for first, last in combinations(range(len(calls)), 2):
            if last - first <= most_apart and (direct := calls[first].station.metres_to(calls[last].station)):
                yield (calls[last].travelled or 0) - (calls[first].travelled or 0), direct, last - first


def _vote(spans: list[tuple[float, float, int]]) -> tuple[DistanceUnit, float]:
    """The unit that fits the most, and the share that it fits."""
    votes = {
        unit: sum(weight for along, direct, weight in spans if _WINDING[0] < along * size / direct < _WINDING[1])
        for unit, size in _METRES.items()
    }
    unit = max(votes, key=votes.__getitem__)
    return unit, votes[unit] / (sum(weight for *_, weight in spans) or 1)
