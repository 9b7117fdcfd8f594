"""Point elasticities of delay (Shih 2017, equation 3.5), from simulations that share their random draws."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
from scipy.interpolate import make_interp_spline

from meetpass.engine.problem import Floats
from meetpass.simulator.outcome import Outcome, interval
from meetpass.simulator.period import daily_trains, simulated_days
from meetpass.studies.expansion_comparison.analysis import SHARE, by_alternative
from meetpass.studies.expansion_comparison.factors import ELASTICITY_STEP
from meetpass.studies.expansion_comparison.layouts import Layout
from meetpass.studies.expansion_comparison.result import Elasticity
from meetpass.studies.expansion_comparison.trials import Trial, Trials
from meetpass.studies.experiments.jackknife import delays_leaving_out, jackknife

_MOST_CALLS = 4_000_000
_CALLS_TO_SET_UP = 1500  # what a replication costs before it dispatches anything


def elasticities(trials: Trials, today: Mapping[Layout, Outcome]) -> tuple[list[Elasticity], int]:
    """At each alternative's middle share of second track. Also how many were left out, for saturation or no delay."""
    kind, (existing, *built), moves = trials.kind, list(today), trials.factors.nudged()
    groups = {own[(len(own) - 1) // 2]: own for own in by_alternative(built).values()}
    cases = [(line, *move) for line in groups for move in moves]
    runs = [*((trials.factors.today, line) for line in groups), *((setting, line) for line, _, _, setting in cases)]
    outcomes = trials.on_the_same_draws(
        "finding what delay is sensitive to", runs if cases else [], _replications(trials, runs)
    )
    if not trials.runner.effort.complete:
        return [], 0
    before = dict(zip(groups, outcomes, strict=False))
    rows = [
        _row(line, factor, change, delays_leaving_out(after, kind) / delays_leaving_out(before[line], kind))
        for (line, factor, change, _), after in zip(cases, outcomes[len(groups) :], strict=True)
        if _is_steady(before[line], kind) and after.trains(kind) and not after.saturated(kind)
    ]
    left_out = len(cases) - len(rows)
    for line, own in groups.items():
        if len(own) > 1 and _is_steady(today[line], kind):
            steady = {other: today[other] for other in (existing, *own) if not today[other].saturated(kind)}
            rows += _by_share(line, steady, kind)
    order = [line.alternative for line in groups]
    return sorted(rows, key=lambda row: order.index(row.alternative)), left_out


def _replications(trials: Trials, runs: list[Trial]) -> int:
    """A small difference of two noisy delays needs many. Work is counted in calls, so any machine gives the same."""
    options, traffic = trials.runner.options, trials.request.traffic
    trains = daily_trains(traffic) * simulated_days(trials.request.corridor, traffic, options)
    calls = sum(_CALLS_TO_SET_UP + trains * len(line.corridor.locations) for _, line in runs)
    least = trials.options.reliability_replications
    return int(np.clip(_MOST_CALLS / calls, least, 4 * least))


def _is_steady(outcome: Outcome, kind: str) -> bool:
    """And has some delay, in more than one replication if there are several, for a change to be a share of."""
    delayed = int(np.count_nonzero(outcome.minutes(kind)))
    return delayed >= min(2, len(outcome.replications)) and not outcome.saturated(kind)


def _by_share(line: Layout, outcomes: Mapping[Layout, Outcome], kind: str) -> Iterator[Elasticity]:
    """Track comes in whole sidings, so delay is read off straight lines between the shares that were simulated."""
    delays = {own.percent: delays_leaving_out(outcome, kind) for own, outcome in outcomes.items()}
    if len(delays) < 2:
        return
    shares = sorted(delays)
    delay_at = make_interp_spline(shares, [delays[share] for share in shares], k=1, check_finite=False)
    for change in (-ELASTICITY_STEP, ELASTICITY_STEP):
        share = line.percent * (1 + change / 100)
        row = _row(line, SHARE, change, delay_at(share) / delays[line.percent])
        row.outside_data = not shares[0] <= share <= shares[-1]
        yield row


def _row(line: Layout, factor: str, change: float, ratios: Floats) -> Elasticity:
    elasticity, half = jackknife((ratios - 1) / (change / 100))
    low, high = interval(elasticity, half, -math.inf)
    return Elasticity(
        alternative=line.alternative,
        factor=factor,
        change_percent=change,
        elasticity=round(elasticity, 3),
        low=low,
        high=high,
        outside_data=False,
    )
