"""Solve a problem with CP-SAT, giving it only the rules that its solutions turn out to break."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from meetpass.control import Control
from meetpass.cpsat import run_solver
from meetpass.engine.choices import Choices, Formulation, Plan
from meetpass.engine.orders.clashes import SAME_TRACK
from meetpass.engine.orders.sketch import graph_at, is_valid, paths_of
from meetpass.engine.orders.survey import all_clashes
from meetpass.engine.problem import NEVER, Floats, Ints, Paths, Problem
from meetpass.engine.proof.earliest import at_earliest_times
from meetpass.engine.proof.model.detail import Detail
from meetpass.engine.proof.model.logic import Logic, Value
from meetpass.engine.proof.model.objective import Objective, Subtotal, Term, proves
from meetpass.engine.proof.model.traffic import OutOfTime, TrafficModel
from meetpass.engine.search.plans import first_plan

# The models are small and many, so CP-SAT's costlier reasoning does not pay: it made them up to ten times slower.
_LEAN: dict[str, Any] = {
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "use_sat_inprocessing": False,
    "auto_detect_greater_than_at_least_one_of": False,
}
# Ways to search, each far quicker on some problems. The last suits sidings that may shift.
NO_LP = _LEAN | {"linearization_level": 0, "new_linear_propagation": False, "cp_model_presolve": False}
LIGHT_LP = _LEAN | {"linearization_level": 1, "cut_level": 0}
FULL_LP = _LEAN | {"linearization_level": 2, "cut_level": 0, "cp_model_presolve": False}

# Building a model holds the GIL, so a second way of searching only slows a first that is about to succeed.
SECOND_WAY_AFTER_S = 0.4

_NEAR_MISS_S = 60  # trains that come this close to clashing in a good plan will matter to its proof
_REACH_MARGIN_S, _REACH_WITH_NO_PLAN_S = 600, 4 * 3600


@dataclass(frozen=True)
class Part:
    """A bound already proven on the cost of some trains together with a share of the capital."""

    trains: Sequence[Ints]  # by scenario
    capital_weight: float
    bound: float
    parts: Sequence["Part"] = ()


@dataclass
class Outcome:
    plan: Plan | None = None  # valid and complete
    bound: float = 0.0  # infinite when there is no plan


@dataclass
class _Solution:
    line: Formulation
    models: list[TrafficModel]
    value: Value


@dataclass
class Exact:
    choices: Choices
    control: Control
    give_up: Callable[[], bool]
    seed: int = 0
    parameters: dict[str, Any] = field(default_factory=dict)
    detail: Detail = field(default_factory=Detail)  # on a line where nothing is built. It grows as clashes are found.

    _reach: int = 0  # where something is built: the most delay that is allowed for in pairing trains

    def prove(self, known: Plan | None, seconds: float, parts: Sequence[Part] = ()) -> Outcome:
        """The best plan and a bound that holds for the whole problem."""
        end, bound = time.monotonic() + seconds, 0.0
        known = known if known and not known.unplaced else None
        self._reach = _longest_delay(known) if known else _REACH_WITH_NO_PLAN_S
        if known and not self.choices.builds:
            self._add_near_misses(known.problems[0], known.paths[0])
        while True:
            proven, solution = self._solve(known, end, parts)
            bound = max(bound, proven)
            if solution is None or (known and proves(bound, known.cost)):
                return Outcome(None, bound)
            plan, learnt = self._check_with_works(solution) if self.choices.builds else self._check(solution)
            if plan or not learnt:
                return Outcome(plan, bound)

    def _add_near_misses(self, problem: Problem, paths: Paths) -> None:
        if graph := graph_at(problem, paths):
            graph = graph._replace(line=problem.line._replace(headway=problem.line.headway + _NEAR_MISS_S))
            clashes = all_clashes(graph)
            self.detail.add_clashes(graph, clashes[clashes["kind"] != SAME_TRACK])

    def _solve(self, known: Plan | None, end: float, parts: Sequence[Part]) -> tuple[float, _Solution | None]:
        def should_stop() -> bool:
            return self.give_up() or time.monotonic() > end

        choices, logic = self.choices, Logic(hinted=known is not None)
        line, models = choices.formulate(logic, known), []
        try:
            for n, tracks in enumerate(line.tracks):
                most_cost = _most_cost(known, parts, n) if known else np.full(tracks.problem.size, math.inf)
                detail = _whole_pairs(tracks.problem, self._reach) if choices.builds else self.detail
                hint = line.hints[n] if line.hints else None
                models.append(TrafficModel(logic, tracks, detail, most_cost, hint, should_stop))
        except OutOfTime:
            return 0.0, None

        whole = Part([np.arange(model.problem.size) for model in models], choices.capital_weight, 0.0, parts)
        objective = Objective(logic, _subtotal(whole, models, line), known.cost if known else None)
        if should_stop():
            return 0.0, None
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
            return 0.0 if known else math.inf, None
        solution = None if status == cp_model.UNKNOWN else _Solution(line, models, _reader(solver))
        return objective.cost(solver.best_objective_bound), solution

    def _check(self, solution: _Solution) -> tuple[Plan | None, bool]:
        """The solution as a plan if it breaks no rule, and else whether the next model will hold more."""
        (model,), size = solution.models, self.detail.size
        problem, solved = model.problem, model.read(solution.value)
        decided = np.zeros(solved.track.shape, bool)
        for train, journey in enumerate(model.journeys):
            decided[train, list(journey.calls)] = True
        unmoved = np.array([each.moved is not False and not solution.value(each.moved) for each in model.journeys])
        if graph := at_earliest_times(problem, solved, self.detail, decided, unmoved):
            clashes = all_clashes(graph, ~decided[graph.calls["train"], graph.calls["node"]])
            if len(clashes):
                self.detail.add_clashes(graph, clashes)
            else:
                plan = self.choices.plan((), [problem], [paths_of(problem, graph)])
                if proves(model.cost(solution.value), plan.cost):
                    return plan, False
        if self.detail.size > size:
            return None, True
        # Moving the times earlier broke a fine point, such as a dead heat. With every rule they need not be moved.
        if is_valid(problem, solved):
            return self.choices.plan((), [problem], [solved]), False
        self.detail.add_whole(problem, list(self.detail.sections))
        if self.detail.size == size and (graph := graph_at(problem, solved)):
            self.detail.add_clashes(graph, all_clashes(graph))
        return None, self.detail.size > size

    def _check_with_works(self, solution: _Solution) -> tuple[Plan | None, bool]:
        """The model's nodes are not the layout's, so it has a pair of trains all along the line or not at all."""
        layout = solution.line.layout(solution.value)
        problems = self.choices.problems(layout)
        paths = [solution.line.on_layout(model.read(solution.value), solution.value) for model in solution.models]
        if all(map(is_valid, problems, paths)):
            return self.choices.plan(layout, problems, paths), False
        before = sum(len(_near_pairs(problem, self._reach)) for problem in problems)
        delay = _longest_delay(self.choices.plan(layout, problems, paths))
        self._reach = max(self._reach, delay + _REACH_MARGIN_S)
        return None, sum(len(_near_pairs(problem, self._reach)) for problem in problems) > before


def _reader(solver: cp_model.CpSolver) -> Value:
    return lambda expression: expression if isinstance(expression, int) else solver.value(expression)


def _subtotal(part: Part, models: Sequence[TrafficModel], line: Formulation) -> Subtotal:
    terms = []
    for scenario, model in enumerate(models):
        own = set(part.trains[scenario].tolist()).difference(*(each.trains[scenario].tolist() for each in part.parts))
        terms += [term for train in sorted(own) for term in model.terms(train)]
    share = part.capital_weight - sum(each.capital_weight for each in part.parts)
    if share > 1e-9 * part.capital_weight:
        terms += [Term(term.price * share, term.amount) for term in line.capital]
    return Subtotal(terms, [_subtotal(each, models, line) for each in part.parts], part.bound)


def _most_cost(known: Plan, parts: Sequence[Part], scenario: int) -> Floats:
    """No train in a better plan costs more than the known plan, less what the parts that it is not in must cost."""
    most = np.full(known.problems[scenario].size, known.cost * (1 + 1e-9))

    def take_off(siblings: Sequence[Part], trains: Ints) -> None:
        most[trains] -= sum(part.bound for part in siblings)
        for part in siblings:
            most[part.trains[scenario]] += part.bound
            take_off(part.parts, part.trains[scenario])

    take_off(parts, np.arange(len(most)))
    return most


def _alone(problem: Problem) -> Ints:
    """Each train's arrival if it leaves on time and waits for nothing."""
    trains = problem.trains
    return trains.earliest + trains.running[np.arange(problem.size), trains.last] + trains.dwell.sum(axis=1)


