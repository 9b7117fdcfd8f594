"""The kind `conflict-screening`."""

import numpy as np

from meetpass.control import Control
from meetpass.railway.clock import clock
from meetpass.railway.units import DISTANCE_NAME
from meetpass.simulator.notes import run_warnings, saturation_warning
from meetpass.simulator.period import measured_days
from meetpass.simulator.runner import Runner, Scenario, warm_up
from meetpass.simulator.schema import running_types
from meetpass.studies.conflict_screening.batch import SCREEN
from meetpass.studies.conflict_screening.quantiles import INDICES, delay_quantiles
from meetpass.studies.conflict_screening.schema import ScreeningRequest, ScreeningResult, TrainConflicts, TypeConflicts
from meetpass.studies.conflict_screening.zones import profile, ranked_zones, zones_of

__all__ = ["run", "warm_up"]

MOST_TRAINS = 10_000
_MEASURES = [*INDICES, "delay_min"]


def run(request: ScreeningRequest, control: Control) -> ScreeningResult:
    corridor, traffic, options = request.corridor, request.traffic, request.options
    zones, days = zones_of(request), measured_days(traffic, options)
    runner = Runner(options, request.solver.seed, control)
    scenario = Scenario(corridor, traffic, options.replications)
    [outcome] = runner.run("screening", [scenario], SCREEN, zones=[[low, high] for _, low, high in zones])
    result = ScreeningResult(
        distance_unit=DISTANCE_NAME[corridor.units], effort=runner.effort, warnings=runner.warnings()
    )
    if not outcome.replications:
        return result
    result.zones = ranked_zones(corridor, zones, outcome.replications, days)
    result.profile = profile(corridor, outcome.replications, days)

    rows = [(one["number"], *row) for one in outcome.replications for row in one["rows"]]
    for name in running_types(traffic):
        if own := [row[4:] for row in rows if row[2] == name]:
            means = dict(zip(_MEASURES, np.mean(own, axis=0).round(3).tolist(), strict=True))
            result.train_types.append(TypeConflicts(id=name, trains=len(own), **means))
    result.trains = [
        TrainConflicts(
            replication=number + 1,
            train=train,
            type=kind,
            departure=clock(ready) if ready >= 0 else "-" + clock(-ready),
            **dict(zip(_MEASURES, measures, strict=True)),
        )
        for number, train, kind, ready, *measures in rows[:MOST_TRAINS]
    ]
    if len(rows) > MOST_TRAINS:
        result.warnings.append(f"Only the first {MOST_TRAINS:,} of the {len(rows):,} trains are listed and fitted.")
    result.warnings += saturation_warning([name for name in running_types(traffic) if outcome.saturated(name)])
    result.warnings += run_warnings(corridor, traffic, options)
    if options.quantiles and rows:
        control.report(stage="fitting")
        observations = [train.to_json() for train in result.trains]
        fitted = delay_quantiles(observations, result.train_types, options.quantiles, control.should_stop)
        result.quantile_terms, result.delay_quantiles = fitted.terms, fitted.by_type
        result.warnings += fitted.warnings
    return result
