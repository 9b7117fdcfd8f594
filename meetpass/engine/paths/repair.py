"""Passes over a whole plan, a train at a time."""

import math

import numpy as np

from meetpass.engine.costs import train_cost
from meetpass.engine.jit import kernel
from meetpass.engine.paths.insertion import FEWEST_HOLDS, copy_path, insert, insert_exactly, lift
from meetpass.engine.paths.scratch import Scratch, scratch_for
from meetpass.engine.problem import Ints, Paths, Problem


def adopt(problem: Problem, paths: Paths, donor: Paths, chosen: Ints) -> Paths:
    """A copy of `paths` in which the chosen trains run as in `donor`. Any that cannot are left unplaced."""
    paths = paths.copy()
    _adopt(problem, paths, scratch_for(problem), donor.copy(), np.ascontiguousarray(chosen, np.int64))
    return paths


@kernel
def _adopt(problem: Problem, paths: Paths, work: Scratch, donor: Paths, chosen: Ints) -> None:
    for train in chosen:
        lift(problem, paths, train)
    for train in chosen:
        if donor.placed[train] and not paths.placed[train]:
            insert_exactly(problem, paths, work, train, donor)


def tidy(problem: Problem, paths: Paths) -> Paths:
    """The same plan or a cheaper one, without the needless holds that the search and the solver leave."""
    paths = paths.copy()
    _tidy(problem, paths, scratch_for(problem), paths.copy())
    return paths


@kernel
def _tidy(problem: Problem, paths: Paths, work: Scratch, saved: Paths) -> None:
    for _ in range(2):
        for train in problem.by_time:
            if problem.trains.start[train] == problem.trains.last[train] or not paths.placed[train]:
                continue
            before = train_cost(problem, paths, train, math.inf)
            copy_path(paths, train, saved, train)
            lift(problem, paths, train)
            insert(problem, paths, work, train, saved.arrival[train, problem.trains.last[train]], FEWEST_HOLDS)
            if train_cost(problem, paths, train, math.inf) > before:
                copy_path(saved, train, paths, train)
