"""Proof that there is no plan, from the few trains around one that could not be placed."""

import math
from random import Random

import numpy as np

from meetpass.engine.problem import NEVER, NOBODY
from meetpass.engine.proof.exact import cannot_run
from meetpass.engine.search_state import SearchState

_FEWEST_NEIGHBOURS, _SECONDS_A_TRAIN = 4, 0.2


class Refuter:
    def __init__(self, state: SearchState) -> None:
        self.state, self._neighbours = state, _FEWEST_NEIGHBOURS

    def step(self, random: Random) -> bool:
        """Ask whether an unplaced train and ever more of its neighbours can run at all."""
        state, best = self.state, self.state.best
        if best is None or not best.unplaced:
            return False
        unplaced = [(n, train) for n, paths in enumerate(best.paths) for train in np.flatnonzero(~paths.placed)]
        scenario, train = random.choice(unplaced)
        trains, self._neighbours = best.problems[scenario].trains, self._neighbours + 2
        # A train with no deadline, that none waits for, can always wait until the line is empty.
        bound_in_time = (trains.latest < NEVER) | (trains.closes < NEVER).any(axis=1) | (trains.start != trains.first)
        suspects = np.union1d(np.flatnonzero(bound_in_time), trains.after[trains.after != NOBODY])
        nearest = np.argsort(np.abs(trains.earliest[suspects] - trains.earliest[train]), kind="stable")
        chosen = {scenario: np.union1d(suspects[nearest[: self._neighbours]], [train])}
        seconds = min(state.remaining_s, _SECONDS_A_TRAIN * len(chosen[scenario]))
        if cannot_run(state.choices.only(chosen), state.control, seconds):
            state.raise_bound(math.inf, chosen)
        return True
