"""The kind `timetable`."""

from collections.abc import Callable

from meetpass.control import Control
from meetpass.studies.timetable.earlier import better, checkpoint_of, resumable
from meetpass.studies.timetable.hypergraph.budget import Budget
from meetpass.studies.timetable.levels import solve_levels
from meetpass.studies.timetable.passenger.search import PassengerPlan
from meetpass.studies.timetable.schema import TimetableRequest, TimetableResult
from meetpass.studies.timetable.sweep import Sweep

# The rest of the time limit is for writing and verifying the result.
_SEARCH_SHARE = 0.95


def run(request: TimetableRequest, control: Control) -> TimetableResult:
    budget = Budget(control, request.solver.seed, control.time_limit_s * _SEARCH_SHARE)
    sweep, saved = request.options.sweep, resumable(request, control.resume)
    if saved is not None:
        control.best = saved.model_copy
    if sweep is None:
        return _as_written(request, budget, saved)[0]
    if saved is not None and saved.sweep:
        return Sweep(request, sweep, saved, None, budget).run()
    # Most values of a sweep need far less than their share, so the request's own may take more than one.
    share = budget.share(min(0.5, 2 / (len(sweep.values) + 1)))
    own, passengers = _as_written(request, share, saved)
    return Sweep(request, sweep, own, passengers, budget).run(overrun_s=control.elapsed_s - share.ends_s)


def _as_written(
    request: TimetableRequest, budget: Budget, saved: TimetableResult | None
) -> tuple[TimetableResult, PassengerPlan | None]:
    if saved is not None and saved.status == "optimal":
        return saved, None

    def save(build: Callable[[], TimetableResult]) -> None:
        budget.control.best = lambda: better(build(), saved)

    result, passengers = solve_levels(request, budget, checkpoint_of(request, saved), save=save)
    return better(result, saved), passengers
