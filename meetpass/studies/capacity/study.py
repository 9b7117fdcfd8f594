"""The kind `capacity`."""

from collections.abc import Iterator

from meetpass.control import Control
from meetpass.problems import BadInput, Problem
from meetpass.railway.units import DISTANCE_NAME
from meetpass.simulator.outcome import Outcome
from meetpass.simulator.runner import Runner, warm_up
from meetpass.studies.capacity import tables
from meetpass.studies.capacity.columns import PASSENGERS, VOLUME
from meetpass.studies.capacity.experiment import Experiment
from meetpass.studies.capacity.limits import Curves, Window
from meetpass.studies.capacity.observations import of_type
from meetpass.studies.capacity.result import CapacityAtMix, CapacityResult, TypeFit
from meetpass.studies.capacity.schema import CapacityRequest
from meetpass.studies.capacity.space import Mix, Space
from meetpass.studies.capacity.warnings import capacity_warnings
from meetpass.studies.capacity.what_if import what_if_rows
from meetpass.studies.experiments.surface import Surface, fit_surface
from meetpass.studies.regression.cells import Rows

__all__ = ["run", "warm_up"]

_ROUNDS = 4
# A check that is further off than this joins the observations, and the answer is found and checked again.
_CLOSE_ENOUGH = 0.1


def run(request: CapacityRequest, control: Control) -> CapacityResult:
    space, own_rows = Space(request), request.options.observed_rows
    runner = Runner(request.options, request.solver.seed, control)
    experiment = Experiment(space, runner) if request.corridor else None
    if experiment and own_rows is None:
        experiment.run_design()
    rows = own_rows or (experiment.observations if experiment else [])
    for round_number in range(1, _ROUNDS + 1):
        control.report(stage="fitting")
        windows = _observed_windows(space, rows) if own_rows or not experiment else experiment.covered()
        try:
            surfaces = dict(_fit(space, rows, control))
        except BadInput as error:
            return _no_answer(space, runner, error.problems[0].message)
        runner.effort.complete &= not control.should_stop()
        curves = {mix: Curves(space, surfaces, mix, windows[mix]) for mix in space.mixes}
        checks: dict[Mix, Outcome] = {}
        if experiment is None:
            break
        limits = {mix: own.limit for mix, own in curves.items()}
        points = [(mix, total) for mix, own in curves.items() if (total := own.to_check) and total <= experiment.most]
        outcomes = experiment.simulate("checking the answers", points, 2 * request.options.replications)
        checks = {mix: outcome for (mix, _), outcome in zip(points, outcomes, strict=True) if outcome.replications}
        if own_rows or round_number == _ROUNDS or not runner.effort.complete:
            break
        errors = [tables.check_error(space, curves[mix], check) or 0 for mix, check in checks.items()]
        ends = experiment.widen(limits)
        if not ends and max(errors, default=0) <= _CLOSE_ENOUGH and experiment.covered() == windows:
            break
        at_ends = experiment.simulate("simulating a wider range", ends, request.options.replications)
        if not runner.effort.complete:
            break
        experiment.observe([*points, *ends], [*outcomes, *at_ends])

    mixes = {mix: tables.mix_row(space, curves, mix, surfaces, checks.get(mix)) for mix in space.mixes}
    today, percent = curves[space.today], request.options.sensitivity_percent
    what_if = what_if_rows(space, runner, today.limit.trains_per_day)
    return _result(space, runner, mixes[space.today]).model_copy(
        update={
            "train_types": list(tables.type_rows(space, today, checks.get(space.today))),
            "mixes": list(mixes.values()),
            "profiles": [row for own in curves.values() for row in tables.profile_rows(own)],
            "sensitivity": [row for own in curves.values() for row in tables.sensitivity_rows(own, percent)],
            "what_if": what_if,
            "delay_curves": list(tables.curve_rows(today)),
            "fits": [_fit_row(request, name, surface) for name, surface in surfaces.items()],
            "observations": experiment.observations if experiment else [],
            "warnings": [*runner.warnings(), *capacity_warnings(space, mixes, surfaces, experiment)],
        }
    )


def _fit(space: Space, rows: Rows, control: Control) -> Iterator[tuple[str, Surface]]:
    options = space.request.options
    for name in space.levels:
        factors, own = [*space.factors, *options.other_factors], of_type(rows, name)
        if options.observations is None:
            if len({row[VOLUME] for row in own}) < 3:
                raise BadInput(Problem("", f"Too few runs of '{name}' had trains and left the line unsaturated.", ""))
            if not space.feels_freight(name):
                factors = [factor for factor in factors if factor == PASSENGERS]
        yield (
            name,
            fit_surface(own, factors, keep=factors, log_response=options.log_response, should_stop=control.should_stop),
        )


def _fit_row(request: CapacityRequest, name: str, surface: Surface) -> TypeFit:
    columns = request.options.columns
    equation = surface.equation(columns.headings_for(name) if columns else {})
    return TypeFit.model_validate({"type": name, "equation": equation} | surface.summary)


def _observed_windows(space: Space, rows: Rows) -> dict[Mix, Window | None]:
    """The volumes at which every type was observed, for each mix that lies among the observations."""
    windows: dict[Mix, Window | None] = {}
    by_type = {name: of_type(rows, name) for name in space.levels}
    ranges = {
        name: {
            factor: (min(row[factor] for row in own), max(row[factor] for row in own))
            for factor in space.row(space.today, 0)
        }
        for name, own in by_type.items()
    }
    for mix in space.mixes:
        seen = [ranges[name] for name in space.levels_at(mix)] or list(ranges.values())
        low, high = max(space.floor(mix), *(own[VOLUME][0] for own in seen)), min(own[VOLUME][1] for own in seen)
        inside = all(
            own[factor][0] - 1e-3 <= value <= own[factor][1] + 1e-3
            for own in seen
            for factor, value in space.row(mix, low).items()
        )
        windows[mix] = Window(low, high) if inside and low < high else None
    return windows


def _result(space: Space, runner: Runner, today: CapacityAtMix) -> CapacityResult:
    corridor, columns = space.request.corridor, space.request.options.columns
    units = corridor.units if corridor else columns.units if columns else None
    return CapacityResult(
        distance_unit=DISTANCE_NAME[units] if units else None,
        passenger_type=space.passenger_type,
        mix_type=space.mix_type,
        capacity=today,
        effort=runner.effort,
    )


def _no_answer(space: Space, runner: Runner, why: str) -> CapacityResult:
    message = f"Delay could not be fitted. {why} Try another range in options.trains_per_day, or more days."
    if not runner.effort.complete:
        message = "The study stopped before it had enough runs to fit."
    today = CapacityAtMix(**space.today._asdict(), status="unknown", message=message)
    return _result(space, runner, today).model_copy(update={"warnings": [*runner.warnings(), message]})
