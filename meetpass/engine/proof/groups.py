"""Groups of trains for bounds. Taking trains away never makes the rest dearer, so bounds on groups add up.

The traffic is halved again and again at quiet times. Each group pays its share of the capital.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from meetpass.engine.choices import Choices, Plan, Selection
from meetpass.engine.problem import Ints

_SMALL = 6  # trains in a group that is not halved


@dataclass(eq=False)
class Group:
    trains: Selection
    halves: list["Group"] = field(default_factory=list)
    own_bound: float = 0.0
    best: Plan | None = None  # of these trains alone
    solved: bool = False
    tries: int = 0  # begun
    running: int = 0
    began: float = 0.0  # its latest try, by `time.monotonic`

    @property
    def size(self) -> int:
        return sum(map(len, self.trains.values()))

    @property
    def bound(self) -> float:
        return max(self.own_bound, sum(half.bound for half in self.halves))

    def open_groups(self) -> list["Group"]:
        """The unsolved groups whose halves are solved, or at least have had more tries."""
        if self.solved:
            return []
        below = [group for half in self.halves for group in half.open_groups()]
        ready = all(half.solved or half.tries > self.tries + 4 for half in self.halves)
        return [*below, self] if ready else below

    def narrowed(self, choices: Choices) -> "Group":
        """The same group under narrower choices. Its bound still holds, and its optimum if still allowed."""
        best = self.best if self.best and choices.allows(self.best.layout) else None
        halves = [half.narrowed(choices) for half in self.halves]
        if self.solved:
            # Once a group has been solved, solving its halves again gains little.
            for half in halves:
                half.solved = True
        return Group(self.trains, halves, self.own_bound, best, solved=self.solved and best is not None)


def all_trains(plan: Plan) -> Group:
    scenarios = [_halved(plan, n, problem.by_time) for n, problem in enumerate(plan.problems)]
    everyone = {n: np.arange(problem.size) for n, problem in enumerate(plan.problems)}
    return scenarios[0] if len(scenarios) == 1 else Group(everyone, scenarios)


def _halved(plan: Plan, scenario: int, by_time: Ints) -> Group:
    group = Group({scenario: np.sort(by_time)})
    if len(by_time) > _SMALL:
        trains, paths = plan.problems[scenario].trains, plan.paths[scenario]
        begins = trains.earliest[by_time]
        ends = np.where(paths.placed[by_time], paths.arrival[by_time, trains.last[by_time]], trains.due[by_time])

        def overlap(cut: int) -> tuple[int, int]:
            shared = np.maximum(0, ends[max(0, cut - 30) : cut, None] - begins[cut : cut + 30]).sum()
            return int(shared), abs(2 * cut - len(by_time))

        cut = min(range(int(len(by_time) * 0.42), math.ceil(len(by_time) * 0.58) + 1), key=overlap)
        group.halves = [_halved(plan, scenario, half) for half in (by_time[:cut], by_time[cut:])]
    return group
