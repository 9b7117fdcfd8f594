"""Cross-validation of the whole procedure: each fold selects its own terms, without the rows it is to predict."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from meetpass.studies.regression.design import Array
from meetpass.studies.regression.model import LARGEST_LOG, leverages, smearing
from meetpass.studies.regression.observations import Observations
from meetpass.studies.regression.selection import Candidates, select


@dataclass(frozen=True)
class HeldOut:
    folds: int
    unit: Literal["scenario", "row"]
    # The rows that were held out, and for each its prediction and whether its interval held the observation.
    rows: NDArray[np.intp]
    predicted: Array
    errors: Array
    covered: NDArray[np.bool_]

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean(self.errors**2)))


def cross_validate(
    data: Observations,
    folds: int = 10,
    seed: int = 0,
    confidence: float = 0.95,
    should_stop: Callable[[], bool] = lambda: False,
) -> HeldOut | None:
    """None if it was stopped, or if a fold leaves too few rows to fit."""
    # Centring on all the rows leaks nothing: under the hierarchy, predictions do not depend on the centre.
    candidates = Candidates(data)
    unit, fold_of = _deal(data, folds, seed)
    predicted, covered = np.zeros(len(data)), np.zeros(len(data), dtype=bool)
    dealt = np.unique(fold_of[fold_of >= 0])
    for fold in dealt:
        held = fold_of == fold
        training = candidates.table[~held]
        gram = training.T @ training
        used = candidates.columns(select(candidates, gram, len(training), should_stop))
        freedom = len(training) - len(used)
        if should_stop() or freedom < 1:
            return None
        inverse = np.linalg.inv(gram[np.ix_(used, used)])
        weights = inverse @ (training[:, used].T @ data.target[~held])
        residuals = data.target[~held] - training[:, used] @ weights
        matrix = candidates.table[held][:, used]
        fitted = matrix @ weights
        spread = np.sqrt(residuals @ residuals / freedom * (1 + leverages(matrix, inverse)))
        margin = stats.t.ppf((1 + confidence) / 2, freedom) * spread + 1e-9 * data.target.std()
        covered[held] = np.abs(data.target[held] - fitted) <= margin
        if data.formula.log_response:
            fitted = np.exp(np.minimum(fitted + np.log(smearing(residuals)), LARGEST_LOG))
        predicted[held] = fitted
    rows = np.flatnonzero(fold_of >= 0)
    if not len(rows):
        return None
    return HeldOut(len(dealt), unit, rows, predicted[rows], (data.response - predicted)[rows], covered[rows])


def _deal(data: Observations, folds: int, seed: int) -> tuple[Literal["scenario", "row"], NDArray[np.intp]]:
    """Each row's fold, or -1 for a row that every fold needs because it alone shows some level."""
    # Replications of a scenario leave together: otherwise each would be predicted from its twins.
    _, groups = np.unique(np.column_stack(list(data.values.values())), axis=0, return_inverse=True)
    groups = groups.ravel()
    by_scenario = groups.max() + 1 >= 2 * sum(map(data.design.width, data.main_terms))
    if not by_scenario:
        groups = np.arange(len(data))
    _, first_rows = np.unique(groups, return_index=True)
    levels = [data.values[name][first_rows] for name in data.formula.categorical]
    # Dealing level by level spreads each over the folds.
    order = np.lexsort([np.random.default_rng(seed).random(len(first_rows)), *levels])
    fold_of = np.empty(len(order), dtype=np.intp)
    fold_of[order] = np.arange(len(order)) % folds
    for level_of in levels:
        fold_of[np.bincount(level_of)[level_of] == 1] = -1
    return "scenario" if by_scenario else "row", fold_of[groups]
