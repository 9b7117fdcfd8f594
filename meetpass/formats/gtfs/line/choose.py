"""The steps from a day's service to one line, and the trains on it."""

from contextlib import suppress
from itertools import pairwise

from meetpass.formats.gtfs.choices import Choices
from meetpass.formats.gtfs.line.distances import Ruler
from meetpass.formats.gtfs.line.layout import Line, lay_out, patterns_of
from meetpass.formats.gtfs.line.parts import (
    Stretch,
    Way,
    between,
    by_way_of,
    differs_in_length,
    find_station,
    on_the_line,
    one_way,
    without_strays,
)
from meetpass.formats.gtfs.line.portions import one_train_each
from meetpass.formats.gtfs.service import Service
from meetpass.formats.gtfs.trips import Trip
from meetpass.problems import BadInput, Problem


def choose_line(service: Service, choices: Choices, notes: list[str]) -> tuple[Line, list[Trip]]:
    trips, others = one_way(service.trips), one_way(service.other_days)
    via = [find_station(service.stations, "via", name) for name in choices.via]
    if choices.start is not None and choices.end is not None:
        ends = find_station(service.stations, "from", choices.start), find_station(service.stations, "to", choices.end)
        stretch = Stretch(trips, *ends)
        if not stretch:  # passengers may have to change on the way
            with suppress(BadInput, KeyError):
                whole = without_strays(trips, notes=[])
                stretch.widen(lay_out(whole, Ruler(patterns_of(whole), choices.distance_unit, []), via, notes=[]))
        if not stretch:
            message = f"No trip runs between '{ends[0].name}' and '{ends[1].name}'."
            raise BadInput(Problem("to", message, "Choose two stations of one trip."))
        trips, others = between(trips, stretch, notes), [part for trip in others for part in stretch.parts(trip)]
    trips = without_strays(trips, notes)
    ruler = Ruler(patterns_of(trips), choices.distance_unit, notes)
    if via:
        way = Way(trips, via, ruler)
        trips, others = by_way_of(trips, way, notes), [part for trip in others for part in way.parts(trip)]
    line = lay_out(trips, ruler, via, notes)
    _note_other_lengths(trips, line, ruler, notes)
    others = [part for trip in others for part in on_the_line(trip, line)]
    return line, one_train_each([*trips, *others], line, notes)


def _note_other_lengths(trips: list[Trip], line: Line, ruler: Ruler, notes: list[str]) -> None:
    """A train that runs non-stop over another railway shows it only by its distance."""
    order = {station: n for n, station in enumerate(line)}
    for trip in patterns_of(trips):
        for a, b in pairwise(trip.calls):
            skips = abs(order[a.station] - order[b.station]) > 1
            if skips and differs_in_length([a, b], abs(line[a.station] - line[b.station]), ruler):
                passed = list(line)[(order[a.station] + order[b.station]) // 2]
                notes.append(
                    f"By its shape_dist_traveled, trip {trip.label} may take another railway from '{a.station.name}' "
                    f"to '{b.station.name}'. It was put on this one; --via \"{passed.name}\" leaves such trips off it."
                )
                return
