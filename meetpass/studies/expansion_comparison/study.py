"""The kind `expansion-comparison`."""

from collections.abc import Iterator, Mapping
from typing import Any

from meetpass.control import Control
from meetpass.problems import BadInput, Problem
from meetpass.railway.traffic import Traffic
from meetpass.railway.units import DISTANCE_NAME
from meetpass.simulator.line import refit
from meetpass.simulator.mix import RESPONSE
from meetpass.simulator.notes import run_warnings
from meetpass.simulator.outcome import Outcome
from meetpass.simulator.period import daily_trains, most_daily_trains, warm_up_days
from meetpass.simulator.runner import DISTRIBUTIONS, Runner, Scenario, warm_up
from meetpass.studies.expansion_comparison import analysis
from meetpass.studies.expansion_comparison.factors import Factors, Setting
from meetpass.studies.expansion_comparison.layouts import Layout, added_track, layouts
from meetpass.studies.expansion_comparison.result import ExpansionFit, ExpansionResult, Interaction, ReliabilityPoint
from meetpass.studies.expansion_comparison.schema import ExpansionRequest
from meetpass.studies.experiments.surface import fit_surface

__all__ = ["run", "warm_up"]

Cell = tuple[Setting, Layout, Outcome]


def run(request: ExpansionRequest, control: Control) -> ExpansionResult:
    lines, factors = layouts(request), Factors(request)
    kind, settings = factors.train_type, factors.design()
    traffics = [factors.traffic(setting) for setting in settings]
    # One warm-up for all, since the days drawn decide which trains run.
    pairs = [(line.corridor, traffic) for line in lines if not line.generated for traffic in traffics]
    days = max(warm_up_days(corridor, traffic, request.options) for corridor, traffic in pairs)
    options = request.options.model_copy(update={"warm_up_days": days})
    _require_room(lines, traffics, request.model_copy(update={"options": options}))
    runner = Runner(options, request.solver.seed, control)

    def simulate(stage: str, streams: range, lines: list[Layout], replications: int, **how: Any) -> list[list[Outcome]]:
        scenarios = [
            Scenario(line.corridor, refit(traffics[n], request.corridor, line.corridor), replications, n)
            for n in streams
            for line in lines
            if not control.should_stop()
        ]
        outcomes = runner.run(stage, scenarios, **how)
        runner.effort.complete &= len(outcomes) == len(streams) * len(lines)
        outcomes += [Outcome([])] * (len(streams) * len(lines) - len(outcomes))
        return [_on_the_same_trains(outcomes[n : n + len(lines)]) for n in range(0, len(outcomes), len(lines))]

    count = options.reliability_replications
    [today] = simulate("simulating today's traffic", range(1), lines, count, function=DISTRIBUTIONS, measure="total")
    result = ExpansionResult(distance_unit=DISTANCE_NAME[request.corridor.units], train_type=kind, effort=runner.effort)
    if not all(outcome.trains(kind) for outcome in today):
        result.warnings = runner.warnings() or [f"No '{kind}' train ran on a measured day. Simulate more days."]
        return result
    outcomes = dict(zip(lines, today, strict=True))
    result.ranking = analysis.ranking(outcomes, kind)
    result.layouts = list(analysis.layout_rows(outcomes, kind))
    result.added_track = [row for line in lines if line.generated for row in added_track(request.corridor, line)]
    result.reliability = [
        ReliabilityPoint(**line.columns, percent=percent, delay_per_100=delay)
        for line, outcome in outcomes.items()
        for percent, delay in outcome.percentiles(kind).items()
    ]

    varied = simulate("simulating the design", range(1, len(settings)), lines[1:], options.replications)
    cells = [
        (setting, line, outcome)
        for setting, row in zip(settings, [today[1:], *varied], strict=True)
        for line, outcome in zip(lines[1:], row, strict=True)
        if outcome.trains(kind)
    ]
    result.interactions = list(_interactions(cells, factors))
    result.observations = [
        setting | line.columns | {RESPONSE: round(outcome.delay(kind), 3)}
        for setting, line, outcome in cells
        if not outcome.saturated(kind)
    ]
    result.warnings = [*runner.warnings(), *_warnings(request, outcomes, kind, len(cells) - len(result.observations))]
    if runner.effort.complete:
        control.report(stage="fitting")
        _add_elasticities(result, lines[1:], factors, control)
    return result


def _require_room(lines: list[Layout], traffics: list[Traffic], request: ExpansionRequest) -> None:
    busiest, longest = max(traffics, key=daily_trains), max(lines, key=lambda line: len(line.corridor.locations))
    if daily_trains(busiest) > most_daily_trains(longest.corridor, busiest, request.options):
        message = f"The busiest traffic on '{longest.alternative}' is too many trains for one replication."
        raise BadInput(Problem("options.days", message, "Use fewer days and more replications."))


def _on_the_same_trains(outcomes: list[Outcome]) -> list[Outcome]:
    """A study cut short may have run more replications on one line than on another."""
    shared = set.intersection(*({one["number"] for one in outcome.replications} for outcome in outcomes))
    return [outcome.only(shared) for outcome in outcomes]


def _interactions(cells: list[Cell], factors: Factors) -> Iterator[Interaction]:
    for factor in factors.today:
        own = [cell for cell in cells if cell[0] | {factor: 0} == factors.today | {factor: 0}]
        for setting, line, outcome in sorted(own, key=lambda cell: cell[0][factor]):
            yield Interaction(
                **line.columns,
                factor=factor,
                value=round(setting[factor], 3),
                delay_per_100=round(outcome.delay(factors.train_type), 3),
                saturated=outcome.saturated(factors.train_type),
            )


def _add_elasticities(result: ExpansionResult, lines: list[Layout], factors: Factors, control: Control) -> None:
    numeric = list(factors.today)
    # With one line an alternative, the share of second track says no more than the alternative's name.
    if len(lines) > len(analysis.by_alternative(lines)):
        numeric.append(analysis.SHARE)
    if not result.observations:
        return
    try:
        surface = fit_surface(
            result.observations,
            numeric,
            ["alternative"],
            keep=[*numeric, "alternative"],
            should_stop=control.should_stop,
        )
    except BadInput as error:
        result.warnings.append(
            f"There are no elasticities, since delay could not be fitted. {error.problems[0].message}"
        )
        return
    if control.should_stop():
        result.effort.complete = False
        result.warnings.append("The study was cut short while fitting, so there are no elasticities.")
        return
    result.fit = ExpansionFit.model_validate(surface.summary)
    result.elasticities = list(analysis.elasticities(surface, lines, factors.today))


def _warnings(request: ExpansionRequest, today: Mapping[Layout, Outcome], kind: str, left_out: int) -> Iterator[str]:
    for line in today:
        if line.short:
            yield f"'{line.alternative}' ran out of places to build at {line.percent:g}% second track."
    if full := [f"{line.alternative} at {line.percent:g}%" for line, own in today.items() if own.saturated(kind)]:
        yield f"Today's traffic saturates {', '.join(full)}. Delay there depends on how many days are simulated."
    if left_out:
        yield f"{left_out} saturated scenarios were left out of the observations and the fit."
    yield from run_warnings(request.corridor, request.traffic, request.options)
