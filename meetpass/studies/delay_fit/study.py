"""The `delay-fit` study: fit, cross-validate and predict."""

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np

from meetpass.control import Control
from meetpass.problems import BadInput, Problem, refuse
from meetpass.studies.delay_fit.cautions import cautions, held_out_cautions
from meetpass.studies.delay_fit.schema import (
    DelayFitOptions,
    DelayFitRequest,
    DelayFitResult,
    FitColumn,
    FitCrossValidation,
    FitPrediction,
    FitQuantile,
    FitQuantilePrediction,
    FitQuantileTerm,
    FitResidual,
)
from meetpass.studies.regression import tables
from meetpass.studies.regression.cells import label
from meetpass.studies.regression.model import LARGEST_LOG, DelayModel, fit_model
from meetpass.studies.regression.quantiles import QuantileFit, fit_quantile, predict_quantiles
from meetpass.studies.regression.validation import HeldOut, cross_validate


def run(request: DelayFitRequest, control: Control) -> DelayFitResult:
    options = request.options
    control.report(stage="choosing the terms of the equation", fraction=0.0)
    try:
        model = fit_model(options.observed, options, control.should_stop)
        stopped_selecting = control.should_stop()
        predictions = _predictions(model, options)
    except BadInput as error:
        raise BadInput(*(problem.under("options") for problem in error.problems)) from None
    control.report(stage="testing the fit on rows left out", fraction=0.2)
    held_out = cross_validate(model.data, options.folds, request.solver.seed, options.confidence, control.should_stop)
    warnings = ["Stopped early: the selection of terms may be unfinished."] if stopped_selecting else []
    warnings += cautions(model)
    summary = _summary(model, held_out) if held_out else None
    if summary:
        warnings += held_out_cautions(model, summary.r_squared)
    else:
        why = "the study stopped first" if control.should_stop() else "there are too few observations to hold any out"
        warnings.append(f"There is no cross-validated error: {why}.")
    control.report(stage="fitting quantiles", fraction=0.7)
    quantiles = [fit_quantile(model, share) for share in sorted(set(options.quantiles)) if not control.should_stop()]
    warnings += [*_quantile_warnings(model, options, quantiles), *_prediction_warnings(model, predictions)]
    residuals = _residuals(model, held_out)
    equations, equation_terms = tables.equations(model)
    control.report(fraction=1.0)
    return DelayFitResult(
        warnings=warnings,
        response=options.response,
        log_response=options.log_response,
        observations=len(model.data),
        confidence=options.confidence,
        r_squared=model.r_squared,
        adjusted_r_squared=model.ols.rsquared_adj,
        rmse=np.sqrt(np.mean([row.residual**2 for row in residuals])),
        cross_validation=summary,
        terms=tables.term_rows(model),
        columns=[
            FitColumn(column=name, centre=model.design.centres[name], minimum=low, maximum=high)
            for name, (low, high) in model.ranges.items()
        ],
        equations=equations,
        equation_terms=equation_terms,
        predictions=predictions,
        quantile_fits=[FitQuantile.model_validate(asdict(fit)) for fit in quantiles],
        quantile_terms=[
            FitQuantileTerm(quantile=fit.quantile, **dict(row))
            for fit in quantiles
            for row in tables.coefficient_rows(model, fit.coefficients, fit.covariance)
        ],
        quantile_predictions=[
            FitQuantilePrediction(row=n, quantile=fit.quantile, value=value, outside_data=predictions[n].outside_data)
            for n, values in enumerate(predict_quantiles(model, quantiles, options.cases) if quantiles else [])
            for fit, value in zip(quantiles, values, strict=True)
        ],
        residuals=residuals,
        profiles=tables.profiles(model, options.confidence),
    )


def _predictions(model: DelayModel, options: DelayFitOptions) -> list[FitPrediction]:
    found = model.predict(options.cases, options.confidence)
    refuse(
        Problem(f"predict[{n}]", "It is too far outside the data to give a number.", "Check its values and units.")
        for n in np.flatnonzero(~(np.abs(found.high) < np.exp(LARGEST_LOG)))[:20]
    )
    return [
        FitPrediction(
            row=n,
            inputs=tables.describe({name: label(options.cases[n][name]) for name in options.columns}),
            outside_data=reason is not None,
            outside_reason=reason,
            **{name: column[n] for name, column in vars(found).items()},
        )
        for n, reason in enumerate(model.outside(options.cases))
    ]


def _residuals(model: DelayModel, held_out: HeldOut | None) -> list[FitResidual]:
    unseen = dict(zip(held_out.rows, held_out.predicted, strict=True)) if held_out else {}
    pairs = zip(model.data.response, model.to_response(model.ols.fittedvalues), strict=True)
    return [
        FitResidual(row=n, observed=seen, fitted=fitted, residual=seen - fitted, held_out_prediction=unseen.get(n))
        for n, (seen, fitted) in enumerate(pairs)
    ]


def _summary(model: DelayModel, held_out: HeldOut) -> FitCrossValidation:
    return FitCrossValidation(
        folds=held_out.folds,
        held_out_by=held_out.unit,
        observations=len(held_out.rows),
        rmse=held_out.rmse,
        mean_absolute_error=np.abs(held_out.errors).mean(),
        r_squared=max(-1e300, 1 - held_out.rmse**2 / float(model.data.response.var())),
        interval_coverage=held_out.covered.mean(),
    )


def _quantile_warnings(model: DelayModel, options: DelayFitOptions, fits: list[QuantileFit]) -> Iterator[str]:
    if len(fits) < len(set(options.quantiles)):
        yield "The study stopped before every quantile was fitted."
    for fit in fits:
        if not fit.converged:
            yield f"The fit of quantile {fit.quantile:g} did not settle, so its coefficients are approximate."
        if len(model.data) * min(fit.quantile, 1 - fit.quantile) < len(model.coefficients):
            yield f"Quantile {fit.quantile:g} has fewer observations beyond it than coefficients, so it is unreliable."


def _prediction_warnings(model: DelayModel, predictions: list[FitPrediction]) -> Iterator[str]:
    if outside := sum(row.outside_data for row in predictions):
        yield f"Predictions outside the data: {outside} of {len(predictions)}. Their intervals understate the risk."
    if model.data.response.min() >= 0 and any(row.value < 0 for row in predictions):
        yield "Some predictions are below zero although no observation is. Try options.log_response."
