"""The passenger trains of one direction."""

from dataclasses import dataclass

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

    def cost(self, profile: Profile, paths: list[Path]) -> float:
        delay = sum(
            riders * catch.cost
            for riders, point in zip(self.boarding(), self.run.leaves, strict=True)
            for catch in profile.catches([path[point] for path in paths])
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
