"""The ranking, and the elasticity, interaction and reliability analyses (Shih 2017, sections 3.3.5 to 3.3.7)."""

import math
from collections.abc import Iterator, Mapping
from statistics import fmean, median
from typing import Any

import numpy as np

from meetpass.simulator.line import line_length
from meetpass.simulator.outcome import Outcome, interval, margin
from meetpass.studies.expansion_comparison.factors import Setting
from meetpass.studies.expansion_comparison.layouts import Layout
from meetpass.studies.expansion_comparison.result import AlternativeRank, Elasticity, LayoutDelay
from meetpass.studies.experiments.surface import Surface

SHARE = "second_track_percent"
ELASTICITY_STEP = 15  # percent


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


def elasticities(surface: Surface, layouts: list[Layout], today: Setting) -> Iterator[Elasticity]:
    """Equation 3.5, at today's traffic and each alternative's middle share of second track."""
    if (model := surface.model) is None:
        return
    for name, own in by_alternative(layouts).items():
        if name not in model.design.levels.get("alternative", [name]):
            continue
        middle: dict[str, Any] = today | {"alternative": name, SHARE: median(layout.percent for layout in own)}
        moves = [
            (factor, change)
            for factor in model.formula.numeric
            if factor != SHARE or len(own) > 1
            for change in (-ELASTICITY_STEP, ELASTICITY_STEP)
        ]
        rows = [middle | {factor: middle[factor] * (1 + change / 100)} for factor, change in moves]
        base, *moved = surface.predict([middle, *rows])[0].tolist()
        if base <= 0 or not moves:
            continue
        for (factor, change), delay, outside in zip(moves, moved, model.outside(rows), strict=True):
            yield Elasticity(
                alternative=name,
                factor=factor,
                change_percent=change,
                elasticity=round((delay / base - 1) / (change / 100), 3),
                outside_data=outside is not None,
            )