def _longest_delay(plan: Plan) -> int:
    return max(
        int((paths.arrival[np.arange(problem.size), problem.trains.last] - _alone(problem)).max(initial=0))
        for problem, paths in zip(plan.problems, plan.paths, strict=True)
    )


def _near_pairs(problem: Problem, reach: int) -> Ints:
    """Rows of two trains that share track, and would be on the line together if neither lost more than `reach`."""
    trains = problem.trains
    ends = _alone(problem) + min(reach, NEVER) + problem.line.headway + problem.line.turnout + 1
    low, high = np.minimum(trains.first, trains.last), np.maximum(trains.first, trains.last)
    near = (trains.earliest[:, None] < ends) & (low[:, None] < high)
    return np.argwhere(np.triu(near & near.T, 1))


def _whole_pairs(problem: Problem, reach: int) -> Detail:
    detail = Detail()
    detail.add_whole(problem, _near_pairs(problem, reach).tolist())
    return detail


def cannot_run(choices: Choices, control: Control, seconds: float) -> bool:
    """Whether it is proven, in this time, that no allowed layout has a plan."""
    if any(not first_plan(choices, layout).unplaced for layout in choices.first_layouts()):
        return False
    parameters = {"stop_after_first_solution": True}
    apart = [choices] if choices.builds else choices.by_scenario()
    exacts = (Exact(each, control, control.should_stop, parameters=parameters) for each in apart)
    return any(exact.prove(None, seconds / len(apart)).bound == math.inf for exact in exacts)
