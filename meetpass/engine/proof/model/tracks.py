"""What the model may assume about the line. The siding studies override this to make it a decision."""

from typing import NamedTuple

import numpy as np

from meetpass.engine.problem import BARRED, Problem
from meetpass.engine.proof.model.logic import Literal, Time


class Berth(NamedTuple):
    """A way to be held at a node."""

    track: int
    stay: int
    available: Literal = True


class Tracks:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.hint_shift = np.zeros_like(problem.trains.running)  # by train and node: `shift` in the hinted plan

    def exists(self, node: int) -> Literal:
        """A node that does not exist lies on top of its neighbour, and nothing happens there."""
        return True

    def shift(self, train: int, node: int) -> Time:
        """The running time to a node beyond what the problem says."""
        return Time(0, 0, 0)

    def berths(self, train: int, node: int) -> list[Berth]:
        stays = self.problem.trains.stay[train, node].tolist()
        return [Berth(track, stay, self.exists(node)) for track, stay in enumerate(stays) if stay != BARRED]
