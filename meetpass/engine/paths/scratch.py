"""The working memory of path insertion."""

from typing import NamedTuple

import numpy as np

from meetpass.engine.paths.intervals import CAPACITY
from meetpass.engine.problem import NOBODY, Ints, Problem

# How a train leaves a node. Leaving the main after a hold is a way of its own only where it brings a restart loss.
FROM_MAIN, FROM_SIDING, RESTARTING = 0, 1, 2
WAYS_OUT = 3
# A node's sets: departures by way out; entries to the next section by way out and by the kind of track at its far end,
# since following trains need more room where they take a turnout; then arrivals on each track.
LEAVE, ENTER, ARRIVE = 0, WAYS_OUT, 3 * WAYS_OUT


class Scratch(NamedTuple):
    """Working memory, one for each thread."""

    sets: Ints  # an arrival interval's third column is when the train must have left that track
    near: Ints  # rows of train, lowest node, highest node and direction
    gone_by: Ints  # for each visit of another train to one track: when this train must have left it
    leave_from: Ints  # by node: the window for this insertion's departure
    leave_by: Ints
    arrive_by: Ints
    only_track: Ints  # by node, or UNDECIDED
    turning: Ints  # the trains that wait for another


def scratch_for(problem: Problem) -> Scratch:
    _, nodes, tracks = problem.trains.stay.shape
    return Scratch(
        sets=np.zeros((nodes * (ARRIVE + tracks), CAPACITY, 3), np.int64),
        near=np.zeros((problem.size, 4), np.int64),
        gone_by=np.zeros(problem.size, np.int64),
        leave_from=np.zeros(nodes, np.int64),
        leave_by=np.zeros(nodes, np.int64),
        arrive_by=np.zeros(nodes, np.int64),
        only_track=np.zeros(nodes, np.int64),
        turning=np.flatnonzero(problem.trains.after != NOBODY),
    )
