"""The CP-SAT model that both levels share: trains, the limits that they compete for, and a cost."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import CpModel, CpSolver, IntervalVar, LinearExpr

from meetpass.cpsat import run_solver
from meetpass.railway.plan import Status
from meetpass.studies.timetable.hypergraph.budget import Budget, GiveUp
from meetpass.studies.timetable.hypergraph.cost import Cost
from meetpass.studies.timetable.hypergraph.limits import Room
from meetpass.studies.timetable.hypergraph.runs import Path, Run
from meetpass.studies.timetable.hypergraph.variables import Terms, TrainVariables

# An optimum is exact to less than half a cent, and to this share of itself.
_PRECISION, _RELATIVE_PRECISION = 0.004, 1e-6
# For taking needless waits out of a timetable whose cost is settled.
_TIDY_SECONDS = 0.5
# Steps of limits that the trains could use. Beyond this a model needs gigabytes, and is not solved in useful time.
_MAX_SIZE = 1_500_000
# The linear relaxation is tight, and does far more for these models than clause learning does.
ONE_CORE: dict[str, Any] = {"workers": 1, "linearization_level": 2, "add_lp_constraints_lazily": False}
# For the passenger level, where presolve and cuts cost more than they save.
LEAN = ONE_CORE | {
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "max_presolve_iterations": 1,
    "root_lp_iterations": 100_000,
    "cut_level": 0,
}
ALL_CORES: dict[str, Any] = {
    "linearization_level": 2,
    "subsolvers": ["max_lp", "reduced_costs", "core", "pseudo_costs"],
}
_STATUS: dict[Any, Status] = {
    cp_model.OPTIMAL: "optimal",
    cp_model.FEASIBLE: "feasible",
    cp_model.INFEASIBLE: "infeasible",
}


@dataclass
class Answer:
    status: Status
    bound: float
    # One for each train of the model, if there is a solution.
    paths: list[Path | None]


class Model:
    def __init__(self, room: Room, budget: Budget, dearest: float) -> None:
        self.cp = cp_model.CpModel()
        self.room, self.budget = room, budget
        self.trains: list[TrainVariables] = []
        self.cost = Cost(dearest)
        # Time lost that has no price.
        self._idle: list[Any] = []
        self._held: list[Any] = []
        self._size = 0

    def add_train(self, run: Run, possible: list[int], *, priced: bool = True) -> TrainVariables:
        self.budget.check()
        train = TrainVariables(self.cp, run, possible)
        self.trains.append(train)
        self._size += sum(len(train.steps(use)) for use in self.room.limits.uses(run))
        if self._size > _MAX_SIZE:
            raise GiveUp
        for span, extra in train.extras if priced else []:
            self.charge_time(span.price, extra)
        return train

    def charge_time(self, price: float, steps: Any) -> None:
        self.cost.add(price, steps)
        if not price:
            self._idle.append(steps)

    def charge_each(self, prices: list[float], literals: list[cp_model.IntVar]) -> None:
        for price, literal in zip(prices, literals, strict=True):
            self.cost.add(price, literal)

    def hold_cost(self, limit: float, precision: float) -> None:
        """Keep all that was charged so far within a limit."""
        self.cost.keep_within(self.cp, limit, precision)
        self._held += self.cost.amounts

    def keep_within_limits(self) -> None:
        """Blocks, transitions and headways (3.1 to 3.4), and tracks where trains differ in what they may take."""
        users: dict[tuple[Hashable, int], dict[int, Terms]] = defaultdict(lambda: defaultdict(list))
        for n, train in enumerate(self.trains):
            self.budget.check()
            for use in self.room.limits.uses(train.run):
                for step in train.steps(use):
                    if terms := train.using(use, step):
                        users[use.limit, step][n] += terms
        written = set()
        for (limit, step), trains in users.items():
            if len(trains) > (left := int(self.room.left(limit)[step])):
                terms = [term for terms in trains.values() for term in terms]
                if (key := (left, *((literal.index, sign) for literal, sign in terms))) not in written:
                    self.budget.check()
                    written.add(key)
                    self.cp.add(LinearExpr.weighted_sum(*zip(*terms, strict=True)) <= left)
        for b in {span.block for train in self.trains for span in train.run.spans}:
            if self.room.limits.needs_track_choice(b):
                self._keep_one_train_a_track(b)

    def solve(self, parameters: dict[str, Any], given: Sequence[cp_model.IntVar] = ()) -> Answer:
        """The cheapest timetable in which the `given` literals hold. The model stays as it is, to be solved again."""
        self.budget.check()
        cp, digit, settled = self.cp.clone(), self.cost.split(), 0.0
        cp.add_bool_and(given)
        best, least, bound, proven = None, math.inf, 0.0, False
        while not proven:
            cp.minimize(digit.whole)
            solver, status = self._run(cp, self.budget.remaining_s, parameters)
            if status not in ("optimal", "feasible"):
                break
            bound = settled + max(0.0, solver.best_objective_bound) * digit.unit
            if (cost := self.cost.at(solver)) < least:
                best, least = solver, cost
            if status == "feasible":
                break
            doubt, settled = digit.rest.at(solver), bound
            proven = doubt <= min(_PRECISION, _RELATIVE_PRECISION * cost)
            if not proven:
                _hint_again(cp, solver)
                digit = digit.near_least(cp, solver.value(digit.whole), doubt)
        if best is None:
            return Answer(status, math.inf if status == "infeasible" else 0.0, [])
        best = self._without_idle_waits(best)
        return Answer("optimal" if proven else "feasible", bound, [train.path(best) for train in self.trains])

    def _run(self, cp: CpModel, seconds: float, parameters: dict[str, Any]) -> tuple[CpSolver, Status]:
        solver, code = run_solver(cp, self.budget.control, seconds=seconds, seed=self.budget.seed, **parameters)
        return solver, _STATUS.get(code, "unknown")

    def _without_idle_waits(self, solver: CpSolver) -> CpSolver:
        """Leave all that has a price as it is, and lose the least time where that is free."""
        idle = LinearExpr.sum(self._idle)
        if not self._idle or not solver.value(idle) or self.budget.control.should_stop():
            return solver
        cp = self.cp.clone()
        for amount in (*self._held, *self.cost.amounts):
            cp.add(amount == solver.value(amount))
        _hint_again(cp, solver)
        cp.minimize(idle)
        tidier, status = self._run(cp, _TIDY_SECONDS, LEAN)
        return tidier if status in ("optimal", "feasible") and tidier.value(idle) < solver.value(idle) else solver

    def _keep_one_train_a_track(self, b: int) -> None:
        self.budget.check()
        cp, line = self.cp, self.room.limits.line
        block = line.blocks[b]
        on_track: list[list[IntervalVar]] = [
            [cp.new_fixed_size_interval_var(step, 1, "") for step in sorted(track.closed)] for track in block.tracks
        ]

        def take_one(run: Run, enters: Any, stays: Any, leaves: Any, absent: list[Any]) -> None:
            takes = {track: cp.new_bool_var("") for track in block.usable(run.way, run.length)}
            cp.add_exactly_one(*takes.values(), *absent)
            for track, literal in takes.items():
                on_track[track].append(cp.new_optional_interval_var(enters, stays, leaves, literal, ""))

        for run, path in self.room.placed:
            if (point := run.entry(b)) is not None:
                take_one(run, path[point], path[point + 2] - path[point], path[point + 2], [])
        for train in self.trains:
            if (point := train.run.entry(b)) is not None:
                enters, stays, leaves = (cp.new_int_var(0, line.grid.last, "") for _ in range(3))
                cp.add(enters == train.instant(point))
                cp.add(leaves == train.instant(point + 2))
                take_one(train.run, enters, stays, leaves, [~train.runs])
        for intervals in on_track:
            cp.add_no_overlap(intervals)


def _hint_again(cp: CpModel, solver: CpSolver) -> None:
    values = list(solver.response_proto.solution)[: len(cp.proto.variables)]
    cp.clear_hints()
    cp.proto.solution_hint.vars.extend(range(len(values)))
    cp.proto.solution_hint.values.extend(values)
