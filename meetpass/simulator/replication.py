"""One replication: draw the trains, then dispatch them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from meetpass.engine.compile import compile_problem, rising
from meetpass.engine.paths.by_priority import copies
from meetpass.engine.paths.insertion import FEWEST_HOLDS, RUN_EARLY
from meetpass.engine.problem import NOBODY, Flags, Ints, Paths, Problem
from meetpass.railway.corridor import Corridor
from meetpass.railway.pattern import DAY_S
from meetpass.railway.traffic import Traffic
from meetpass.simulator.backlog import insert_all
from meetpass.simulator.departures import Departures
from meetpass.simulator.dispatcher.habits import HABITS, Habits, weights_from_costs
from meetpass.simulator.dispatcher.shift import dispatch
from meetpass.simulator.period import measured_days, pattern_train, warm_up_days
from meetpass.simulator.schema import Measure, RunOptions, priorities


@dataclass(frozen=True)
class Run:
    """Arrays have one row a train, in order of departure."""

    service: Ints  # its place in `Simulator.services`
    day: Ints  # 0 is the first measured day
    measured: Flags
    problem: Problem
    paths: Paths

    @property
    def missed(self) -> Flags:
        """It could not keep its latest times."""
        trains = self.problem.trains
        return (self.departure > trains.latest) | (self.paths.arrival > trains.closes).any(axis=1)

    @property
    def departure(self) -> Ints:
        return self.paths.departure[np.arange(len(self.day)), self.problem.trains.first]

    @property
    def arrival(self) -> Ints:
        return self.paths.arrival[np.arange(len(self.day)), self.problem.trains.last]


class Simulator:
    def __init__(self, corridor: Corridor, traffic: Traffic, options: RunOptions, habits: Habits = HABITS) -> None:
        self.corridor, self.traffic, self.options, self.habits = rising(corridor), traffic, options, habits
        self.days, self.warm_up = measured_days(traffic, options), warm_up_days(corridor, traffic, options)
        # The first measured midnight, on a clock that is positive for the earliest train of the warm-up.
        self.start = (self.warm_up + 1) * DAY_S
        # Trains of the days after the last measured one still get in its way, so they run too.
        self.departures = Departures(traffic, -self.warm_up, self.days + self.warm_up, options.listed_flexibility_min)
        self.services = [*traffic.trains, *map(pattern_train, traffic.patterns)]
        self.templates = compile_problem(self.corridor, traffic.model_copy(update={"trains": self.services}))
        self.templates.line.closures[:, 2:] += self.start

        types, ranks = {name: n for n, name in enumerate(traffic.types())}, priorities(traffic, options)
        trains, every = self.templates.trains, np.arange(len(self.services))
        self.positions = np.array([location.position for location in self.corridor.locations])
        self.type = np.array([types[service.type] for service in self.services])
        self.rank = np.array([ranks.get(service.type, len(ranks)) for service in self.services])
        given = [options.weights.get(service.type, 1.0) for service in self.services]
        self.weight = np.array(given) if options.weights else weights_from_costs(trains.weight, habits)
        self.distance = np.abs(self.positions[trains.last] - self.positions[trains.first])
        self.free_arrival, self.free_departure = self._alone()
        self.alone = self.free_arrival[every, trains.last]
        self.spare = self.alone - trains.running[every, trains.last] - trains.dwell.sum(axis=1)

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
        inbound, place = self.departures.inbound, np.argsort(by_time)
        problem.trains.after[:] = NOBODY
        problem.trains.after[place[: len(inbound)]] = np.where(inbound == NOBODY, NOBODY, place[inbound])
        if self.options.by_priority:
            style = RUN_EARLY if self.options.waiting == "run-early" else FEWEST_HOLDS
            paths = insert_all(problem, np.argsort(self.rank[service], kind="stable"), style, should_stop)
        else:
            paths = dispatch(problem, self.weight[service], self.habits.ageing_s, should_stop)
        return Run(service, day, (day >= 0) & (day < self.days), problem, paths)

    def delay(self, run: Run, measure: Measure = "total") -> Ints:
        """Seconds later than each train's run alone on the line."""
        ready = run.problem.trains.earliest
        total = run.arrival - ready - self.alone[run.service]
        if measure == "total":
            return total
        # Time to spare at its stops makes up for a late start.
        waiting = np.maximum(0, run.departure - ready - self.spare[run.service])
        return waiting if measure == "waiting" else total - waiting
