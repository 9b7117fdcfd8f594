"""From the corridor and traffic documents to arrays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from meetpass.engine.problem import (
    BARRED,
    NEVER,
    NOBODY,
    UNDECIDED,
    Flags,
    Floats,
    Ints,
    Line,
    Problem,
    Trains,
    assemble,
)
from meetpass.railway.clock import seconds, whole_seconds
from meetpass.railway.corridor import Corridor, Location, Siding
from meetpass.railway.plan import track_number
from meetpass.railway.running import Running, RunningTimes, to_seconds
from meetpass.railway.traffic import Traffic, Train
from meetpass.railway.units import METRES_PER_DISTANCE, METRES_PER_LENGTH, TOLERANCE, convert_length, convert_speed


def rising(corridor: Corridor) -> Corridor:
    """The same line listed by rising position, so that a location's place in the list is its node."""
    return corridor.model_copy(update={"locations": sorted(corridor.locations, key=lambda place: place.position)})


class Holds(NamedTuple):
    """What a hold costs a train where it has no stop, and where it may not be held at all."""

    stop_loss: Ints
    restart_loss: Ints
    can_restart: Flags


class Stock:
    """A traffic document's train types as they run on a line with rising positions."""

    def __init__(self, corridor: Corridor, traffic: Traffic) -> None:
        self.corridor = corridor
        self.index = corridor.indices()
        self.positions = np.array([place.position for place in corridor.locations])
        self.turnout = whole_seconds(corridor.rules.turnout_time_min)
        types = traffic.train_types
        self.speed = {kind.id: convert_speed(kind.max_speed, traffic.units, corridor.units) for kind in types}
        self.length = {kind.id: convert_length(kind.length, traffic.units, corridor.units) for kind in types}
        self.times = RunningTimes(corridor, traffic)
        self._holds: dict[Running, Holds] = {}

    def siding_time(self, type_id: str, siding: Siding) -> int:
        """What taking a siding adds to a hold, or BARRED if the train does not fit."""
        if siding.length < self.length[type_id] - TOLERANCE:
            return BARRED
        return self.turnout + self.slow_running(type_id, siding)

    def slow_running(self, type_id: str, siding: Siding) -> int:
        units, speed = self.corridor.units, self.speed[type_id]
        distance = siding.length * METRES_PER_LENGTH[units] / METRES_PER_DISTANCE[units]
        slower = max(0.0, 1 / (siding.speed_limit or speed) - 1 / speed)
        return int(3600 * slower * distance + 1e-6)

    def running(self, train: Train, positions: Floats) -> Ints:
        return to_seconds(self.times.of(train).time_to(positions))

    def holds(self, train: Train) -> Holds:
        """By node. For any other position, ask `times.of(train)`."""
        if (running := self.times.of(train)) not in self._holds:
            measures = running.stop_loss, running.restart_loss, running.can_restart
            self._holds[running] = Holds._make(measure(self.positions) for measure in measures)
        return self._holds[running]


def compile_problem(corridor: Corridor, traffic: Traffic, horizon: str | None = None) -> Problem:
    corridor = rising(corridor)
    line, stock = _line(corridor), Stock(corridor, traffic)
    shape = len(traffic.trains), len(corridor.locations)
    earliest = np.array([seconds(train.earliest_departure) for train in traffic.trains], np.int64)
    first = np.array([stock.index[train.origin] for train in traffic.trains], np.int64)
    types, number = traffic.types(), {train.id: n for n, train in enumerate(traffic.trains)}
    extras = {kind: _extras(stock, line, kind, corridor.locations) for kind in {train.type for train in traffic.trains}}
    holds = Holds._make(map(np.array, zip(*map(stock.holds, traffic.trains), strict=True)))
    stay = np.array([extras[train.type] for train in traffic.trains])
    stay = np.where((stay != BARRED) & holds.can_restart[:, :, None], stay + holds.stop_loss[:, :, None], BARRED)
    trains = Trains(
        first=first,
        last=np.array([stock.index[train.destination] for train in traffic.trains], np.int64),
        earliest=earliest,
        latest=np.array([_time(train.latest_departure, NEVER) for train in traffic.trains], np.int64),
        due=np.zeros(shape[0], np.int64),
        weight=np.array([types[train.type].delay_cost_per_hour / 3600 for train in traffic.trains]),
        running=np.array([stock.running(train, stock.positions) for train in traffic.trains]),
        dwell=np.zeros(shape, np.int64),
        not_before=np.zeros(shape, np.int64),
        stop=np.zeros(shape, bool),
        opens=np.zeros(shape, np.int64),
        closes=np.full(shape, NEVER),
        stay=stay,
        restart=holds.restart_loss,
        fixed_track=np.full(shape, UNDECIDED),
        after=np.array([number[train.after.train] if train.after else NOBODY for train in traffic.trains]),
        turnaround=np.array([whole_seconds(t.after.turnaround_min) if t.after else 0 for t in traffic.trains]),
        start=first.copy(),
        standing=np.full(shape[0], UNDECIDED),
        known_departure=np.zeros(shape, np.int64),
        known_track=np.zeros(shape, np.int64),
        change_cost=np.zeros(shape[0]),
    )
    for n, train in enumerate(traffic.trains):
        _add_schedule(trains, n, train, stock, _time(horizon, NEVER))
    trains.restart[np.arange(shape[0]), first] = 0
    # A stay of no time on the main is no hold, and so brings no restart loss.
    trains.stay[:, :, 0][(trains.stay[:, :, 0] == 0) & (trains.restart > 0)] = 1
    return assemble(line, trains)


