"""Insertion that places every train, however late."""

from collections.abc import Callable

import numpy as np

from meetpass.engine.paths.by_priority import dispatch_in_order, inbound_first
from meetpass.engine.problem import NEVER, Ints, Paths, Problem, empty_paths

_TRAINS_BETWEEN_POLLS = 50


class Stopped(Exception):
    """The study had to stop in the middle of a replication."""


def insert_all(problem: Problem, order: Ints, style: int, should_stop: Callable[[], bool]) -> Paths:
    """Each train gets its soonest path around those before it, whether or not that keeps its latest times."""
    trains = problem.trains
    latest, closes = np.full_like(trains.latest, NEVER), np.full_like(trains.closes, NEVER)
    unhurried = problem._replace(trains=trains._replace(latest=latest, closes=closes))
    paths = empty_paths(problem)
    for chunk in np.array_split(inbound_first(problem, order), 1 + len(order) // _TRAINS_BETWEEN_POLLS):
        if should_stop():
            raise Stopped
        dispatch_in_order(unhurried, chunk, style, paths)
    return paths
