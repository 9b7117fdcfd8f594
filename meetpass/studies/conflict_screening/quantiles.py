"""Quantiles of a train's delay from its three conflict indices (Shih 2017, section 5.2.2)."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from meetpass.problems import BadInput
from meetpass.studies.conflict_screening.schema import QuantileTerm, TypeConflicts, TypeQuantile
from meetpass.studies.regression.cells import Rows
from meetpass.studies.regression.formula import DelayFormula
from meetpass.studies.regression.model import DelayModel, fit_model
from meetpass.studies.regression.observations import read_observations
from meetpass.studies.regression.quantiles import QuantileFit, fit_quantile, predict_quantiles

INDICES = ["total_conflicts", "adjusted_priority", "inferior_passes"]


@dataclass
class DelayQuantiles:
    terms: list[QuantileTerm] = field(default_factory=list)
    by_type: list[TypeQuantile] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def delay_quantiles(
    rows: Rows, types: list[TypeConflicts], quantiles: Sequence[float], should_stop: Callable[[], bool]
) -> DelayQuantiles:
    found, usable, faults = DelayQuantiles(), list[str](), []
    # With one train type, adjusted priority is half the conflicts and there are no inferior passes.
    for index in INDICES:
        try:
            read_observations(rows, _formula([*usable, index]))
            usable.append(index)
        except BadInput as error:
            faults.append(error.problems[0].message)
    if not usable:
        return DelayQuantiles(warnings=[f"There are no delay quantiles. {faults[0]}"])
    found.warnings += [f"An index was left out of the delay quantiles: {fault}" for fault in faults]
    model = fit_model(rows, _formula(usable))
    fits = [fit_quantile(model, quantile) for quantile in sorted(set(quantiles)) if not should_stop()]
    if len(fits) < len(set(quantiles)):
        found.warnings.append("The study was cut short before every delay quantile was fitted.")
    if fits:
        found.terms = [term for fit in fits for term in _terms(model, fit)]
        found.by_type = [row for kind in types for row in _type_rows(model, fits, rows, kind)]
    return found


def _formula(indices: list[str]) -> DelayFormula:
    return DelayFormula(response="delay_min", numeric=indices, terms="linear", selection="none")


def _terms(model: DelayModel, fit: QuantileFit) -> Iterator[QuantileTerm]:
    """With the centring undone, so that a planner can use them on the indices as they stand."""
    slopes = {term[0]: float(slope) for term, slope in zip(model.terms, fit.coefficients, strict=True) if term}
    intercept = fit.coefficients[0] - sum(slope * model.design.centres[name] for name, slope in slopes.items())
    for name, coefficient in ({"intercept": intercept} | slopes).items():
        yield QuantileTerm(quantile=fit.quantile, term=name, coefficient=round(coefficient, 3) + 0.0)


def _type_rows(model: DelayModel, fits: list[QuantileFit], rows: Rows, kind: TypeConflicts) -> Iterator[TypeQuantile]:
    own = [row for row in rows if row["type"] == kind.id]
    if not own:
        return
    typical, *each = np.maximum(0, predict_quantiles(model, fits, [kind.to_json(), *own]))
    within = (np.array([[row["delay_min"]] for row in own]) <= np.array(each) + 0.005).mean(axis=0)
    for fit, delay, share in zip(fits, typical, within, strict=True):
        yield TypeQuantile(
            type=kind.id,
            quantile=fit.quantile,
            predicted_delay_min=round(delay, 2),
            trains_within_percent=round(100 * share, 1),
        )
