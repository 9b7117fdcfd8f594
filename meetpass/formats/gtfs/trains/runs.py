"""Trips with a time at every location that they pass."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

from meetpass.formats.gtfs.line.layout import Line
from meetpass.formats.gtfs.trips import Trip
from meetpass.railway.running import route
from meetpass.railway.units import METRES_PER_DISTANCE, Units

_POINT_NAME: dict[Units, str] = {"imperial": "mile", "metric": "km"}


@dataclass(eq=False)
class Run:
    id: str
    trip: Trip
    rising: bool
    """Whether its positions do."""
    times: dict[str, tuple[int, int]]
    """Arrival and departure at each location, in running order."""
    stops: dict[str, bool]
    """Where it stops on the way, and whether the feed gives the time."""
    fixed: set[str]
    """Where its times are published or settled. Between these, it keeps one speed."""

    @property
    def origin(self) -> str:
        return next(iter(self.times))

    @property
    def destination(self) -> str:
        return next(reversed(self.times))

    @property
    def start(self) -> int:
        return self.times[self.origin][1]

    @property
    def end(self) -> int:
        return self.times[self.destination][0]

    def dwell(self, place: str) -> int:
        return self.times[place][1] - self.times[place][0]

    def shared_with(self, other: "Run") -> list[str]:
        """The locations that both pass, in this one's running order."""
        return [place for place in self.times if place in other.times]

    def copy(self) -> "Run":
        return Run(self.id, self.trip, self.rising, dict(self.times), dict(self.stops), set(self.fixed))


@dataclass
class Timetable:
    units: Units
    positions: dict[str, float]
    """Each location's, in line order."""
    runs: list[Run]
    """In order of departure."""

    def copy(self) -> "Timetable":
        return Timetable(self.units, dict(self.positions), [run.copy() for run in self.runs])

    def pairs(self, within_s: int = 0) -> Iterator[tuple[Run, Run]]:
        """Trains that run at the same time, or nearly. The first of each pair leaves first."""
        for n, run in enumerate(self.runs):
            for m in range(n + 1, len(self.runs)):
                if self.runs[m].start > run.end + within_s:
                    break
                yield run, self.runs[m]

    def add_locations(self, positions: list[float]) -> list[str]:
        """The names of the locations at these positions, which are made if need be. No train's times change."""
        names = {position: name for name, position in self.positions.items()}
        for position in positions:
            name = f"{_POINT_NAME[self.units]} {position:.7g}"
            names.setdefault(position, f"{name} (new)" if name in self.positions else name)
        self.positions = {names[position]: position for position in sorted(names)}
        order = list(self.positions)
        index = {name: n for n, name in enumerate(order)}
        for run in self.runs:
            path = [order[n] for n in route(index, run.origin, run.destination)]
            run.times = interpolated(run.times, path, self.positions)
        return [names[position] for position in positions]


def interpolated(
    known: dict[str, tuple[int, int]], path: list[str], positions: dict[str, float]
) -> dict[str, tuple[int, int]]:
    """Times along a path, from those at its ends and at some places between."""
    times = {path[0]: known[path[0]]}
    for first, last in pairwise(n for n, place in enumerate(path) if place in known):
        a, b = path[first], path[last]
        left, arrival = known[a][1], known[b][0]
        for place in path[first + 1 : last]:
            passing = left + round((arrival - left) * (positions[place] - positions[a]) / (positions[b] - positions[a]))
            times[place] = (passing, passing)
        times[b] = known[b]
    return times


def make_timetable(trips: list[Trip], line: Line, units: Units, first: date, days: int) -> Timetable:
    metres = {station.name: at for station, at in line.items()}
    order = list(metres)
    index = {name: n for n, name in enumerate(order)}
    runs = []
    for trip, name in zip(trips, _names(trips, first, days), strict=True):
        published = {station.name: times for station, times in trip.times.items()}
        origin, *_, destination = published
        published |= {origin: (trip.start, trip.start), destination: (trip.end, trip.end)}
        path = route(index, origin, destination)
        times = interpolated(published, [order[n] for n in path], metres)
        stops = {call.station.name: call.arrival is not None for call in trip.calls[1:-1] if call.stops}
        runs.append(Run(name, trip, path.step > 0, times, stops, set(published)))
    positions = {name: round(at / METRES_PER_DISTANCE[units], 4) for name, at in metres.items()}
    return Timetable(units, positions, sorted(runs, key=lambda run: (run.start, run.id)))


def _names(trips: list[Trip], first: date, days: int) -> Iterator[str]:
    """Planners know trains by their numbers, where the feed gives each its own."""
    own = {(trip.day, trip.id): trip.number for trip in trips if 0 <= trip.day < days}
    numbered = all(own.values()) and len({(day, number) for (day, _), number in own.items()}) == len(own)
    seen: Counter[str] = Counter()
    for trip in trips:
        dated = f" {first + timedelta(trip.day)}" if trip.day or days > 1 else ""
        name = (trip.number if numbered and trip.number else trip.id)[: 95 - len(trip.suffix + dated)]
        seen[name := name + trip.suffix + dated] += 1
        yield name if seen[name] == 1 else f"{name}#{seen[name]}"
