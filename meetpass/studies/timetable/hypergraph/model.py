"""The CP-SAT model that both levels share: trains, the limits that they compete for, and a cost."""

import math
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntervalVar, LinearExpr

from meetpass.cpsat import run_solver
from meetpass.railway.plan import Status
from meetpass.studies.timetable.hypergraph.budget import Budget, GiveUp
from meetpass.studies.timetable.hypergraph.limits import Room
from meetpass.studies.timetable.hypergraph.runs import Path, Run
from meetpass.studies.timetable.hypergraph.variables import Terms, TrainVariables

# Costs become whole numbers with the dearest timetable at about this, far finer than any price is known.
_COST_RANGE = 1e10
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
        self.scale = _COST_RANGE / dearest if dearest else 1.0
        self._costs: list[LinearExpr] = []
        self._size = 0

    def add_train(self, run: Run, possible: list[int], *, priced: bool = True) -> TrainVariables:
        self.budget.check()
        train = TrainVariables(self.cp, run, possible)
        self.trains.append(train)
        self._size += sum(len(train.steps(use)) for use in self.room.limits.uses(run))
        if self._size > _MAX_SIZE:
            raise GiveUp
        for span, extra in train.extras if priced else []:
            # Even free time lost costs the least there is, so that no train waits for nothing.
            self._costs.append(max(1, round(span.price * self.scale)) * extra)
        return train

    def charge(self, price: float, amount: Any) -> None:
        self._costs.append(round(price * self.scale) * amount)

    def charge_each(self, prices: list[float], literals: list[cp_model.IntVar]) -> None:
        self._costs.append(LinearExpr.weighted_sum(literals, [round(price * self.scale) for price in prices]))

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

    def solve(self, parameters: dict[str, Any]) -> Answer:
        budget = self.budget
        budget.check()
        self.cp.minimize(LinearExpr.sum(self._costs))
        solver, code = run_solver(self.cp, budget.control, seconds=budget.remaining_s, seed=budget.seed, **parameters)
        status = _STATUS.get(code, "unknown")
        if status not in ("optimal", "feasible"):
            return Answer(status, math.inf if status == "infeasible" else 0.0, [])
        bound = max(0.0, solver.best_objective_bound / self.scale)
        return Answer(status, bound, [train.path(solver) for train in self.trains])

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
