"""Partial factorial designs: the few runs of a full factorial that pin down a second-order surface best."""

from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import ArrayLike


def second_order_terms(factors: int) -> int:
    return (factors + 1) * (factors + 2) // 2


def partial_factorial(candidates: ArrayLike, runs: int, given: int = 0) -> list[int]:
    """Choose rows of `candidates`, the first `given` among them, in the order of their worth.

    Each next run is the one whose response the runs so far predict worst, which is the greedy D-optimal design.
    """
    points = np.asarray(candidates, dtype=float)
    low, high = points.min(axis=0), points.max(axis=0)
    coded = ((2 * points - low - high) / np.where(high > low, high - low, 1))[:, high > low]
    columns = [np.ones(len(points)), *coded.T]
    terms = np.column_stack([a * b for a, b in combinations_with_replacement(columns, 2)])
    covariance = 1e3 * np.eye(terms.shape[1])
    chosen: list[int] = []
    while len(chosen) < min(runs, len(points)):
        variance = ((terms @ covariance) * terms).sum(axis=1)
        ranked = variance.round(5)  # symmetric runs tie, and rounding noise must not choose between them
        ranked[chosen] = -1
        best = len(chosen) if len(chosen) < given else int(ranked.argmax())
        gain = covariance @ terms[best]
        covariance -= np.outer(gain, gain) / (1 + variance[best])
        chosen.append(best)
    return chosen
