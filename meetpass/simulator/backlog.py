"""Insertion that places every train, however late."""

from collections.abc import Callable

import numpy as np

from meetpass.engine.paths.by_priority import dispatch_in_order
from meetpass.engine.problem import NEVER, Flags, Ints, Paths, Problem

_TRAINS_BETWEEN_POLLS = 50


class Stopped(Exception):
    """The study had to stop in the middle of a replication."""


def insert_all(problem: Problem, paths: Paths, order: Ints, style: int, should_stop: Callable[[], bool]) -> Flags:
    """Insert trains of one rank. Gives, for all trains, whether one of these had to give up its latest times."""
    trains, missed = problem.trains, np.zeros(problem.size, bool)
    for chunk in np.array_split(order, 1 + len(order) // _TRAINS_BETWEEN_POLLS):
        if should_stop():
            raise Stopped
        dispatch_in_order(problem, chunk, style, paths)
        for train in chunk[~paths.placed[chunk]]:
            latest, closes = trains.latest[train], trains.closes[train].copy()
            # With no latest times there is always a path.
            trains.latest[train] = trains.closes[train] = NEVER
            dispatch_in_order(problem, np.array([train]), style, paths)
            left = paths.departure[train, trains.first[train]]
            missed[train] = left > latest or (paths.arrival[train] > closes).any()
    return missed
