"""One replication: draw the trains, then insert them by priority."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from meetpass.engine.compile import compile_problem, rising
from meetpass.engine.paths.by_priority import copies
from meetpass.engine.paths.insertion import FEWEST_HOLDS, RUN_EARLY
from meetpass.engine.problem import Flags, Ints, Paths, Problem, empty_paths
from meetpass.railway.corridor import Corridor
from meetpass.railway.pattern import DAY_S
from meetpass.railway.traffic import Traffic
from meetpass.simulator.backlog import insert_all
from meetpass.simulator.departures import Departures
from meetpass.simulator.period import measured_days, pattern_train, warm_up_days
from meetpass.simulator.schema import RunOptions, priorities


@dataclass(frozen=True)
class Run:
    """Arrays have one row a train, in order of departure."""

    service: Ints  # its place in `Simulator.services`
    day: Ints  # 0 is the first measured day
    measured: Flags
    missed: Flags  # it could not keep its windows
    problem: Problem
    paths: Paths

    @property
    def arrival(self) -> Ints:
        return self.paths.arrival[np.arange(len(self.day)), self.problem.trains.last]


class Simulator:
    def __init__(self, corridor: Corridor, traffic: Traffic, options: RunOptions) -> None:
        self.corridor, self.traffic = rising(corridor), traffic
        self.days, self.warm_up = measured_days(traffic, options), warm_up_days(corridor, traffic, options)
        # The first measured midnight, on a clock that is positive for the earliest train of the warm-up.
        self.start = (self.warm_up + 1) * DAY_S
        # Trains of the days after the last measured one still get in its way, so they run too.
        self.departures = Departures(traffic, -self.warm_up, self.days + self.warm_up, options.listed_flexibility_min)
        self.style = RUN_EARLY if options.waiting == "run-early" else FEWEST_HOLDS
        self.services = [*traffic.trains, *map(pattern_train, traffic.patterns)]
        self.templates = compile_problem(self.corridor, traffic.model_copy(update={"trains": self.services}))
        self.templates.line.closures[:, 2:] += self.start

        types, ranks = {name: n for n, name in enumerate(traffic.types())}, priorities(traffic, options)
        trains, every = self.templates.trains, np.arange(len(self.services))
        self.positions = np.array([location.position for location in self.corridor.locations])
        self.type = np.array([types[service.type] for service in self.services])
        self.rank = np.array([ranks.get(service.type, len(ranks)) for service in self.services])
        self.distance = np.abs(self.positions[trains.last] - self.positions[trains.first])
        self.free_arrival, self.free_departure = self._alone()
        self.alone = self.free_arrival[every, trains.last]

    def _alone(self) -> tuple[Ints, Ints]:
        """Each service's times at each node when it has the line to itself, in seconds after it is ready."""
        trains = self.templates.trains
        arrival, departure = np.zeros((2, *trains.running.shape), np.int64)
        for service in range(len(self.services)):
            route = np.array(self.templates.route(service))
            running, dwell = trains.running[service, route], trains.dwell[service, route]
            dwelt = np.cumsum(dwell)
            # A stop's earliest departure may keep the train longer than its dwell.
            kept = trains.not_before[service, route] - trains.earliest[service] - running - dwelt
            stood = dwelt + np.maximum.accumulate(np.maximum(0, kept))
            departure[service, route] = running + stood
            arrival[service, route] = running + np.append(0, stood[:-1])
        return arrival, departure

    def run(self, seed: Sequence[int], should_stop: Callable[[], bool] = lambda: False) -> Run:
        service, day, ready = self.departures.draw(seed)
        by_time = np.argsort(ready, kind="stable")
        service, day = service[by_time], day[by_time]
        problem = copies(self.templates, service, ready[by_time] + self.start)
        paths, missed = empty_paths(problem), np.zeros(len(service), bool)
        order = np.argsort(self.rank[service], kind="stable")
        for equals in np.split(order, np.flatnonzero(np.diff(self.rank[service[order]])) + 1):
            missed |= insert_all(problem, paths, equals, self.style, should_stop)
        return Run(service, day, (day >= 0) & (day < self.days), missed, problem, paths)

    def delay(self, run: Run) -> Ints:
        """Seconds later than each train's run alone on the line."""
        return run.arrival - run.problem.trains.earliest - self.alone[run.service]
