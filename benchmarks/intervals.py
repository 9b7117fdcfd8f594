"""The second baseline: rules 1 to 8 as a plain CP-SAT interval model, with CP-SAT's default settings."""

import time
from collections import defaultdict
from itertools import combinations, pairwise
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from meetpass.engine.compile import compile_problem
from meetpass.engine.problem import BARRED, NEVER, Problem
from meetpass.studies import parse_request

MOST_DELAY_S = 6 * 3600
"""Assumed, as such models do, so its bound holds only for plans that keep within it."""


class Run(NamedTuple):
    """One train on one section."""

    step: int
    soonest: int
    takes: int
    enters: Any
    from_siding: Any
    into_siding: Any


class IntervalModel:
    def __init__(self, problem: Problem) -> None:
        self.model, self.problem = cp_model.CpModel(), problem
        self.runs: dict[int, list[Run]] = defaultdict(list)
        self.stays: dict[tuple[int, int, int], list[Any]] = defaultdict(list)
        self.model.minimize(sum(self._train(train) for train in range(problem.size)))
        for section, runs in self.runs.items():
            self._section(section, runs)
        for stays in self.stays.values():
            self.model.add_no_overlap(stays)

    def _train(self, train: int) -> Any:
        """Its cost."""
        model, trains, route = self.model, self.problem.trains, self.problem.route(train)
        soonest, arrives, departures, sidings = int(trains.earliest[train]), None, [], []
        for node, ahead in pairwise(route):
            takes = int(trains.running[train, ahead] - trains.running[train, node])
            opens = max(trains.not_before[train, node], trains.opens[train, ahead] - takes)
            soonest = int(max(soonest + trains.dwell[train, node], opens))
            leaves = model.new_int_var(soonest, soonest + MOST_DELAY_S, "")
            sidings.append(0 if arrives is None else self._call(train, node, arrives, leaves))
            departures.append((min(node, ahead), soonest, takes, leaves))
            arrives, soonest = leaves + takes, soonest + takes
            if trains.closes[train, ahead] < NEVER:
                model.add(arrives <= int(trains.closes[train, ahead]))
        if trains.latest[train] < NEVER:
            model.add(departures[0][3] <= int(trains.latest[train]))
        for (section, *times), ends in zip(departures, pairwise([*sidings, 0]), strict=True):
            self.runs[section].append(Run(route.step, *times, *ends))
        late = model.new_int_var(0, soonest + MOST_DELAY_S, "")
        model.add(late >= arrives - int(trains.due[train]))
        return float(trains.weight[train]) * late

    def _call(self, train: int, node: int, arrives: Any, leaves: Any) -> Any:
        """Whether it takes a siding."""
        model, line, trains = self.model, self.problem.line, self.problem.trains
        dwell, stays = int(trains.dwell[train, node]), trains.stay[train, node].tolist()
        model.add(leaves >= arrives + dwell)
        on = {track: model.new_bool_var("") for track, stay in enumerate(stays) if track == 0 or stay != BARRED}
        model.add_exactly_one(on.values())
        if stays[0] != dwell:
            passes, on_time, held = (model.new_bool_var("") for _ in range(3))
            model.add_bool_or(passes, on_time, *[held] * (stays[0] != BARRED)).only_enforce_if(on[0])
            model.add(leaves == arrives + dwell).only_enforce_if(passes)
            model.add(leaves == int(trains.not_before[train, node])).only_enforce_if(on_time)
            model.add(leaves >= arrives + stays[0]).only_enforce_if(held)
        for track, taken in on.items():
            if track:
                model.add(leaves >= arrives + stays[track]).only_enforce_if(taken)
            if not line.yard[node]:
                gap = max(1, line.headway + line.turnout * (track > 0))
                own_main = self.problem.route(train).step if track == 0 and line.two_mains[node] else 0
                length = model.new_int_var(gap, 10**7, "")
                self.stays[node, track, own_main].append(
                    model.new_optional_interval_var(arrives, length, leaves + gap, taken, "")
                )
        return 1 - on[0]

    def _section(self, section: int, runs: list[Run]) -> None:
        model, line = self.model, self.problem.line
        for first, last, start, end in line.closures.tolist():
            for run in runs if first <= section <= last else ():
                before = model.new_bool_var("")
                model.add(run.enters + run.takes <= start).only_enforce_if(before)
                model.add(run.enters >= end).only_enforce_if(~before)
        if line.absolute_block:
            for steps in ((1,), (-1,)) if line.double[section] else ((1, -1),):
                blocks = [(run.enters, run.takes + line.headway) for run in runs if run.step in steps]
                model.add_no_overlap(model.new_fixed_size_interval_var(*block, "") for block in blocks)
        for one, other in combinations(runs, 2):
            opposing = one.step != other.step
            in_blocks = line.absolute_block and not (opposing and line.turnout)
            apart = (
                abs(one.soonest - other.soonest)
                > MOST_DELAY_S + max(one.takes, other.takes) + line.headway + line.turnout
            )
            if not (in_blocks or apart or (opposing and line.double[section])):
                one_first = model.new_bool_var("")
                self._behind(one, other, one_first)
                self._behind(other, one, ~one_first)

    def _behind(self, leader: Run, follower: Run, when: Any) -> None:
        headway, turnout, lag = self.problem.line.headway, self.problem.line.turnout, follower.enters - leader.enters
        if leader.step != follower.step:
            self.model.add(lag >= leader.takes + headway + turnout).only_enforce_if(when)
            return
        self.model.add(lag >= headway + turnout * follower.from_siding).only_enforce_if(when)
        self.model.add(lag + follower.takes - leader.takes >= headway + turnout * follower.into_siding).only_enforce_if(
            when
        )


class _FirstPlan(cp_model.CpSolverSolutionCallback):
    found_at: float | None = None

    def on_solution_callback(self) -> None:
        self.found_at = self.found_at or time.monotonic()


def solve_intervals(request: dict[str, Any], time_limit_s: float, threads: int, seed: int) -> dict[str, Any]:
    """Gives what `solve_big_m` gives. The limit and both times include building the model."""
    started, asked = time.monotonic(), parse_request(request)
    model = IntervalModel(compile_problem(asked.corridor, asked.traffic, asked.options.horizon)).model
    solver, first = cp_model.CpSolver(), _FirstPlan()
    solver.parameters.max_time_in_seconds = max(0.01, time_limit_s - (time.monotonic() - started))
    solver.parameters.num_workers, solver.parameters.random_seed = threads, seed
    status = solver.status_name(solver.solve(model, first)).lower()
    return {
        "status": status,
        "objective": solver.objective_value if first.found_at else None,
        "bound": None if status == "infeasible" else solver.best_objective_bound,
        "first_plan_s": first.found_at and first.found_at - started,
        "seconds": time.monotonic() - started,
    }
