"""Proofs where something may be built: branch on the layout, and bound each by growing groups of trains.

A group's optimum narrows the model of the group above it. The top group is the whole problem.
"""

import math
import threading
import time
from dataclasses import dataclass
from random import Random

import numpy as np

from meetpass.engine.choices import Choices, Plan, Selection
from meetpass.engine.proof.exact import FULL_LP, NO_LP, SECOND_WAY_AFTER_S, Exact, Part
from meetpass.engine.proof.groups import Group, all_trains
from meetpass.engine.proof.model.objective import proves
from meetpass.engine.search.layout_archive import LayoutArchive
from meetpass.engine.search.plans import first_plan
from meetpass.engine.search_state import SearchState

_STRATEGIES = (FULL_LP, NO_LP)  # taken in turn, or side by side when there is only one group to work on
_LARGEST_MODEL = 150_000  # pairs of trains times sections
_MOST_TRIALS = 30  # of layouts, to find a good plan for a group
_TRAINS_A_SECOND, _PATIENCE = 4, 3  # a first try's time, and how much longer each round of tries has
_MOST_A_TRY = 0.2  # of the search's time, in the first round: a try cannot be paused for other methods
_BRANCHINGS_BEFORE_RETRY = 3  # of a size of group that was too hard


@dataclass(eq=False)
class _Branch:
    choices: Choices
    whole: Group
    depth: int = 0
    divisible: bool = True
    running: int = 0

    @property
    def bound(self) -> float:
        return max(self.whole.bound, self.choices.least_capital * self.choices.capital_weight)

    def need(self) -> tuple[float, int]:
        return -self.bound, -self.running


class BranchProver:
    """Shared by all threads."""

    def __init__(self, state: SearchState, archive: LayoutArchive, seed: int) -> None:
        assert state.best is not None
        self.state, self.archive, self.random = state, archive, Random(seed)
        self._branches = [_Branch(state.choices, all_trains(state.best))]
        self._too_hard: dict[int, int] = {}  # by a group's size: the deepest branch in which one was not solved
        self._lock = threading.Lock()

    def step(self) -> bool:
        """Work on one group. False if there is nothing for another thread to do."""
        with self._lock:
            if not (task := self._next()):
                return False
            branch, group = task
            attempt, group.tries, group.running = group.tries, group.tries + 1, group.running + 1
            group.began, branch.running = time.monotonic(), branch.running + 1
        self._solve(branch, group, attempt)
        with self._lock:
            group.running, branch.running = group.running - 1, branch.running - 1
            if not group.solved:
                self._too_hard[group.size] = max(branch.depth, self._too_hard.get(group.size, 0))
            bound = min(each.bound for each in self._branches)
            self.state.raise_bound(bound, group.trains if group.bound == math.inf and not branch.depth else None)
        return True

    def _next(self) -> tuple[_Branch, Group] | None:
        """A group of the branch with the weakest bound, since only that can raise the bound on the whole."""
        plan = self.state.plan
        waiting = sorted(self._branches, key=_Branch.need)
        spare = None
        while waiting and not proves(waiting[-1].bound, plan.cost if plan else math.inf):
            branch = waiting.pop()
            groups = [
                group
                for group in branch.whole.open_groups()
                if branch.choices.model_size(group.trains) <= _LARGEST_MODEL
            ]
            group = min(groups, key=lambda group: (group.running, group.tries // 2, group.size), default=None)
            if group is None:
                continue
            too_hard = branch.depth < self._too_hard.get(group.size, -math.inf) + _BRANCHINGS_BEFORE_RETRY
            stuck = too_hard and (group.tries > 0 or group is branch.whole)
            # With no plan yet, one model of all layouts is the quickest way to one, or to the trains at odds.
            if plan and branch.divisible and not group.running and (stuck or branch.choices.branch_at_once):
                waiting = sorted(waiting + self._divide(branch), key=_Branch.need)
            elif not group.running:
                return branch, group
            elif group.running < len(_STRATEGIES) and time.monotonic() > group.began + SECOND_WAY_AFTER_S:
                spare = spare or (branch, group)
        return spare

    def _divide(self, branch: _Branch) -> list[_Branch]:
        parts = [
            _Branch(choices, branch.whole.narrowed(choices), branch.depth + 1) for choices in branch.choices.branches()
        ]
        if not parts:
            branch.divisible = False
            return [branch]
        self._branches.remove(branch)
        self._branches += parts
        return parts

    def _solve(self, branch: _Branch, group: Group, attempt: int) -> None:
        state, share = self.state, self.state.choices.capital_weight / branch.whole.size
        choices = branch.choices.only(group.trains)
        choices.capital_weight = share * group.size
        known = self._known(choices, group, branch.whole)
        if known and proves(group.bound, known.cost):
            group.best, group.solved = known, True
            self._try_in_place(branch, group, known)
            return
        strategy = _STRATEGIES[(attempt + (not choices.lp_helps)) % len(_STRATEGIES)]
        exact = Exact(
            choices, state.control, lambda: group.solved or state.over(), self.random.getrandbits(30), strategy
        )
        first_try_s = min(max(1, group.size / _TRAINS_A_SECOND), _MOST_A_TRY * state.allowed_s)
        seconds = first_try_s * _PATIENCE ** (attempt // len(_STRATEGIES))
        outcome = exact.prove(known, min(seconds, state.remaining_s), _parts(group, group.trains, share))
        group.own_bound = max(group.own_bound, outcome.bound)
        group.best = min(filter(None, (outcome.plan, known, group.best)), key=lambda plan: plan.cost, default=None)
        group.solved = group.bound == math.inf or bool(group.best and proves(group.bound, group.best.cost))
        if group.best:
            self._try_in_place(branch, group, group.best)

    def _known(self, choices: Choices, group: Group, whole: Group) -> Plan | None:
        """A good plan for a group in a branch. It narrows the model, and CP-SAT starts from it."""
        plans, best, stop = [group.best], self.state.best, self.state.over
        assert best is not None
        elsewhere = not choices.allows(best.layout)
        if elsewhere:
            best = next((plan for plan in self.archive.plans() if choices.allows(plan.layout)), None)
        if best:
            paths = [best.paths[n].only(trains) for n, trains in group.trains.items()]
            plans.append(choices.plan(best.layout, choices.problems(best.layout), paths))
        else:
            plans += [first_plan(choices, layout, stop) for layout in choices.first_layouts()]
        plan = min(filter(None, plans), key=lambda plan: plan.rank, default=None)
        if plan and not group.best and (group is not whole or elsewhere):
            archive = LayoutArchive(choices, plan, lambda _: None, [plan.layout])
            for _ in range(min(group.size, _MOST_TRIALS)):
                if not stop():
                    archive.explore(self.random, stop, from_scratch=True)
            plan = archive.best
        return plan if plan and not plan.unplaced else None

    def _try_in_place(self, branch: _Branch, group: Group, found: Plan) -> None:
        """A group's best paths may well fit among the other trains."""
        if group is branch.whole:
            self.state.offer(found)
            self.archive.add(found)
        else:
            for (scenario, trains), paths in zip(group.trains.items(), found.paths, strict=True):
                self.state.merge(found.layout, scenario, trains, paths)


def _parts(group: Group, numbering: Selection, capital_a_train: float) -> list[Part]:
    return [
        Part(
            [np.searchsorted(trains, half.trains.get(n, trains[:0])) for n, trains in numbering.items()],
            capital_a_train * half.size,
            half.bound,
            _parts(half, numbering, capital_a_train),
        )
        for half in group.halves
        if half.bound > 0
    ]
