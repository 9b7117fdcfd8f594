"""Simulated annealing over the moves of the neighbourhood search."""

import math
import time
from collections.abc import Callable
from random import Random
from typing import NamedTuple

import numpy as np

from meetpass.engine.costs import train_cost, unplaced_cost
from meetpass.engine.jit import inlined, kernel
from meetpass.engine.paths.insertion import RUN_EARLY, copy_path, insert_soonest, lift
from meetpass.engine.paths.scratch import Scratch, scratch_for
from meetpass.engine.problem import NEVER, Flags, Floats, Ints, Paths, Problem
from meetpass.engine.search.moves import MOST_LIFTED, Moves, let_all_give_way, try_move

_SLICE_S = 0.03


class _Chain(NamedTuple):
    current: Paths
    best: Paths
    stale: Flags  # trains whose row in `best` is behind `current`
    excess: Floats  # one value: what `current` costs above `best`


class Annealer:
    """One search over some of a plan's trains; the others stay as they are. `best` is the best plan met."""

    def __init__(self, problem: Problem, paths: Paths, pool: Ints | None = None) -> None:
        self.problem, self.best = problem, paths.copy()
        movable = problem.trains.start != problem.trains.last
        if pool is not None:
            movable &= np.bincount(pool, minlength=problem.size) > 0
        lifted = np.zeros(MOST_LIFTED, np.int64)
        self._moves = Moves(np.flatnonzero(movable), movable, lifted, paths.only(lifted), unplaced_cost(problem))
        self._chain = _Chain(paths.copy(), self.best, np.zeros_like(movable), np.zeros(1))
        self._work = scratch_for(problem)
        self._slice = 20

    def run(self, count: int, hot: float, cold: float, seed: int, refit: bool = False) -> float:
        """Make this many moves, cooling from one temperature (a cost) to the other, and give the best plan's cost.

        With `refit` the paths were only a sketch, and are first made valid.
        """
        count, hot, cold = count if len(self._moves.pool) else 0, max(hot, 1e-12), max(cold, 1e-12)
        return _anneal(self.problem, self._chain, self._moves, self._work, count, hot, cold, seed, refit)

    def run_until(self, stop: Callable[[], bool], count: int, hot: float, cold: float, random: Random) -> float:
        """Like `run`, in slices short enough to heed `stop`. On a saturated line a move is a hundred times slower."""
        done, cooling = 0, cold / hot if hot else 1.0
        while True:
            size, began = min(self._slice, count - done), time.perf_counter()
            heats = [hot * cooling ** (moves / max(1, count)) for moves in (done, done + size)]
            cost = self.run(size, heats[0], heats[1], random.getrandbits(32))
            self._slice = max(1, int(size * _SLICE_S / (time.perf_counter() - began + 1e-9)))
            done += size
            if done >= count or stop():
                return cost


@kernel
def _anneal(
    problem: Problem,
    chain: _Chain,
    moves: Moves,
    work: Scratch,
    count: int,
    hot: float,
    cold: float,
    seed: int,
    refit: bool,
) -> float:
    np.random.seed(seed)
    if refit:
        _refit(problem, chain, moves, work)
    let_all_give_way(problem, moves, work, NEVER)
    for move in range(count):
        # Drawing the threshold first lets an insertion give up as soon as the move is lost.
        allowed = -hot * (cold / hot) ** (move / count) * math.log(1 - np.random.random())
        lifted, change = try_move(problem, chain.current, moves, work, allowed)
        for k in range(lifted):
            chain.stale[moves.lifted[k]] = True
        chain.excess[0] += change
        if chain.excess[0] < -1e-7:
            _keep_as_best(chain, moves)
    cost = 0.0
    for train in range(len(problem.by_time)):
        cost += train_cost(problem, chain.best, train, moves.unplaced_cost)
    return cost


@inlined
def _keep_as_best(chain: _Chain, moves: Moves) -> None:
    chain.excess[0], chain.best.longest[0] = 0.0, chain.current.longest[0]
    for train in moves.pool:
        if chain.stale[train]:
            copy_path(chain.current, train, chain.best, train)
            chain.stale[train] = False


@inlined
def _refit(problem: Problem, chain: _Chain, moves: Moves, work: Scratch) -> None:
    """Insert each train again in turn. Those still to come stand where they are sketched, and give way by a minute."""
    let_all_give_way(problem, moves, work, 60)
    work.yielding[0] = math.inf
    for train in problem.by_time:
        if moves.movable[train]:
            lift(problem, chain.current, train)
            work.give[train], chain.stale[train] = 0, True
            insert_soonest(problem, chain.current, work, train, RUN_EARLY)
    _keep_as_best(chain, moves)
