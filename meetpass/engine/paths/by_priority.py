"""Dispatch by priority: insert the trains one by one. It gives the first plan, in milliseconds."""

import numpy as np

from meetpass.engine.jit import kernel
from meetpass.engine.paths.insertion import FEWEST_HOLDS, insert_soonest
from meetpass.engine.paths.scratch import Scratch, scratch_for
from meetpass.engine.problem import NEVER, NOBODY, Ints, Paths, Problem, assemble, empty_paths


def copies(templates: Problem, chosen: Ints, earliest: Ints) -> Problem:
    """Train k is a copy of template `chosen[k]`, with all its times moved so that it may leave at `earliest[k]`."""
    trains = templates.only(chosen).trains
    shift = earliest - trains.earliest
    for times in (trains.earliest, trains.latest, trains.due, trains.closes, trains.opens, trains.not_before):
        unset = times >= NEVER if times.ndim == 1 else (times >= NEVER) | (times == 0)
        times += np.where(unset, 0, shift if times.ndim == 1 else shift[:, None])
    return assemble(templates.line, trains)


def priority_order(problem: Problem) -> Ints:
    """Trains already on the line, then the dearest to delay, then the earliest."""
    trains = problem.trains
    return inbound_first(problem, np.lexsort((trains.earliest, -trains.weight, trains.start == trains.first)))


def deadline_order(problem: Problem) -> Ints:
    """Trains already on the line, then those with the least time to spare, then as by priority."""
    trains = problem.trains
    alone = trains.earliest[:, None] + trains.running
    spare = np.minimum(trains.latest - trains.earliest, (trains.closes - alone).min(axis=1))
    spare[spare > NEVER // 2] = NEVER
    order = np.lexsort((trains.earliest, -trains.weight, spare, trains.start == trains.first))
    return inbound_first(problem, order)


def inbound_first(problem: Problem, order: Ints) -> Ints:
    """The same order, but for a train that another waits for: placed second, it might find no room before that one."""
    after = problem.trains.after
    if (after[order] == NOBODY).all():
        return order
    left, reordered = set(order.tolist()), []
    for train in order.tolist():
        chain = []
        while train in left:
            left.remove(train)
            chain.append(train)
            train = int(after[train])
        reordered += reversed(chain)
    return np.array(reordered, np.int64)


def dispatch_in_order(problem: Problem, order: Ints, style: int = FEWEST_HOLDS, paths: Paths | None = None) -> Paths:
    """Insert the unplaced trains in this order. One whose windows leave it no path stays unplaced."""
    paths = empty_paths(problem) if paths is None else paths
    _insert_all(problem, paths, scratch_for(problem), np.ascontiguousarray(order, np.int64), style)
    return paths


@kernel
def _insert_all(problem: Problem, paths: Paths, work: Scratch, order: Ints, style: int) -> None:
    for train in order:
        if not paths.placed[train]:
            insert_soonest(problem, paths, work, train, style)
