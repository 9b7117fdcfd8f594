"""One train that the feed lists several times: as copies, or as portions for different places."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from meetpass.formats.gtfs.line.layout import Line
from meetpass.formats.gtfs.stations import Station
from meetpass.formats.gtfs.trips import Call, Trip
from meetpass.formats.gtfs.words import counted, listed


def one_train_each(trips: list[Trip], line: Line, notes: list[str]) -> list[Trip]:
    """Trips that leave one station together and reach another together are coupled between the two."""

    def length(trip: Trip) -> float:
        return abs(line[trip.calls[-1].station] - line[trip.calls[0].station])

    kept: list[Trip] = []
    leaving: dict[tuple[Station, int], set[int]] = defaultdict(set)
    copies, portions = [], []

    def keep(trip: Trip, n: int) -> None:
        kept[n : n + 1] = [trip]
        for station, (_, departure) in trip.times.items():
            leaving[station, departure].add(n)

    waiting = sorted(trips, key=lambda trip: (length(trip), len(trip.calls)), reverse=True)[::-1]
    while waiting:
        trip = waiting.pop()
        near = sorted({n for station, (_, departure) in trip.times.items() for n in leaving[station, departure]})
        for n in near:
            if together := _together(kept[n], trip):
                if trip.times == kept[n].times:
                    copies.append(kept[n].label)
                else:
                    portions.append(f"{trip.label} with {kept[n].label}")
                coupled, apart = _couple(kept[n], trip, *together)
                keep(coupled, n)
                waiting += apart
                break
        else:
            keep(trip, len(kept))
    if copies:
        notes.append(
            f"Trips with the same stops and times count as one train. That leaves out "
            f"{counted(len(copies), 'duplicate')} of {listed(dict.fromkeys(copies))}."
        )
    if portions:
        said = listed(dict.fromkeys(portions))
        notes.append(f"Portions that run together at the same times count as one train there: {said}.")
    return kept


def _together(train: Trip, portion: Trip) -> tuple[Station, Station] | None:
    """The ends of the first stretch on which they keep the same times."""
    ours, theirs = train.times, portion.times
    order = {station: n for n, station in enumerate(ours)}
    stretch: list[Station] = []
    for a, b in pairwise(station for station in theirs if station in ours):
        if order[a] < order[b] and ours[a][1] == theirs[a][1] and ours[b][0] == theirs[b][0]:
            stretch += [a, b]
        elif stretch:
            break
    return (stretch[0], stretch[-1]) if stretch else None


def _couple(train: Trip, portion: Trip, first: Station, last: Station) -> tuple[Trip, list[Trip]]:
    """The train, running on as far as the portion does, and the portion where it runs as a train of its own."""
    calls = [_shifted(call, portion.shift_s - train.shift_s) for call in portion.calls]
    before, after = calls[: portion.stations.index(first) + 1], calls[portion.stations.index(last) :]
    own = train.calls
    if own[0].station is first and len(before) > 1:
        own, before = [*before[:-1], replace(own[0], arrival=before[-1].arrival, stops=True), *own[1:]], []
    if own[-1].station is last and len(after) > 1:
        own, after = [*own[:-1], replace(own[-1], departure=after[0].departure, stops=True), *after[1:]], []
    apart = replace(portion, shift_s=train.shift_s).in_parts([before, after])
    return replace(train, calls=own, blocks=train.blocks if apart else train.blocks | portion.blocks), apart


def _shifted(call: Call, by_s: int) -> Call:
    if not by_s or call.arrival is None or call.departure is None:
        return call
    return replace(call, arrival=call.arrival + by_s, departure=call.departure + by_s)
