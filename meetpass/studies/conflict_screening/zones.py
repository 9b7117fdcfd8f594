"""Conflicts by zone, ranked as places to build (Shih 2017, section 5.2.1)."""

from itertools import pairwise

import numpy as np

from meetpass.engine.problem import Floats
from meetpass.railway.corridor import Corridor
from meetpass.simulator.batch import Json
from meetpass.simulator.line import double_spans, passing_places, span
from meetpass.simulator.outcome import interval, margin
from meetpass.studies.conflict_screening.batch import BINS
from meetpass.studies.conflict_screening.schema import ConflictDensity, ScreeningRequest, ZoneConflicts

NamedZone = tuple[str, float, float]

_PROFILE_STEPS = 100


def zones_of(request: ScreeningRequest) -> list[NamedZone]:
    corridor = request.corridor
    return [(zone.id, zone.low, zone.high) for zone in request.options.zones] or [
        (f"{corridor.locations[a].id} – {corridor.locations[b].id}", *span(corridor, a, b))
        for a, b in pairwise(passing_places(corridor))
    ]


def ranked_zones(
    corridor: Corridor, zones: list[NamedZone], replications: list[Json], days: int
) -> list[ZoneConflicts]:
    daily = np.array([one["by_zone"] for one in replications]) / days  # by replication, meets or passes, and zone
    meets, passes = daily.mean(axis=0)
    totals = (meets + passes).round(3)
    edges, by_bin = _bins(corridor, replications, days)
    middles, counts = (edges[:-1] + edges[1:]) / 2, by_bin.sum(axis=0)
    places = np.array([corridor.locations[n].position for n in passing_places(corridor)])
    to_a_place = np.abs(middles[:, None] - places).min(axis=1)
    for low, high in double_spans(corridor):
        counts[(low <= middles) & (middles <= high)] = 0
    rows = []
    for n in np.argsort(-totals, kind="stable"):
        name, start, end = zones[n]
        least, most = interval(meets[n] + passes[n], margin(daily[:, :, n].sum(axis=1)))
        inside = (start <= middles) & (middles < end)
        rows.append(
            ZoneConflicts(
                rank=1 + int((totals > totals[n]).sum()),
                zone=name,
                start=start,
                end=end,
                conflicts_per_day=totals[n],
                low_conflicts_per_day=least,
                high_conflicts_per_day=most,
                meets_per_day=round(meets[n], 3),
                passes_per_day=round(passes[n], 3),
                conflicts_per_day_per_100=round(
                    100 * totals[n] / max(1e-6, min(end, edges[-1]) - max(start, edges[0])), 3
                ),
                best_position=_best_position(middles[inside], counts[inside], to_a_place[inside]),
            )
        )
    return rows


def profile(corridor: Corridor, replications: list[Json], days: int) -> list[ConflictDensity]:
    edges, by_bin = _bins(corridor, replications, days)
    meets, passes = by_bin.reshape(2, _PROFILE_STEPS, -1).sum(axis=2).round(4)
    return [
        ConflictDensity(start=start, end=end, meets_per_day=meets[n], passes_per_day=passes[n])
        for n, (start, end) in enumerate(pairwise(edges[:: BINS // _PROFILE_STEPS].round(4)))
    ]


def _bins(corridor: Corridor, replications: list[Json], days: int) -> tuple[Floats, Floats]:
    edges = np.linspace(*span(corridor, 0, -1), BINS + 1)
    return edges, np.mean([one["by_bin"] for one in replications], axis=0) / days


def _best_position(middles: Floats, counts: Floats, to_a_place: Floats) -> float | None:
    """The siding that most shortens the way from each conflict to a place where it can be resolved."""
    saved = np.maximum(0, to_a_place - np.abs(middles[:, None] - middles)) @ counts
    return round(float(middles[saved.argmax()]), 2) if saved.any() else None
