"""Steps that look for a cheaper layout. They prove nothing."""

import math
import time
from random import Random

import numpy as np

from meetpass.engine.choices import Plan
from meetpass.engine.proof.exact import FULL_LP, Exact, Leeway
from meetpass.engine.search.layout_archive import LayoutArchive
from meetpass.engine.search.plans import first_plan, polished
from meetpass.engine.search_state import SearchState

_PATIENCE = 80  # trials with no real gain, after which a search from scratch starts again
_MOST_TUNED = 300  # trains in one model


class LayoutSteps:
    """One for each thread."""

    def __init__(self, state: SearchState, archive: LayoutArchive, random: Random) -> None:
        self.state, self.choices, self.archive, self.random = state, state.choices, archive, random
        self._fresh: LayoutArchive | None = None

    def explore(self, best: Plan) -> None:
        self.archive.add(best)
        self._explore(self.archive)

    def explore_afresh(self, _: Plan) -> None:
        """An archive's plans all descend from a few, so short searches from scratch bring other patterns of meets."""
        choices = self.choices
        if self._fresh is None:
            layout = self.random.choice(choices.first_layouts())
            for _step in range(30):
                other = choices.neighbour(layout, self.random)
                layout = other if choices.allows(other) else layout
            start = polished(choices, first_plan(choices, layout), 100, self.random, self.state.over, heat=0.6)
            self._fresh = LayoutArchive(choices, start, self.archive.add)
            self.archive.add(start)
        if not self._explore(self._fresh, _PATIENCE):
            self.archive.shortlist(self._fresh.best)
            self._fresh = None

    def replan(self, best: Plan) -> None:
        """The best layout is fitted to its own meets, so other meets near it must be tuned before they can win."""
        shifted = self.choices.neighbour(best.layout, self.random)
        layout = shifted if len(shifted) == len(best.layout) and self.choices.allows(shifted) else best.layout
        moves = min(1500, 1 + 15_000 // sum(problem.size for problem in best.problems))
        plan = polished(self.choices, first_plan(self.choices, layout), moves, self.random, self.state.over, heat=0.6)
        self.archive.add(plan)
        if plan.cost < best.cost * 1.15:
            self._tune(plan)

    def tune(self, best: Plan) -> None:
        if not ((plan := self.archive.next_to_tune()) and self._tune(plan)):
            self.explore(best)

    def _tune(self, plan: Plan) -> bool:
        """Let CP-SAT shift the sidings and retime the meets together, for as long as that gains. False if it cannot."""
        trains = sum(problem.size for problem in plan.problems)
        if plan.unplaced or trains > _MOST_TUNED:
            return False
        leeway = [np.full(problem.size, 300) for problem in plan.problems]
        exact = Exact(self.choices, self.state.control, self.state.over, self.random.getrandbits(30), FULL_LP)
        while tuned := exact.improve(plan, Leeway(leeway, leeway), 0.3 + trains / 100)[0]:
            self.archive.add(tuned)
            if tuned.cost >= plan.cost * 0.999:
                break
            plan = tuned
        return True

    def _explore(self, archive: LayoutArchive, patience: float = math.inf) -> bool:
        """Gives whether it is worth going on."""
        end = time.monotonic() + min(0.2, max(0.02, time.monotonic() - self.state.started))
        while time.monotonic() < end and archive.trials_without_gain < patience and not self.state.over():
            archive.explore(self.random, self.state.over)
        return archive.trials_without_gain < patience
