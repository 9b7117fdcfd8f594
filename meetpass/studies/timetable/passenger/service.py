"""The passenger trains of one direction."""

from dataclasses import dataclass
from itertools import pairwise

from meetpass.studies.timetable.hypergraph.line import Line
from meetpass.studies.timetable.hypergraph.runs import Path, Run
from meetpass.studies.timetable.passenger.riders import Profile


@dataclass(frozen=True)
class Service:
    run: Run
    # In running order, as are the rows and columns of `demand`.
    stations: list[str]
    demand: list[list[float]]

    def boarding(self) -> list[float]:
        return [sum(row[n + 1 :]) for n, row in enumerate(self.demand[:-1])]

    def in_order(self, paths: list[Path]) -> bool:
        """Whether the trains leave each station one after another, and none overtakes."""
        leave_apart = all(a[point] < b[point] for a, b in pairwise(paths) for point in self.run.leaves)
        return leave_apart and all(a[point] <= b[point] for a, b in pairwise(paths) for point in self.run.arrives)

    def cost(self, profile: Profile, paths: list[Path]) -> float:
        delay = sum(
            riders * float(profile.cost([path[point] for path in paths]))
            for riders, point in zip(self.boarding(), self.run.leaves, strict=True)
        )
        return delay + sum(map(self.run.span_cost, paths))


def services(line: Line) -> list[Service]:
    """The two directions: first in the order of the request's stations, then back."""
    wanted = line.request.options.passenger
    found = []
    for order in (1, -1):
        stations = wanted.stations[::order]
        demand = [row[::order] for row in wanted.demand[::order]]
        found.append(Service(line.passenger_run(stations), stations, demand))
    return found
