"""Quantile regression on a fitted model's terms."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from statsmodels.regression.quantile_regression import QuantReg

from meetpass.studies.regression.cells import Rows
from meetpass.studies.regression.design import Array
from meetpass.studies.regression.model import DelayModel

_MOST_ITERATIONS = 1000


@dataclass(frozen=True)
class QuantileFit:
    quantile: float
    coefficients: Array
    # None where ties or too few rows leave it unknown.
    covariance: Array | None
    pseudo_r_squared: float
    share_at_or_below: float
    converged: bool


def fit_quantile(model: DelayModel, quantile: float) -> QuantileFit:
    matrix = model.design.matrix(model.data.values, model.terms)
    target = model.data.target
    # statsmodels' tolerances are absolute, so it is given columns and a response of size one.
    scale, spread = np.sqrt(np.mean(matrix**2, axis=0)), target.std()
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # what they warn of is checked below
        fit = QuantReg((target - target.mean()) / spread, matrix / scale).fit(
            q=quantile, max_iter=_MOST_ITERATIONS, p_tol=1e-5
        )
        covariance = fit.cov_params() * spread**2 / np.outer(scale, scale)
    coefficients = fit.params * spread / scale
    coefficients[0] += target.mean()
    residuals = target - matrix @ coefficients
    baseline = _loss(target - np.quantile(target, quantile, method="inverted_cdf"), quantile)
    known = np.isfinite(covariance).all() and (covariance.diagonal() > 0).all() and not model.exact
    return QuantileFit(
        quantile=quantile,
        coefficients=coefficients,
        covariance=covariance if known else None,
        pseudo_r_squared=max(0.0, 1 - _loss(residuals, quantile) / baseline),
        share_at_or_below=float(np.mean(residuals <= 1e-4 * spread)),
        converged=fit.iterations < _MOST_ITERATIONS,
    )


def predict_quantiles(model: DelayModel, fits: Sequence[QuantileFit], rows: Rows) -> Array:
    """One row for each row and one column for each fit, in the response's units."""
    fitted = model.matrix(rows) @ np.column_stack([fit.coefficients for fit in fits])
    # Separate fits can cross. Sorting them never takes the estimates further from the true quantiles.
    rank = np.argsort(np.argsort([fit.quantile for fit in fits]))
    return model.unlog(np.sort(fitted, axis=1)[:, rank])


def _loss(residuals: Array, quantile: float) -> float:
    return float(np.sum(residuals * (quantile - (residuals < 0))))
