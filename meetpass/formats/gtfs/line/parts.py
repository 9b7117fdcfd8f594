"""Cut trips down to the part of the railway that was asked for."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

from meetpass.formats.gtfs.line.distances import Ruler
from meetpass.formats.gtfs.line.layout import Line, lay_out, not_a_line, patterns_of
from meetpass.formats.gtfs.stations import Station, tidy_name
from meetpass.formats.gtfs.trips import Call, Trip
from meetpass.formats.gtfs.words import counted, listed
from meetpass.problems import BadInput, Problem, unknown

# Two trips take the same way if their distances differ by less than these shares. A feed may draw a non-stop run as a
# straight line, so its own figures need the wider margin.
_SAME_DISTANCE = 0.2
_SAME_STRAIGHT_LINE = 0.1


def find_station(stations: Mapping[str, Station], field: str, wanted: str) -> Station:
    """By its name or by a stop id."""
    by_name = {station.name.casefold(): station for station in stations.values()}
    if station := by_name.get(tidy_name(wanted).casefold()) or stations.get(wanted.strip()):
        return station
    raise BadInput(unknown(field, "station", tidy_name(wanted), [station.name for station in by_name.values()]))


def one_way(trips: list[Trip]) -> list[Trip]:
    """A trip that turns back is a train each way."""
    parts = []
    for trip in trips:
        order = trip.stations
        turns = [n for n in range(1, len(order) - 1) if order[n - 1] is order[n + 1]]
        ends = pairwise([0, *turns, len(order) - 1])
        same_set = replace(trip, blocks=trip.blocks or frozenset([f"{trip.id}{trip.suffix}"]))
        parts += same_set.in_parts(trip.calls[first : last + 1] for first, last in ends) if turns else [trip]
    return parts


def without_strays(trips: list[Trip], notes: list[str]) -> list[Trip]:
    """Leave out the odd trip that loops, or that calls in an order which more trips contradict."""
    counts = Counter(trip.stations for trip in trips)
    loops = {order for order in counts if len(set(order)) < len(order)}
    if 2 * sum(counts[order] for order in loops) > len(trips):
        trip = next(trip for trip in trips if trip.stations in loops)
        not_a_line(f"trip {trip.id} calls at one station twice", "Set --from and --to, to take one part of it.")
    places = {order: {station: n for n, station in enumerate(order)} for order in counts if order not in loops}
    against = {order: {other for other in places if not _in_order(other, places[order])} for order in places}
    strays = set(loops)
    while disputed := {order: sum(counts[other] for other in against[order] - strays) for order in against}:
        worst = max(disputed, key=lambda order: disputed[order] / counts[order])
        if disputed[worst] <= counts[worst]:
            break
        strays.add(worst)
        del against[worst]
    if strays:
        names = dict.fromkeys(trip.label for trip in trips if trip.stations in strays)
        notes.append(f"Left out, for calling at a station twice or out of order: trip {listed(names)}.")
    return [trip for trip in trips if trip.stations not in strays]


class Stretch:
    """The railway between two stations."""

    def __init__(self, trips: list[Trip], start: Station, end: Station) -> None:
        self._ends, self._patterns = (start, end), patterns_of(trips)
        self._inside: set[Station] = set()
        for order in (trip.stations for trip in self._patterns):
            if start in order and end in order:
                first, last = sorted((order.index(start), order.index(end)))
                self._inside.update(order[first : last + 1])

    def __bool__(self) -> bool:
        return len(self._inside) > 1

    def widen(self, line: Line) -> None:
        """Take in what `line` puts between the two ends: no one trip need call at all of it."""
        low, high = sorted(line[end] for end in self._ends)
        self._inside.update(station for station in line if low <= line[station] <= high)

    def parts(self, trip: Trip) -> list[Trip]:
        calls = [trip.calls[0]]
        for a, b in pairwise(trip.calls):
            if not (a.station in self._inside and b.station in self._inside):
                calls += sorted(self._passing(a, b), key=lambda call: call.arrival or 0)
            calls.append(b)
        return trip.in_parts([[call for call in calls if call.station in self._inside]])

    def _passing(self, a: Call, b: Call) -> Iterator[Call]:
        """A train that runs through an end without calling is on the line as far as that end."""
        for end in self._ends:
            if a.departure is not None and b.arrival is not None and (share := self._share_to(end, a, b)):
                time = a.departure + round((b.arrival - a.departure) * share)
                known = a.travelled is not None and b.travelled is not None
                travelled = (a.travelled or 0) * (1 - share) + (b.travelled or 0) * share if known else None
                yield Call(end, time, time, travelled, stops=False)

    def _share_to(self, end: Station, a: Call, b: Call) -> float | None:
        """How far from `a` to `b` it lies, if another trip shows that it is on the way."""
        for trip in self._patterns:
            calls = {call.station: call for call in trip.calls}
            wanted = [a.station, end, b.station]
            if [station for station in calls if station in wanted] not in (wanted, wanted[::-1]):
                continue
            own = abs((b.travelled or 0) - (a.travelled or 0))
            first, second = (abs((calls[y].travelled or 0) - (calls[x].travelled or 0)) for x, y in pairwise(wanted))
            margin = _SAME_DISTANCE
            if not (own and first and second):
                first, second = (x.metres_to(y) or 0 for x, y in pairwise(wanted))
                own, margin = a.station.metres_to(b.station) or 0, _SAME_STRAIGHT_LINE
            if first and second and abs(first + second - own) <= margin * own:
                return first / (first + second)
        return None


def between(trips: list[Trip], stretch: Stretch, notes: list[str]) -> list[Trip]:
    parts = [stretch.parts(trip) for trip in trips]
    if not any(parts):
        raise BadInput(Problem("to", "The feed gives no times between these stations.", "Choose two further apart."))
    if outside := parts.count([]):
        notes.append(f"Left out, for want of two timed calls between these stations: {counted(outside, 'trip')}.")
    return [part for own in parts for part in own]


class Way:
    """Of two railways or branches, the one with the stations in `via`."""

    def __init__(self, trips: list[Trip], via: list[Station], ruler: Ruler) -> None:
        calling = [trip for trip in trips if all(station in trip.stations for station in via)]
        calling = calling or [trip for trip in trips if any(station in trip.stations for station in via)]
        if missing := [station for station in via if not any(station in trip.stations for trip in calling)]:
            message = f"No trip calls at '{missing[0].name}' on this part of the route."
            raise BadInput(Problem("via", message, "Name a station between the two ends."))
        self._via, self._ruler = via, ruler
        self._line = lay_out(calling, ruler, via, notes=[])
        self._ends = next(iter(self._line)), next(reversed(self._line))

    def parts(self, trip: Trip) -> list[Trip]:
        """A trip that goes the other way still takes up the track that the two ways share."""
        known = [n for n, call in enumerate(trip.calls) if call.station in self._line]
        if not known:
            return []
        first, last = known[0], known[-1]
        # Beyond an end of the line it carries on; anywhere else it has left on a branch.
        parts = [trip.calls[0 if self._leads_on(trip, first, last) else first : first + 1]]
        for a, b in pairwise(known):
            if self._goes_another_way(trip.calls[a : b + 1]):
                parts.append([trip.calls[b]])
            else:
                parts[-1] += trip.calls[a + 1 : b + 1]
        if self._leads_on(trip, last, first):
            parts[-1] += trip.calls[last + 1 :]
        return trip.in_parts(parts)

    def _leads_on(self, trip: Trip, n: int, other: int) -> bool:
        return trip.calls[n].station in self._ends and (n != other or n in (0, len(trip.calls) - 1))

    def _goes_another_way(self, calls: list[Call]) -> bool:
        low, high = sorted(self._line[call.station] for call in (calls[0], calls[-1]))
        if not any(low < self._line[station] < high for station in self._via):
            return False
        return len(calls) > 2 or differs_in_length(calls, high - low, self._ruler)


def by_way_of(trips: list[Trip], way: Way, notes: list[str]) -> list[Trip]:
    parts = [way.parts(trip) for trip in trips]
    if gone := [trip.label for trip, own in zip(trips, parts, strict=True) if not own]:
        notes.append(f"Left out, for going another way: trip {listed(dict.fromkeys(gone))}.")
    if cut := [trip.label for trip, own in zip(trips, parts, strict=True) if own and own != [trip]]:
        notes.append(f"Kept only where they share the line, for going another way: trip {listed(dict.fromkeys(cut))}.")
    return [part for own in parts for part in own]


def on_the_line(trip: Trip, line: Line) -> list[Trip]:
    """For a trip of another day, which has no say in where the line runs."""
    calls = [call for call in trip.calls if call.station in line]
    order = tuple(call.station for call in calls)
    sound = len(set(order)) == len(order) and _in_order(order, line)
    return trip.in_parts([calls]) if sound else []


def differs_in_length(calls: list[Call], metres: float, ruler: Ruler) -> bool:
    if not ruler.is_exact(calls):
        return False
    own = ruler.metres(calls)
    return abs(own[-1] - own[0] - metres) > max(1000, _SAME_DISTANCE * metres)


def _in_order(order: tuple[Station, ...], places: Mapping[Station, float]) -> bool:
    known = [places[station] for station in order if station in places]
    return known in (sorted(known), sorted(known, reverse=True))
