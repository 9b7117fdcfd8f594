"""Solve a problem, or the part of it near a plan, with CP-SAT."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from meetpass.control import Control
from meetpass.cpsat import run_solver
from meetpass.engine.choices import Choices, Plan
from meetpass.engine.paths.repair import adopt, tidy
from meetpass.engine.problem import NEVER, Floats, Ints, empty_paths
from meetpass.engine.proof.model.logic import Logic
from meetpass.engine.proof.model.objective import Objective, Term, proves
from meetpass.engine.proof.model.traffic import OutOfTime, TrafficModel
from meetpass.engine.proof.model.windows import delay_windows
from meetpass.engine.search.plans import first_plan

# Two ways to search, each far quicker on some problems: the first where sidings may shift, the second on tight windows.
FULL_LP, NO_LP = {"linearization_level": 2}, {"linearization_level": 0}


@dataclass(frozen=True)
class Part:
    """A bound already proven on the cost of some trains together with a share of the capital."""

    trains: Sequence[Ints]  # by scenario
    capital_weight: float
    bound: float


@dataclass(frozen=True)
class Leeway:
    """How much earlier and later than in the plan each train may run, by scenario."""

    earlier: Sequence[Ints]
    later: Sequence[Ints]


@dataclass
class Outcome:
    plan: Plan | None = None  # valid and complete
    bound: float = 0.0  # infinite when there is no plan


@dataclass
class Exact:
    choices: Choices
    control: Control
    give_up: Callable[[], bool]
    seed: int = 0
    parameters: dict[str, Any] = field(default_factory=dict)

    def prove(self, known: Plan | None, seconds: float, parts: Sequence[Part] = ()) -> Outcome:
        """The best plan and a bound that holds for the whole problem.

        Trains that run far apart are first assumed not to meet. If the answer proves that wrong, more are paired.
        """
        end = time.monotonic() + seconds
        known = known if known and not known.unplaced else None
        reach, best = _longest_delay(known) + 1800 if known else 4 * 3600, Outcome()
        while True:
            outcome, clashed = self._solve(known, end, parts, reach, None)
            best = Outcome(outcome.plan, max(best.bound, outcome.bound))
            if not clashed or reach >= NEVER or (known and proves(best.bound, known.cost)):
                return best
            reach = reach * 3 if reach < 10**6 else NEVER

    def improve(self, plan: Plan, leeway: Leeway, seconds: float) -> tuple[Plan | None, bool]:
        """The best plan near this one, and whether CP-SAT finished. It proves nothing about the whole problem."""
        outcome, _ = self._solve(plan, time.monotonic() + seconds, (), NEVER, leeway)
        return outcome.plan, outcome.plan is not None and proves(outcome.bound, outcome.plan.cost)

    def _solve(
        self, known: Plan | None, end: float, parts: Sequence[Part], reach: int, leeway: Leeway | None
    ) -> tuple[Outcome, bool]:
        def should_stop() -> bool:
            return self.give_up() or time.monotonic() > end

        choices, logic = self.choices, Logic(hinted=known is not None)
        line = choices.formulate(logic, known, near=leeway is not None)
        models = []
        for n, tracks in enumerate(line.tracks):
            windows = delay_windows(tracks.problem, self._most_cost(known, parts, n) if known else None)
            hint = line.hints[n] if line.hints else None
            if leeway and hint:
                windows = windows.around(hint.departure - tracks.hint_shift, leeway.earlier[n], leeway.later[n])
            try:
                models.append(TrafficModel(logic, tracks, windows, hint, should_stop, reach))
            except OutOfTime:
                return Outcome(), False

        def terms(trains: Sequence[Sequence[int] | Ints], capital_weight: float) -> list[Term]:
            delay = [term for model, some in zip(models, trains, strict=True) for n in some for term in model.terms(n)]
            return delay + [Term(term.price * capital_weight, term.amount) for term in line.capital]

        objective = Objective(logic, terms([range(model.problem.size) for model in models], choices.capital_weight))
        for part in parts:
            objective.at_least(terms(part.trains, part.capital_weight), part.bound)
        if known:
            objective.at_most(known.cost)
        if should_stop():
            return Outcome(), False
        solver, status = run_solver(
            logic.model,
            self.control,
            seconds=max(0.01, end - time.monotonic()),
            seed=self.seed,
            give_up=self.give_up,
            **{"workers": 1, **self.parameters},
        )
        if status == cp_model.INFEASIBLE:
            # With a plan in hand that would be a fault in the model, and no proof of anything.
            return Outcome(bound=0.0 if known else math.inf), False
        bound = objective.cost(solver.best_objective_bound)
        if status == cp_model.UNKNOWN:
            return Outcome(bound=bound), False
        layout = line.layout(solver.value)
        problems = choices.problems(layout)
        paths = [
            adopt(
                problem, empty_paths(problem), line.on_layout(model.read(solver.value), solver.value), problem.by_time
            )
            for problem, model in zip(problems, models, strict=True)
        ]
        if not all(each.placed.all() for each in paths):
            return Outcome(bound=bound), True
        return Outcome(choices.plan(layout, problems, list(map(tidy, problems, paths))), bound), False

    def _most_cost(self, known: Plan, parts: Sequence[Part], scenario: int) -> Floats:
        """No train in a better plan costs more than the known plan, less what the other parts must cost."""
        others = sum(part.bound for part in parts)
        most = np.full(known.problems[scenario].size, known.cost - others)
        for part in parts:
            most[part.trains[scenario]] += part.bound
        return most * (1 + 1e-9)


def _longest_delay(plan: Plan) -> int:
    longest = 0
    for problem, paths in zip(plan.problems, plan.paths, strict=True):
        ends = np.arange(problem.size), problem.trains.last
        delay = (
            paths.arrival[ends] - problem.trains.earliest - problem.trains.running[ends] - problem.trains.dwell.sum(1)
        )
        longest = max(longest, int(delay.max(initial=0)))
    return longest


def cannot_run(choices: Choices, control: Control, seconds: float) -> bool:
    """Whether it is proven, in this time, that no allowed layout has a plan."""
    if any(not first_plan(choices, layout).unplaced for layout in choices.first_layouts()):
        return False
    exact = Exact(choices, control, control.should_stop, parameters={"stop_after_first_solution": True})
    return exact.prove(None, seconds).bound == math.inf
