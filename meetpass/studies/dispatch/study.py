"""The kind `dispatch`."""

import math
from functools import partial

import numpy as np

from meetpass.control import Control
from meetpass.engine.checked import check, checking_time, rule_warnings, show_progress, standing
from meetpass.engine.choices import Choices, Plan
from meetpass.engine.compile import compile_problem
from meetpass.engine.problem import empty_paths
from meetpass.engine.reasons import reason
from meetpass.engine.search.plans import tidied
from meetpass.engine.search_state import SearchState
from meetpass.engine.solve import Search
from meetpass.engine.timetable import to_paths
from meetpass.engine.warm import warm_up
from meetpass.railway.clock import clock
from meetpass.railway.plan import Status
from meetpass.railway.report_running import running_table
from meetpass.studies.dispatch.changes import changes, replanned
from meetpass.studies.dispatch.live import closure_warnings, with_past
from meetpass.studies.dispatch.schema import DispatchRequest, DispatchResult

__all__ = ["run", "warm_up"]


def run(request: DispatchRequest, control: Control) -> DispatchResult:
    corridor, traffic, horizon = request.corridor, request.traffic, request.options.horizon
    problem, ids = compile_problem(corridor, traffic, horizon), [train.id for train in traffic.trains]
    previous = to_paths(corridor, ids, problem, request.previous.timetable if request.previous else [])
    problem, assumed = with_past(request, problem, previous)
    warnings, sketches = rule_warnings(corridor) + assumed, [previous] if request.previous else []
    if isinstance(control.resume, DispatchResult):
        sketches.append(to_paths(corridor, ids, problem, control.resume.timetable))

    def on_change(state: SearchState, improved: bool) -> None:
        if improved and state.plan:
            control.best = partial(_result, request, state.plan, state.status, state.bound, warnings)
        show_progress(state)

    control.report(stage="dispatching")
    search = Search(Choices([problem]), control, request.solver.seed, on_change)
    # A train that is running cannot hurry, so one that is bound to miss a window settles the matter.
    starts = np.arange(problem.size), problem.trains.start
    too_late = np.flatnonzero(empty_paths(problem).arrival[starts] > problem.trains.closes[starts])
    if len(too_late):
        search.raise_bound(math.inf, {0: too_late[:1]})
    else:
        search.start(((), [sketch]) for sketch in sketches)
        search.run(control.remaining_s - checking_time([problem]))
    if search.plan:
        return _result(request, search.plan, search.status, search.bound, warnings)
    why = reason(search, corridor, [traffic], horizon, control.remaining_s / 2)
    return DispatchResult(status=search.status, reason=why, bound=search.proven_bound, warnings=warnings)


def _result(request: DispatchRequest, plan: Plan, status: Status, bound: float, warnings: list[str]) -> DispatchResult:
    problem, options = plan.problems[0], request.options
    plan = tidied(Choices([problem]), plan)
    now = clock(problem.line.now) if options.now else None
    checked = check(request.corridor, request.traffic, problem, plan.paths[0], options.horizon, now)
    report, previous = checked.report, request.previous.timetable if request.previous else []
    report.cost.change = options.change_cost * replanned(previous, checked.timetable, problem.line.now)
    return DispatchResult(
        status=status,
        **standing(status, bound, plan.cost, report.cost.total),
        **dict(report),
        timetable=checked.timetable,
        running_times=running_table(request.corridor, request.traffic),
        changes=changes(previous, checked.timetable) if request.previous else [],
        warnings=[*warnings, *closure_warnings(request, checked.timetable, problem.line.now)],
    )
