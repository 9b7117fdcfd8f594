"""The ranking of the alternatives, and each line's delay and saving, under today's traffic."""

import math
from collections.abc import Iterator, Mapping
from statistics import fmean

import numpy as np

from meetpass.simulator.line import line_length
from meetpass.simulator.outcome import Outcome, interval, margin
from meetpass.studies.expansion_comparison.layouts import Layout
from meetpass.studies.expansion_comparison.result import AlternativeRank, LayoutDelay

SHARE = "second_track_percent"


def by_alternative(layouts: list[Layout]) -> dict[str, list[Layout]]:
    grouped: dict[str, list[Layout]] = {}
    for layout in layouts:
        grouped.setdefault(layout.alternative, []).append(layout)
    return grouped


def ranking(outcomes: Mapping[Layout, Outcome], kind: str) -> list[AlternativeRank]:
    """Differences are taken replication by replication, so the luck of the traffic cancels out."""
    groups = by_alternative(list(outcomes))
    delay = {name: fmean(outcomes[layout].delay(kind) for layout in own) for name, own in groups.items()}
    luck = {
        name: np.mean([outcomes[layout].deviations(kind) for layout in own], axis=0) for name, own in groups.items()
    }
    order = sorted(groups, key=delay.__getitem__)
    rows = []
    for name in order:
        behind, half = delay[name] - delay[order[0]], margin(luck[name] - luck[order[0]])
        rows.append(
            AlternativeRank(
                rank=1 + sum(other < delay[name] for other in delay.values()),
                alternative=name,
                delay_per_100=round(delay[name], 3),
                behind_best_per_100=round(behind, 3),
                clearly_behind_best=None if half is None else behind > half,
            )
        )
    return rows


def layout_rows(outcomes: Mapping[Layout, Outcome], kind: str) -> Iterator[LayoutDelay]:
    existing, before = next(iter(outcomes.items()))
    for layout, outcome in outcomes.items():
        saved, percentiles = before.delay(kind) - outcome.delay(kind), outcome.percentiles(kind)
        low_saved, high_saved = interval(saved, margin(before.deviations(kind) - outcome.deviations(kind)), -math.inf)
        low, high = outcome.delay_interval(kind)
        track, track_before = (own.percent * line_length(own.corridor) / 100 for own in (layout, existing))
        yield LayoutDelay(
            **layout.columns,
            added_track=round(track - track_before, 1),
            delay_per_100=round(outcome.delay(kind), 3),
            low_delay_per_100=low,
            high_delay_per_100=high,
            saved_per_100=round(saved, 3),
            low_saved_per_100=low_saved,
            high_saved_per_100=high_saved,
            median_delay_per_100=percentiles[50],
            p90_delay_per_100=percentiles[90],
            p95_delay_per_100=percentiles[95],
            saturated=outcome.saturated(kind),
        )
