"""Intervals for figures that rest on several scenarios with the same random trains."""

import numpy as np

from meetpass.engine.problem import Floats
from meetpass.simulator.outcome import Outcome, margin


def delays_leaving_out(outcome: Outcome, kind: str) -> Floats:
    """The type's delay over all the replications, and then without each in turn."""
    minutes, distance = outcome.minutes(kind), outcome.each(kind, "distance")
    with np.errstate(divide="ignore", invalid="ignore"):
        return 100 * (minutes.sum() - np.append(0, minutes)) / (distance.sum() - np.append(0, distance))


def jackknife(values: Floats) -> tuple[float, float | None]:
    """A figure and half its 95% interval, from its value over all the replications and without each in turn.

    A replication leaves every scenario at once, so draws that scenarios share are not counted as independent.
    """
    whole, without = float(values[0]), values[1:]
    return whole, margin((len(without) - 1) * without) if np.isfinite(without).all() else None
