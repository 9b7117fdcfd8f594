"""The working memory of path insertion."""

from typing import NamedTuple

import numpy as np

from meetpass.engine.paths.intervals import CAPACITY
from meetpass.engine.problem import Floats, Ints, Problem

# A node's sets: departures from the main and from a siding; entries to the next section by the kind of track at both
# its ends, since following trains need more room where they take a turnout; then arrivals on each track.
LEAVE, ENTER, ARRIVE = 0, 2, 6
GIVE = 4


class Scratch(NamedTuple):
    """Working memory, one for each thread."""

    sets: Ints  # an arrival interval's third column is when the train must have left that track
    near: Ints  # rows of train, lowest node, highest node, direction and GIVE; the last row counts them
    give: Ints  # by train: how far it may be pushed later. Whoever sets this must insert a pushed train again.
    yielding: Floats  # one value: about how many of the near trains, drawn at random, do give way
    gone_by: Ints  # for each visit of another train to one track: when this train must have left it
    leave_from: Ints  # by node: the window for this insertion's departure
    leave_by: Ints
    only_track: Ints  # by node, or UNDECIDED


def scratch_for(problem: Problem) -> Scratch:
    _, nodes, tracks = problem.trains.stay.shape
    sets = np.zeros((nodes * (ARRIVE + tracks), CAPACITY, 3), np.int64)
    near, give = np.zeros((problem.size + 1, 5), np.int64), np.zeros(problem.size, np.int64)
    return Scratch(sets, near, give, np.zeros(1), give.copy(), *np.zeros((3, nodes), np.int64))
