"""Each line's capacity in trains a day, against its share of second track (Shih 2017, figure 3.9)."""

from collections.abc import Mapping

from meetpass.simulator.outcome import Outcome
from meetpass.studies.expansion_comparison.factors import VOLUME
from meetpass.studies.expansion_comparison.layouts import Layout
from meetpass.studies.expansion_comparison.result import LayoutCapacity
from meetpass.studies.expansion_comparison.trials import Trials
from meetpass.studies.experiments.ladder import Ladder, climb

_MOST_TRAINS = 1000


def capacities(trials: Trials, today: Mapping[Layout, Outcome]) -> list[LayoutCapacity]:
    """Traffic grows at today's mix. There are none if every train has its own time."""
    levels = _levels(trials, next(iter(today.values())))
    if VOLUME not in trials.factors.today or not levels:
        return []
    ladders = {line: _ladder(trials, line) for line in today}
    every_levels = [{trials.kind: (level, trials.options.delay)} for level in levels]
    if not climb(trials.runner, "finding each line's capacity", list(ladders.values()), every_levels):
        return []
    return [
        LayoutCapacity(**line.columns, max_delay_per_100=level, **dict(ladder.crossing(own).capacity))
        for level, own in zip(levels, every_levels, strict=True)
        for line, ladder in ladders.items()
    ]


def _levels(trials: Trials, existing: Outcome) -> list[float]:
    if (given := trials.options.max_delays_per_100) is not None:
        return sorted(set(given))
    if existing.saturated(trials.kind) or not (delay := existing.delay(trials.kind)):
        return []
    return [float(f"{share * delay:.2g}") for share in (2 / 3, 1, 4 / 3)]


def _ladder(trials: Trials, line: Layout) -> Ladder:
    factors, replications = trials.factors, trials.options.replications
    return Ladder(
        lambda total, stream: trials.scenario((factors.today | {VOLUME: total}, line), replications, stream),
        fixed=factors.fixed_total,
        start=factors.today[VOLUME] - factors.fixed_total,
        most=min(_MOST_TRAINS, trials.most_trains),
    )
