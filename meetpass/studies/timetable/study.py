"""The kind `timetable`."""

from functools import partial

from meetpass.control import Control
from meetpass.studies.timetable.freight.search import passenger_room, plan_freight
from meetpass.studies.timetable.hypergraph.budget import Budget
from meetpass.studies.timetable.hypergraph.line import Line
from meetpass.studies.timetable.options import TimetableSweep
from meetpass.studies.timetable.passenger.riders import Profile
from meetpass.studies.timetable.passenger.search import PassengerPlan, plan_passengers
from meetpass.studies.timetable.passenger.service import services
from meetpass.studies.timetable.report import no_timetable, report
from meetpass.studies.timetable.schema import TimetableRequest, TimetableResult
from meetpass.studies.timetable.sweep import sweep_row, variant
from meetpass.studies.timetable.verifier.check import faults

# The rest of the time limit is for writing and verifying the result.
_SEARCH_SHARE = 0.95
_PASSENGER_SHARE = 0.7


def run(request: TimetableRequest, control: Control) -> TimetableResult:
    budget = Budget(control, request.solver.seed, control.time_limit_s * _SEARCH_SHARE)
    sweep = request.options.sweep
    # Most values of a sweep need far less than their share, so the request's own may take more than one.
    share = 1 if sweep is None else min(0.5, 2 / (len(sweep.values) + 1))
    result, passengers = _both_levels(request, budget.share(share))
    if sweep is not None:
        result = _add_sweep(request, sweep, result, passengers, budget)
    return result


def _both_levels(
    request: TimetableRequest, budget: Budget, passengers: PassengerPlan | None = None, stage: str = ""
) -> tuple[TimetableResult, PassengerPlan]:
    line = Line(request)
    profile = Profile(request.options.passenger, line.grid)
    if passengers is None:
        budget.control.report(stage=f"{stage}passenger trains", objective=None, bound=None)
        share = _PASSENGER_SHARE if request.traffic.trains else 1
        trains = request.options.passenger.trains_each_way
        passengers = plan_passengers(line, profile, services(line), trains, budget.share(share))
    if passengers.paths is None:
        return no_timetable(line, passengers), passengers
    budget.control.report(stage=f"{stage}freight trains", objective=None, bound=None)
    freight = [line.freight_run(train) for train in request.traffic.trains]
    placed = [(s.run, path) for s, paths in zip(passengers.services, passengers.paths, strict=True) for path in paths]
    room = passenger_room(line, placed, freight)
    result = report(room, profile, passengers, plan_freight(room, freight, budget))
    if found := faults(request, result):
        raise RuntimeError(f"The timetable breaks its own rules, and is withheld: {' '.join(found[:5])}")
    return result, passengers


def _add_sweep(
    request: TimetableRequest, sweep: TimetableSweep, own: TimetableResult, passengers: PassengerPlan, budget: Budget
) -> TimetableResult:
    values, result, before = sorted(set(sweep.values)), own, None
    for n, value in enumerate(values):
        budget.control.best = partial(TimetableResult.model_copy, result)
        budget.control.report(fraction=(n + 1) / (len(values) + 1))
        changed = variant(request, sweep.parameter, value)
        if changed == request:
            point = own
        elif budget.spent:
            point = TimetableResult(status="unknown", reason="The study stopped before it reached this value.")
        else:
            # The passenger level does not depend on freight.
            known = None if sweep.parameter == "trains_each_way" else passengers
            share = budget.share(min(1, 1.5 / (len(values) - n)))
            point, _ = _both_levels(changed, share, known, f"{sweep.parameter} {value:g}: ")
        warnings = [f"At {sweep.parameter} {value:g}: {text}" for text in point.warnings if text not in own.warnings]
        rows = [*result.sweep, sweep_row(value, point, before)]
        result, before = result.model_copy(update={"sweep": rows, "warnings": result.warnings + warnings}), point
    return result
