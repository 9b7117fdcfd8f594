"""A plan as the rules read it, whether it came as a timetable or as arrays."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from meetpass.railway.running import Flags, Ints
from meetpass.railway.verifier.line import Line
from meetpass.railway.verifier.schedules import Schedules

NOBODY = -1


class Trains(NamedTuple):
    """The trains of a plan. Where two tie, the one that comes first here leads."""

    number: Ints  # what `name` and `after` know it by. Rising
    schedule: Ints  # the train of `Schedules` whose route, stops and windows it has
    shift: Ints  # how much later than that schedule's its own times are
    after: Ints  # the number of the train that it waits for, or NOBODY
    excused: Flags  # from its latest departure and arrivals

    def only(self, chosen: Flags) -> "Trains":
        return Trains._make(column[chosen] for column in self)


def rows_of(schedules: Schedules, trains: Trains) -> tuple[Ints, Ints]:
    """For each call, train after train and in running order: its train, and its row in the schedules."""
    sizes = schedules.size[trains.schedule]
    train = np.repeat(np.arange(len(sizes)), sizes)
    return train, np.arange(len(train)) + (schedules.first_row[trains.schedule] + sizes - sizes.cumsum())[train]


class Calls:
    """Arrays by call, in the order of `rows_of`. At a train's two ends, arrival and departure are the same instant."""

    def __init__(
        self,
        line: Line,
        schedules: Schedules,
        trains: Trains,
        name: Callable[[int], str],
        times: tuple[Ints, Ints],
        track: Ints,
    ) -> None:
        self.line, self.schedules, self.trains, self._name = line, schedules, trains, name
        self.train, self.row = rows_of(schedules, trains)
        (self.arrival, self.departure), self.track = times, track
        sizes = schedules.size[trains.schedule]
        self.last = sizes.cumsum() - 1  # by train, as is `first`
        self.first = self.last - sizes + 1
        self.arrival[self.first], self.departure[self.last] = self.departure[self.first], self.arrival[self.last]
        self.place, self.shift = schedules.place[self.row], trains.shift[self.train]
        self.forward = schedules.forward[trains.schedule][self.train]

        self.through = ~schedules.at_an_end[self.row]
        self.onward = self.through.copy()  # a section follows
        self.onward[self.first] = True
        self.stop, self.dwell = schedules.stop[self.row], schedules.dwell[self.row]
        self.not_before = schedules.not_before[self.row] + self.shift
        self.ready = np.maximum(self.arrival + self.dwell, self.not_before)
        self.held = self.through & ((track > 0) | (self.departure > self.ready))
        self.restart_loss = np.where(self.held & ~self.stop, schedules.restart_loss[self.row], 0)

    def only(self, chosen: Flags) -> "Calls":
        """The calls of these trains."""
        kept = chosen[self.train]
        times = self.arrival[kept], self.departure[kept]
        return Calls(self.line, self.schedules, self.trains.only(chosen), self._name, times, self.track[kept])

    def schedule(self, calls: Ints) -> Ints:
        return self.trains.schedule[self.train[calls]]

    def who(self, call: int) -> str:
        return self._name(int(self.trains.number[self.train[call]]))

    def where(self, call: int) -> str:
        return self.line.locations[self.place[call]].id

    def section_after(self, call: int) -> str:
        return self.line.section_name(min(self.place[call], self.place[call + 1]))
