"""The kind `expansion-comparison`."""

import math
from collections.abc import Iterator, Mapping
from itertools import product

from meetpass.control import Control
from meetpass.problems import BadInput
from meetpass.railway.units import DISTANCE_NAME
from meetpass.simulator.mix import RESPONSE
from meetpass.simulator.outcome import Outcome
from meetpass.simulator.runner import DISTRIBUTIONS, warm_up
from meetpass.studies.expansion_comparison import analysis
from meetpass.studies.expansion_comparison.capacities import capacities
from meetpass.studies.expansion_comparison.elasticities import elasticities
from meetpass.studies.expansion_comparison.layouts import Layout, added_track, layouts
from meetpass.studies.expansion_comparison.result import ExpansionFit, ExpansionResult, Interaction, ReliabilityPoint
from meetpass.studies.expansion_comparison.schema import ExpansionRequest
from meetpass.studies.expansion_comparison.trials import Trials
from meetpass.studies.expansion_comparison.warnings import comparison_warnings
from meetpass.studies.experiments.surface import fit_surface

__all__ = ["run", "warm_up"]


def run(request: ExpansionRequest, control: Control) -> ExpansionResult:
    lines, options = layouts(request), request.options
    trials = Trials(request, lines, control)
    kind, runner = trials.kind, trials.runner
    outcomes = trials.on_the_same_draws(
        "simulating today's traffic",
        [(trials.factors.today, line) for line in lines],
        options.reliability_replications,
        function=DISTRIBUTIONS,
    )
    unit = DISTANCE_NAME[request.corridor.units]
    result = ExpansionResult(distance_unit=unit, train_type=kind, delay=options.delay, effort=runner.effort)
    if not all(outcome.trains(kind) for outcome in outcomes):
        result.warnings = runner.warnings() or [f"No '{kind}' train ran on a measured day. Simulate more days."]
        return result
    today = dict(zip(lines, outcomes, strict=True))
    result.warnings = list(comparison_warnings(request, today, kind))
    result.ranking = analysis.ranking(today, kind)
    result.layouts = list(analysis.layout_rows(today, kind))
    result.added_track = [row for line in lines if line.generated for row in added_track(request.corridor, line)]
    result.reliability = [
        ReliabilityPoint(**line.columns, percent=percent, delay_per_100=delay)
        for line, outcome in today.items()
        for percent, delay in outcome.percentiles(kind).items()
    ]
    # What a planner wants most comes first, in case time runs out.
    result.capacities = capacities(trials, today)
    result.elasticities, left_out = elasticities(trials, today)
    if left_out:
        result.warnings.append(f"{left_out} elasticities are left out, where the line saturates or there is no delay.")
    result.interactions = list(_interactions(trials, today))
    _add_fit(result, trials, lines[1:], control)
    result.warnings[:0] = runner.warnings()
    return result


def _interactions(trials: Trials, today: Mapping[Layout, Outcome]) -> Iterator[Interaction]:
    """Every point has the same draws, so that a curve shows its factor and not the luck of the traffic."""
    options, kind = trials.options, trials.kind
    count = min(options.replications, options.reliability_replications)
    points = list(product(trials.factors.alone(), list(today)[1:]))
    moved = [(setting, line) for (_, setting), line in points if setting != trials.factors.today]
    outcomes = iter(trials.on_the_same_draws("simulating each factor alone", moved, count))
    for (factor, setting), line in points if trials.runner.effort.complete else []:
        outcome = today[line].only(range(count)) if setting == trials.factors.today else next(outcomes)
        if outcome.trains(kind):
            yield Interaction(
                **line.columns,
                factor=factor,
                value=round(setting[factor], 3),
                delay_per_100=round(outcome.delay(kind), 3),
                saturated=outcome.saturated(kind),
            )


def _add_fit(result: ExpansionResult, trials: Trials, lines: list[Layout], control: Control) -> None:
    """A regression takes its rows to be independent, so each has draws of its own."""
    cells, kind = list(product(trials.factors.design(), lines)), trials.kind
    # The fit pools the rows, so each needs fewer replications than a figure that stands alone.
    outcomes = trials.on_their_own_draws(
        "simulating factors together", cells, math.ceil(trials.options.replications / 2)
    )
    result.observations = [
        setting | line.columns | {RESPONSE: round(outcome.delay(kind), 3)}
        for (setting, line), outcome in zip(cells, outcomes, strict=True)
        if outcome.trains(kind) and not outcome.saturated(kind)
    ]
    if left_out := sum(outcome.saturated(kind) for outcome in outcomes):
        result.warnings.append(f"{left_out} saturated cases were left out of the observations and the fit.")
    if not result.observations or not result.effort.complete:
        return
    control.report(stage="fitting")
    numeric = list(trials.factors.today)
    # With one line an alternative, the share of second track says no more than the alternative's name.
    if len(lines) > len(analysis.by_alternative(lines)):
        numeric.append(analysis.SHARE)
    try:
        keep = [*numeric, "alternative"]
        surface = fit_surface(result.observations, numeric, ["alternative"], keep=keep, should_stop=control.should_stop)
    except BadInput as error:
        result.warnings.append(f"The observations could not be fitted. {error.problems[0].message}")
        return
    if control.should_stop():
        result.effort.complete = False
    else:
        result.fit = ExpansionFit.model_validate(surface.summary)
        result.warnings += surface.doubts("the observations")
