"""Delay as a function of a study's factors, by the regression of `delay-fit`."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from meetpass.simulator.mix import RESPONSE, varying
from meetpass.simulator.outcome import margin
from meetpass.studies.regression.cells import Rows
from meetpass.studies.regression.design import Array
from meetpass.studies.regression.formula import DelayFormula
from meetpass.studies.regression.model import DelayModel, fit_model
from meetpass.studies.regression.tables import equations
from meetpass.studies.regression.validation import cross_validate

_LEAST_HELD_OUT = 0.5


@dataclass(frozen=True)
class Surface:
    observed: Array
    model: DelayModel | None = None  # None where delay, or every factor, is constant
    cross_validated_rmse: float | None = None

    def predict(self, rows: Rows) -> tuple[Array, Array, Array]:
        """Mean delay, and the two ends of its 95% confidence interval."""
        if self.model is None:
            mean, half = np.full(len(rows), self.observed.mean()), margin(self.observed) or 0.0
            return mean, np.maximum(0, mean - half), mean + half
        found = self.model.predict(rows)
        return np.maximum(0, found.value), np.maximum(0, found.mean_low), np.maximum(0, found.mean_high)

    @property
    def held_out_r_squared(self) -> float | None:
        """The share of the variation that it predicts in observations that it has not seen."""
        return None if self.cross_validated_rmse is None else 1 - self.cross_validated_rmse**2 / self.observed.var()

    def doubts(self, subject: str) -> Iterator[str]:
        if (share := self.held_out_r_squared) is not None and share < _LEAST_HELD_OUT:
            yield (
                f"The fit to {subject} fails on held-out observations: it predicts {max(0, share):.0%} of their "
                "variation. More replications or observations may help."
            )

    @property
    def summary(self) -> dict[str, object]:
        return {
            "observations": len(self.observed),
            "log_response": bool(self.model and self.model.formula.log_response),
            "r_squared": self.model and round(self.model.r_squared, 4),
            "cross_validated_rmse": self.cross_validated_rmse,
        }

    def equation(self, headings: Mapping[str, str]) -> str:
        """`headings` are the user's own for some of the columns."""
        if self.model is None:
            return f"{headings.get(RESPONSE, RESPONSE)} = {self.observed.mean():.6g}"
        return equations(self.model, headings)[0][0].equation


def fit_surface(
    rows: Rows,
    numeric: Sequence[str],
    categorical: Sequence[str] = (),
    *,
    keep: Sequence[str] = (),
    log_response: bool | None = None,
    should_stop: Callable[[], bool] = lambda: False,
) -> Surface:
    """Factors that do not vary are left out. Raises `BadInput` if the rows cannot be fitted."""
    observed = np.array([row[RESPONSE] for row in rows], dtype=float)
    numeric, categorical = varying(rows, numeric), varying(rows, categorical)
    if not (numeric or categorical) or not varying(rows, [RESPONSE]):
        return Surface(observed)
    scales = [False] if observed.min() <= 0 else [True, False] if log_response is None else [log_response]
    fits = []
    for logarithm in scales:
        kept = [name for name in keep if name in (*numeric, *categorical)]
        formula = DelayFormula(
            response=RESPONSE, numeric=numeric, categorical=categorical, keep=kept, log_response=logarithm
        )
        model = fit_model(rows, formula, should_stop)
        if held := cross_validate(model.data, folds=5, should_stop=should_stop):
            # Relative, or the few largest delays would decide.
            error = float(np.mean(np.abs(held.errors) / (observed[held.rows] + 0.1 * observed.mean())))
            fits.append((error, Surface(observed, model, round(held.rmse, 3))))
        else:
            fits.append((np.inf, Surface(observed, model)))
    return min(fits, key=lambda fit: fit[0])[1]
