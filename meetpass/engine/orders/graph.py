"""The order graph: every arrival and departure, and what each must wait for.

Calls are numbered train by train in running order. Call c has the events 2c, its arrival, and 2c + 1, its departure.
A link joins each event to the train's next. Arcs join events of two trains, and are added as clashes are settled.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from meetpass.engine.problem import NEVER, Ints, Line, Problem

Records = NDArray[Any]

# The rows of `state`. By event: its time, the least time to the next, how the two are linked, and its newest arc.
TIME, GAP, LINK, ARC = 0, 1, 2, 3
TRACK = 4  # by call
VERSION, UNMOVED = 5, 6  # by train: a stamp that changes with its path, and whether it keeps to the previous plan
TOTAL = 7
COST, ARC_COUNT = 0, 1  # the columns of TOTAL

# Links. Delaying the end of a RIGID link delays its start. An OPEN call may yet become a hold, or RIGID.
STRETCHY, RIGID, OPEN = 0, 1, 2
END = -NEVER  # the gap after a train's last event
NO_ARC = -1

# The cells of `counters`, which undoing leaves alone. An event before FROZEN_BEFORE may not be moved.
TRAIL_SIZE, STAMP, FROZEN_BEFORE = 0, 1, 2

_COST_UNITS = 1 << 16  # for a second of the dearest train's delay
_TRAIL_ROWS, _QUEUE_ROWS, _ARCS_A_CALL = 1 << 19, 1 << 13, 4


def record(names: str) -> np.dtype[Any]:
    return np.dtype([(name, np.int64) for name in names.split()])


# `run` leads to the next call, and `to_go` from the departure to the destination. `siding_stay` is the least in any
# siding, or BARRED. A call is `interior` if the train takes a track there, and `pinned` if that cannot change.
CALL = record("train node dwell not_before restart run to_go siding_stay interior pinned")
# The train's call at a node is `base + step * node`. `start` is its first call that is not wholly in the past.
TRAIN = record("base step low high first start last due weight change_cost")


class Graph(NamedTuple):
    line: Line
    calls: Records
    trains: Records
    stay: Ints  # by call and track
    latest: Ints  # by event
    state: Ints
    arcs: Ints  # rows of the later event, the gap, and the earlier event's next arc
    trail: Ints  # rows of a row of `state`, a column, and what it held
    queue: Ints  # rows of an event and a time that it must not precede
    counters: Ints


def cost_unit(problem: Problem) -> float:
    """The money in one unit of the graph's cost."""
    dearest = max(float(problem.trains.weight.max()), float(problem.trains.change_cost.max()) / 86_400)
    return (dearest or 1.0) / _COST_UNITS


def empty_graph(problem: Problem) -> Graph:
    """Room for a problem. `build.fill` makes it ready."""
    calls = int(np.abs(problem.trains.last - problem.trains.first).sum()) + problem.size
    return Graph(
        problem.line,
        calls=np.empty(calls, CALL),
        trains=np.empty(problem.size, TRAIN),
        stay=np.empty((calls, problem.trains.stay.shape[2]), np.int64),
        latest=np.empty(2 * calls, np.int64),
        state=np.zeros((TOTAL + 1, 2 * calls), np.int64),
        arcs=np.empty((_ARCS_A_CALL * calls + 1000, 3), np.int64),
        trail=np.empty((min(_TRAIL_ROWS, 400 * calls + 1000), 3), np.int64),
        queue=np.empty((_QUEUE_ROWS, 2), np.int64),
        counters=np.zeros(3, np.int64),
    )
