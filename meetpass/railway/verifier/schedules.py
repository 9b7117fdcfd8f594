"""What the traffic asks of each train, as arrays."""

import numpy as np

from meetpass.railway.clock import seconds, whole_seconds
from meetpass.railway.plan import track_number
from meetpass.railway.running import Floats, Running, RunningTimes, route, to_seconds
from meetpass.railway.traffic import Traffic, Train
from meetpass.railway.units import convert_length, convert_speed
from meetpass.railway.verifier.line import Line

NEVER = 1 << 42  # later than any time; its negative is earlier than any
ANY_TRACK = -1


class Schedules:
    """Some arrays go by train. The others have a row for each location of each train's route, train after train."""

    def __init__(self, line: Line, traffic: Traffic) -> None:
        self.trains = trains = traffic.trains
        types, units = traffic.types(), (traffic.units, line.corridor.units)
        self.types = [types[train.type] for train in trains]
        self.routes = [route(line.index, train.origin, train.destination) for train in trains]
        self.length = np.array([convert_length(kind.length, *units) for kind in self.types], float)
        self.speed = np.array([convert_speed(kind.max_speed, *units) for kind in self.types], float)
        self.forward = np.array([path.step > 0 for path in self.routes], bool)  # along the list of locations
        self.earliest = np.array([seconds(train.earliest_departure) for train in trains], np.int64)
        self.latest = np.array([_time(train.latest_departure, NEVER) for train in trains], np.int64)
        turnarounds = [whole_seconds(train.after.turnaround_min) if train.after else 0 for train in trains]
        self.turnaround = np.array(turnarounds, np.int64)
        self.size = np.array([len(path) for path in self.routes], np.int64)
        self.first_row = self.size.cumsum() - self.size

        self._add_running(line, RunningTimes(line.corridor, traffic))
        rows = len(self.place)
        self.at_an_end = np.zeros(rows, bool)
        self.at_an_end[self.first_row] = self.at_an_end[self.first_row + self.size - 1] = True
        self.stop, self.dwell = np.zeros(rows, bool), np.zeros(rows, np.int64)
        self.opens, self.closes = np.full(rows, -NEVER), np.full(rows, NEVER)
        self.not_before, self.track = np.full(rows, -NEVER), np.full(rows, ANY_TRACK)
        for train, path, first_row in zip(trains, self.routes, self.first_row.tolist(), strict=True):
            self._add_stops(line, train, path, first_row)

    def _add_running(self, line: Line, times: RunningTimes) -> None:
        runnings = [times.of(train) for train in self.trains]
        distinct = dict(zip(runnings, self.routes, strict=True))
        tables = {running: _running_table(line, running, path) for running, path in distinct.items()}
        columns = np.concatenate([np.empty((6, 0)), *(tables[running] for running in runnings)], axis=1)
        # Both are for the section that leads to the row's location: exact, and in the whole seconds of a plan.
        self.running, self.whole_running = columns[0], columns[1].astype(np.int64)
        self.place, self.stop_loss, self.restart_loss = columns[2:5].astype(np.int64)
        self.can_restart = columns[5].astype(bool)

    def _add_stops(self, line: Line, train: Train, path: range, first_row: int) -> None:
        for stop in train.stops:
            row = first_row + path.index(line.index[stop.location])
            self.opens[row], self.closes[row] = _time(stop.earliest_arrival, -NEVER), _time(stop.latest_arrival, NEVER)
            if stop.location != train.destination:
                self.stop[row], self.dwell[row] = True, whole_seconds(stop.dwell_min)
                self.not_before[row] = _time(stop.earliest_departure, -NEVER)
                self.track[row] = ANY_TRACK if stop.track is None else track_number(stop.track)


def _running_table(line: Line, running: Running, path: range) -> Floats:
    table, at = np.zeros((6, len(path))), line.positions[path]
    exact = running.time_to(at)
    whole = to_seconds(exact)
    table[:2, 1:] = exact[1:] - exact[:-1], whole[1:] - whole[:-1]
    table[2:] = path, running.stop_loss(at), running.restart_loss(at), running.can_restart(at)
    return table


def _time(clock: str | None, default: int) -> int:
    return default if clock is None else seconds(clock)
