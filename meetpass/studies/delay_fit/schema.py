"""The request and result of a `delay-fit`."""

from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from meetpass.documents import Output, Request, Result
from meetpass.studies.regression.cells import Row, Rows, spelt_as
from meetpass.studies.regression.formula import DelayFormula
from meetpass.studies.regression.observations import read_observations
from meetpass.studies.regression.schema import FitEquation, FitEquationTerm, FitProfilePoint, FitTerm


class DelayFitOptions(DelayFormula):
    observations: list[Row] = Field(max_length=20_000)
    """Your records or simulated runs, one a row. Columns that are not named here are ignored."""
    predict: list[Row] = Field(default_factory=list, max_length=5_000)
    """Each needs a value for every column of numbers and of labels."""
    quantiles: list[Annotated[float, Field(strict=True, ge=0.01, le=0.99)]] = Field(default_factory=list, max_length=9)
    """Shares from 0 to 1, to fit as well as the mean. For 0.9, it gives the value that nine in ten stay within."""
    confidence: Annotated[float, Field(strict=True, ge=0.5, le=0.999)] = 0.95
    """How often the range around a prediction should hold the truth: 0.95 is 95%."""
    folds: Annotated[int, Field(strict=True, ge=2, le=500)] = 10
    """The rows are dealt into this many groups, and each is predicted from the others, to measure the real error."""

    @cached_property
    def observed(self) -> Rows:
        """The observations, with their columns spelt as the options spell them. The result spells them so too."""
        return spelt_as(self.observations, [self.response, *self.columns])

    @cached_property
    def cases(self) -> Rows:
        return spelt_as(self.predict, self.columns)

    @model_validator(mode="after")
    def _rows_can_be_fitted(self) -> Self:
        read_observations(self.observed, self).design.read(self.cases, "predict")
        return self


class DelayFitRequest(Request):
    """Find the equation that explains your records of delay, and predict other cases with it."""

    kind: Literal["delay-fit"]
    options: DelayFitOptions


class FitQuantileTerm(FitTerm):
    quantile: float


class FitQuantile(Output):
    quantile: float
    pseudo_r_squared: float
    share_at_or_below: float
    """Of the observations. It should be near the quantile."""


class FitColumn(Output):
    column: str
    centre: float
    minimum: float
    maximum: float


class FitCrossValidation(Output):
    """Errors on held-out rows, in the response's units. Every fold selects its terms afresh."""

    folds: int
    held_out_by: Literal["scenario", "row"]
    """`scenario`: rows that agree in every explaining column were held out together."""
    observations: int
    rmse: float
    mean_absolute_error: float
    r_squared: float
    interval_coverage: float
    """The share of held-out observations that fell inside their prediction interval."""


class FitPrediction(Output):
    row: int
    """Its index in `options.predict`."""
    inputs: str
    value: float
    """The mean response."""
    low: float
    high: float
    """`low` to `high` is the interval for one new observation."""
    mean_low: float
    mean_high: float
    """`mean_low` to `mean_high` is the interval for the mean."""
    outside_data: bool
    outside_reason: str | None


class FitQuantilePrediction(Output):
    row: int
    quantile: float
    value: float
    outside_data: bool


class FitResidual(Output):
    row: int
    """Its index in `options.observations`."""
    observed: float
    fitted: float
    residual: float
    held_out_prediction: float | None


class DelayFitResult(Result):
    kind: Literal["delay-fit"] = "delay-fit"
    response: str
    log_response: bool
    observations: int
    confidence: float
    r_squared: float
    """On the fitted scale, as is `adjusted_r_squared`: of the logarithm, for a log response."""
    adjusted_r_squared: float
    rmse: float
    """On the fitted rows, in the response's units. The cross-validated figure is the one to trust."""
    cross_validation: FitCrossValidation | None
    terms: list[FitTerm]
    columns: list[FitColumn]
    equations: list[FitEquation]
    equation_terms: list[FitEquationTerm]
    predictions: list[FitPrediction]
    quantile_fits: list[FitQuantile]
    quantile_terms: list[FitQuantileTerm]
    quantile_predictions: list[FitQuantilePrediction]
    residuals: list[FitResidual]
    profiles: list[FitProfilePoint]