def _time(clock: str | None, default: int) -> int:
    return default if clock is None else seconds(clock)


def _line(corridor: Corridor) -> Line:
    double = np.zeros(len(corridor.locations) - 1, bool)
    double[list(corridor.double_sections())] = True
    closed = [(corridor.sections_of(closure), closure) for closure in corridor.closures]
    closures = [(sections[0], sections[-1], seconds(when.start), seconds(when.end)) for sections, when in closed]
    return Line(
        yard=np.array([place.yard for place in corridor.locations]),
        two_mains=np.append(double, False) | np.append(False, double),
        double=double,
        closures=np.array(closures, np.int64).reshape(-1, 4),
        headway=whole_seconds(corridor.rules.headway_min),
        turnout=whole_seconds(corridor.rules.turnout_time_min),
        absolute_block=corridor.rules.following == "absolute-block",
        pacing=corridor.rules.pacing,
        now=0,
    )


def _extras(stock: Stock, line: Line, type_id: str, places: Sequence[Location]) -> Ints:
    """What each track of each node adds to a hold, or BARRED. There is always room for one siding."""
    stay = np.full((len(places), 1 + max(1, *(len(place.sidings) for place in places))), BARRED)
    for node, place in enumerate(places):
        # A yard's main holds any number of trains, so its sidings could only add time.
        for number, siding in enumerate([] if place.yard else place.sidings, start=1):
            stay[node, number] = stock.siding_time(type_id, siding)
        if place.yard or line.two_mains[node] or (stock.corridor.rules.hold_on_main and stay[node].max() != BARRED):
            stay[node, 0] = 0
    return stay


def _add_schedule(trains: Trains, n: int, train: Train, stock: Stock, horizon: int) -> None:
    last, running = trains.last[n], trains.running[n]
    alone = int(trains.earliest[n])  # when its run alone on the line would end, less the running time
    for stop in sorted(train.stops, key=lambda stop: abs(stock.index[stop.location] - trains.first[n])):
        node = stock.index[stop.location]
        trains.opens[n, node] = _time(stop.earliest_arrival, 0)
        trains.closes[n, node] = _time(stop.latest_arrival, NEVER)
        if node == last:
            continue
        trains.stop[n, node] = True
        trains.dwell[n, node] = dwell = whole_seconds(stop.dwell_min)
        trains.not_before[n, node] = _time(stop.earliest_departure, 0)
        stay = trains.stay[n, node]
        stay[stay != BARRED] += dwell - stock.holds(train).stop_loss[node]
        if stock.corridor.rules.hold_on_main:
            stay[0] = dwell
        trains.restart[n, node] = 0
        if stop.track:
            trains.fixed_track[n, node] = track = track_number(stop.track)
            stay[np.arange(len(stay)) != track] = BARRED
            if track:
                stay[track] = dwell + stock.siding_time(train.type, stock.corridor.locations[node].sidings[track - 1])
        alone = max(alone + dwell, trains.not_before[n, node] - running[node])
    trains.closes[n, last] = min(trains.closes[n, last], horizon)
    trains.due[n] = _time(train.due, alone + running[last])
