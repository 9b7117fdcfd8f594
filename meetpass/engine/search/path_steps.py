"""Steps that look for cheaper paths on the best plan's layout, a window of time at once. They prove nothing."""

import math
import time
from random import Random

import numpy as np

from meetpass.engine.choices import Choices, Plan
from meetpass.engine.proof.exact import Exact, Leeway
from meetpass.engine.search.plans import annealed
from meetpass.engine.search_state import SearchState

_WINDOW = 36  # trains annealed together: windows keep their own best, which a long run as a whole would not


class PathSteps:
    """One for each thread. The threads sweep different stretches of the traffic."""

    def __init__(self, state: SearchState, random: Random, number: int, threads: int) -> None:
        self.state, self.random, self.threads = state, random, threads
        self._trains = sum(problem.size for problem in state.choices.existing)
        self._cursor = self._sweep_start = number / threads  # how far its windows have come, in whole sweeps
        self._move_s = 1e-4
        self._free_trains = 5.0  # grows while CP-SAT finishes in time, and shrinks when it does not

    def anneal(self, plan: Plan) -> None:
        """Reheat the next stretch of time. Each sweep through the traffic anneals longer than the last."""
        scenario, place = 0, int(self._cursor % 1 * self._trains)
        while place >= plan.problems[scenario].size:
            scenario, place = scenario + 1, place - plan.problems[scenario].size
        problem = plan.problems[scenario]
        size = min(problem.size, int(_WINDOW * self.random.uniform(0.7, 1.3)))
        whole = problem.size <= 1.4 * size
        pool = problem.by_time if whole else problem.by_time[max(0, place - size // 2) : place + size // 2]
        sweep = int((self._cursor - self._sweep_start) * (1 if whole else self.threads))
        self._cursor += (len(pool) if whole else size * 0.7) / self._trains
        # No sweep takes more than a sixth of the time left.
        affordable = self.state.remaining_s * self.threads / 6 / (self._trains * self._move_s)
        moves_a_train = max(10, min(15 * 3.0 ** min(sweep, 9), affordable))
        # A short run cannot cool down from a great heat.
        heat = 0.4 * min(1.0, math.sqrt(moves_a_train / 400)) * self.random.uniform(0.6, 1.2)
        started, moves = time.monotonic(), int(moves_a_train * len(pool))
        paths = annealed(problem, plan.paths[scenario], moves, heat, self.random, self.state.over, pool)
        self._move_s = (time.monotonic() - started) / moves
        self.state.merge(plan, scenario, paths, pool)

    def solve(self, plan: Plan) -> None:
        """Let CP-SAT reorder a few trains, and retime those around them."""
        if plan.unplaced:
            self.anneal(plan)
            return
        scenario = self.random.randrange(len(plan.problems))
        problem, paths = plan.problems[scenario], plan.paths[scenario]
        trains, everyone = problem.trains, np.arange(problem.size)
        centre = self.random.randrange(problem.size)
        node = self.random.choice(problem.route(centre))
        nearest = np.clip(node, np.minimum(trains.first, trains.last), np.maximum(trains.first, trains.last))
        apart = np.abs(paths.departure[everyone, nearest] - paths.departure[centre, node]) + 600 * np.abs(
            nearest - node
        )
        by_distance = np.argsort(apart)
        free, retimed = by_distance[: round(self._free_trains)], by_distance[: 4 * round(self._free_trains)]
        leeway = np.zeros(problem.size, np.int64)
        leeway[retimed], leeway[free] = 300, self.random.choice((900, 1800, 3600))
        begins, ends = paths.departure[everyone, trains.first], paths.arrival[everyone, trains.last]
        margin = 3600 + problem.line.headway + problem.line.turnout
        near = np.flatnonzero((ends >= begins[retimed].min() - margin) & (begins <= ends[retimed].max() + margin))

        part = Choices([problem.only(near)])
        exact = Exact(part, self.state.control, self.state.over, self.random.getrandbits(30))
        known = part.plan((), part.existing, [paths.only(near)])
        better, finished = exact.improve(known, Leeway([leeway[near]], [leeway[near]]), 0.6)
        self._free_trains = max(2.0, self._free_trains + (0.4 if finished else -0.6))
        if better:
            donor = paths.with_rows(near, better.paths[0])
            changed = ((donor.departure != paths.departure) | (donor.track != paths.track)).any(axis=1)
            self.state.merge(plan, scenario, donor, np.flatnonzero(changed))
