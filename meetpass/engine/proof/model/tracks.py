"""What the model may assume about the line. The siding studies override this to make it a decision."""

from typing import NamedTuple

import numpy as np

from meetpass.engine.problem import BARRED, Flags, Problem
from meetpass.engine.proof.model.logic import Literal, Time
from meetpass.engine.proof.model.windows import horizon_of

_NO_SHIFT = Time(0, 0, 0)


class Berth(NamedTuple):
    """A way to be held at a node."""

    track: int
    stay: int
    available: Literal = True


class Tracks:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.horizon = horizon_of(problem)
        # By train and node:
        self.hint_shift = np.zeros_like(problem.trains.running)  # `shift` in the hinted plan
        self.may_hold: Flags = (problem.trains.stay != BARRED).any(axis=2)  # on some layout
        self.most_restart = problem.trains.restart  # on any layout. The problem has the least.

    def exists(self, node: int) -> Literal:
        """A node that does not exist lies on top of its neighbour, and nothing happens there."""
        return True

    def double(self, section: int) -> Literal:
        return bool(self.problem.line.double[section])

    def two_mains(self, node: int) -> Literal:
        return bool(self.problem.line.two_mains[node])

    def shift(self, train: int, node: int) -> Time:
        """The running time to a node beyond what the problem says."""
        return _NO_SHIFT

    def berths(self, train: int, node: int) -> list[Berth]:
        stays = self.problem.trains.stay[train, node].tolist()
        return [Berth(track, stay, self.exists(node)) for track, stay in enumerate(stays) if stay != BARRED]
