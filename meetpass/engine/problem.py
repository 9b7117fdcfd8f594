"""A dispatch problem as arrays of whole seconds, which both the compiled search and CP-SAT read.

Nodes are the locations by rising position, and section k joins nodes k and k + 1. Track 0 is the main.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

NEVER = 1 << 40  # later than any time
BARRED = -1  # in `stay`: the train may not be held on that track
UNDECIDED = -1  # in `standing`: the train has not arrived yet. In `fixed_track`: any track will do
NOBODY = -1  # in `after`


class Line(NamedTuple):
    yard: Flags  # by node
    two_mains: Flags  # by node
    double: Flags  # by section
    closures: Ints  # rows of first section, last section, start, end
    headway: int
    turnout: int
    absolute_block: bool
    pacing: bool
    now: int  # nothing more departs before this


class Trains(NamedTuple):
    """Every array has one row a train, in the order of the traffic document."""

    first: Ints
    last: Ints
    earliest: Ints  # its first departure at the soonest
    latest: Ints
    due: Ints
    weight: Floats  # cost of a second's delay
    running: Ints  # by node: running time from its origin, stops left out
    dwell: Ints  # by node
    not_before: Ints  # by node: a stop's earliest departure
    stop: Flags  # by node
    opens: Ints  # by node: earliest arrival
    closes: Ints  # by node: latest arrival
    stay: Ints  # by node and track: the least stay when held there, or BARRED
    restart: Ints  # by node: what a hold there adds to the next section. Where it adds anything, `stay` is 1 or more.
    fixed_track: Ints  # by node. `stay` bars the other tracks
    after: Ints  # the train whose arrival it waits for, or NOBODY
    turnaround: Ints
    # Re-optimization. A train that has left has a fixed path as far as its arrival at `start`.
    start: Ints
    standing: Ints  # its track at `start`, or UNDECIDED
    known_departure: Ints  # by node: the past before `start`, the previous plan from there on
    known_track: Ints
    change_cost: Floats


class Problem(NamedTuple):
    line: Line
    trains: Trains
    by_time: Ints  # trains by earliest departure, to find a train's neighbours without looking at all
    sorted_earliest: Ints

    @property
    def size(self) -> int:
        return len(self.by_time)

    def route(self, train: int) -> range:
        first, last = int(self.trains.first[train]), int(self.trains.last[train])
        return range(first, last + 1) if first < last else range(first, last - 1, -1)

    def on_route(self) -> Flags:
        """By train and node."""
        nodes, first, last = np.arange(len(self.line.yard)), self.trains.first[:, None], self.trains.last[:, None]
        return (nodes >= np.minimum(first, last)) & (nodes <= np.maximum(first, last))

    def only(self, chosen: Ints) -> "Problem":
        """The same line with only these trains, which may repeat. None waits for a train that is left out."""
        trains = Trains._make(column[chosen] for column in self.trains)
        renumbered = np.full(self.size + 1, NOBODY)  # the last is for NOBODY
        renumbered[chosen] = np.arange(len(chosen))
        return assemble(self.line, trains._replace(after=renumbered[trains.after]))


def assemble(line: Line, trains: Trains) -> Problem:
    by_time = np.argsort(trains.earliest, kind="stable")
    return Problem(line, trains, by_time, trains.earliest[by_time])


class Paths(NamedTuple):
    """A plan, perhaps with trains still unplaced. At its ends a train's arrival equals its departure."""

    arrival: Ints  # by train and node
    departure: Ints
    track: Ints
    placed: Flags
    longest: Ints  # one value: no train has been on the line longer after its earliest departure

    def copy(self) -> "Paths":
        return Paths._make(array.copy() for array in self)

    def only(self, chosen: Ints) -> "Paths":
        rows = self.arrival[chosen], self.departure[chosen], self.track[chosen], self.placed[chosen]
        return Paths(*rows, self.longest.copy())

    def with_rows(self, chosen: Ints, rows: "Paths") -> "Paths":
        """A copy in which these trains have those paths, unchecked."""
        paths = self.copy()
        for target, source in zip(paths[:4], rows[:4], strict=True):
            target[chosen] = source
        return paths


def empty_paths(problem: Problem) -> Paths:
    """No train placed, but the past in place."""
    trains = problem.trains
    departure, arrival = trains.known_departure.copy(), np.zeros_like(trains.running)
    paths = Paths(arrival, departure, trains.known_track.copy(), np.zeros(problem.size, bool), np.zeros(1, np.int64))
    for train in np.flatnonzero(trains.start != trains.first).tolist():
        route, start = np.array(problem.route(train)), trains.start[train]
        arrival[train, route[1:]] = departure[train, route[:-1]] + np.diff(trains.running[train, route])
        arrival[train, route[0]] = departure[train, route[0]]
        paths.placed[train] = start == trains.last[train]
        departure[train, start] = max(arrival[train, start], 0 if paths.placed[train] else problem.line.now)
        paths.track[train, start] = max(0, trains.standing[train])
        paths.longest[0] = max(paths.longest[0], departure[train, start] - trains.earliest[train])
    return paths
