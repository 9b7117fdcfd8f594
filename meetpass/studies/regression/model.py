"""The fitted model: coefficients, their covariance, and predictions with intervals."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import stats
from statsmodels.regression.linear_model import OLS

from meetpass.problems import BadInput, Problem
from meetpass.studies.regression.cells import Rows
from meetpass.studies.regression.design import Array, Term, Values
from meetpass.studies.regression.formula import DelayFormula
from meetpass.studies.regression.observations import SPARE, Observations, read_observations
from meetpass.studies.regression.selection import Candidates, select

# Keeps a wild extrapolation of a log fit, and its square, finite.
LARGEST_LOG = 300.0


@dataclass(frozen=True)
class Predictions:
    """In the response's units, one entry a row."""

    value: Array
    # Where one new observation will fall.
    low: Array
    high: Array
    # Where the mean of many will fall.
    mean_low: Array
    mean_high: Array


class DelayModel:
    """Least squares on the given terms. Coefficients are of centred columns, on the log scale for a log response."""

    def __init__(self, data: Observations, terms: list[Term]) -> None:
        self.data, self.terms = data, terms
        self.formula, self.design = data.formula, data.design
        matrix = self.design.matrix(data.values, terms)
        # Columns in very different units would otherwise look singular.
        scale = np.linalg.norm(matrix, axis=0)
        self.ols = OLS(data.target, matrix / scale, hasconst=True).fit(method="qr")
        self.coefficients: Array = self.ols.params / scale
        self._inverse: Array = self.ols.normalized_cov_params / np.outer(scale, scale)
        self.variance = float(self.ols.scale)
        self.covariance: Array = self._inverse * self.variance
        self.degrees_of_freedom = len(data) - len(scale)
        self.r_squared = max(0.0, float(self.ols.rsquared))
        self.smearing = smearing(self.ols.resid) if self.formula.log_response else 1.0
        self.ranges = {
            name: (float(data.values[name].min()), float(data.values[name].max())) for name in self.formula.numeric
        }

    @property
    def exact(self) -> bool:
        """Whether the residuals are only rounding, which leaves nothing to test a term against."""
        return self.r_squared > 1 - 1e-14

    def matrix(self, rows: Rows) -> Array:
        """`to_response(matrix(rows) @ coefficients)` is the predicted mean."""
        return self.design.matrix(self.design.read(rows, "predict"), self.terms)

    def to_response(self, fitted: Array) -> Array:
        """From the fitted scale to the mean in the response's units."""
        return self.unlog(fitted) * self.smearing

    def unlog(self, fitted: Array) -> Array:
        return np.exp(np.minimum(fitted, LARGEST_LOG)) if self.formula.log_response else fitted

    def critical_t(self, confidence: float) -> float:
        return float(stats.t.ppf((1 + confidence) / 2, self.degrees_of_freedom))

    def predict(self, rows: Rows, confidence: float = 0.95) -> Predictions:
        matrix = self.matrix(rows)
        fitted, leverage = matrix @ self.coefficients, leverages(matrix, self._inverse)
        of_mean, of_one = (self.critical_t(confidence) * np.sqrt(self.variance * (leverage + own)) for own in (0, 1))
        return Predictions(
            value=self.to_response(fitted),
            low=self.unlog(fitted - of_one),
            high=self.unlog(fitted + of_one),
            mean_low=self.to_response(fitted - of_mean),
            mean_high=self.to_response(fitted + of_mean),
        )

    def outside(self, rows: Rows) -> list[str | None]:
        """For each row, why it is outside the data, or None."""
        values = self.design.read(rows, "predict")
        remote = np.zeros(len(rows), dtype=bool)
        for terms, inverse, most in self._reach:
            remote |= leverages(self.design.matrix(values, terms), inverse) > most * (1 + 1e-6)
        unlike = "Each value is in range, but no observation is near this combination of them."
        return [self._beyond_range(values, n) or (unlike if remote[n] else None) for n in range(len(rows))]

    def _beyond_range(self, values: Values, row: int) -> str:
        return " ".join(
            f"{name} is {values[name][row]:g}; the observations run from {low:g} to {high:g}."
            for name, (low, high) in self.ranges.items()
            if not low - 1e-9 * (high - low) <= values[name][row] <= high + 1e-9 * (high - low)
        )

    @cached_property
    def _reach(self) -> list[tuple[list[Term], Array, float]]:
        """The greatest leverage among the observations: in this model, and in one that drops no column."""
        reach = []
        for terms in (self.terms, self.data.main_terms):
            matrix = self.design.matrix(self.data.values, terms)
            scale = np.linalg.norm(matrix, axis=0)
            inverse = np.linalg.inv((matrix / scale).T @ (matrix / scale)) / np.outer(scale, scale)
            reach.append((terms, inverse, float(leverages(matrix, inverse).max())))
        return reach


def leverages(matrix: Array, inverse: Array) -> Array:
    return np.maximum(0, ((matrix @ inverse) * matrix).sum(axis=1))


def smearing(log_residuals: Array) -> float:
    """Duan's factor. Undoing the logarithm alone would give the median, which is less than the mean delay."""
    return float(np.exp(np.minimum(log_residuals, LARGEST_LOG)).mean())


def fit_model(rows: Rows, formula: DelayFormula, should_stop: Callable[[], bool] = lambda: False) -> DelayModel:
    """Select terms and fit them. Raises `BadInput` for rows that cannot be fitted."""
    data = read_observations(rows, formula)
    candidates = Candidates(data)
    terms = select(candidates, candidates.gram, len(data), should_stop)
    if len(candidates.columns(terms)) + SPARE > len(data):
        message = f"There are too few observations ({len(data)}) to take every {formula.terms} term."
        raise BadInput(
            Problem("selection", message, "Set options.selection to `bic`, allow simpler terms, or add observations.")
        )
    return DelayModel(data, terms)
