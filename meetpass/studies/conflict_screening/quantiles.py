"""Quantiles of a train's delay from its three conflict indices (Shih 2017, section 5.2.2)."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from meetpass.problems import BadInput
from meetpass.simulator.mix import varying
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
    """Each type has a fit of its own: the same conflict costs a freight train far more than a passenger train."""
    found, wanted = DelayQuantiles(), sorted(set(quantiles))
    for kind in types:
        own = [row for row in rows if row["type"] == kind.id]
        if not own:
            continue
        indices, faults = _usable_indices(own)
        if not indices:
            why = faults[0] if faults else "Their conflicts or their delays are all alike."
            found.warnings.append(f"There are no delay quantiles for '{kind.id}' trains. {why}")
            continue
        found.warnings += [
            f"A count of conflicts was left out of the delay quantiles of '{kind.id}': {fault}" for fault in faults
        ]
        model = fit_model(own, _formula(indices))
        fits = [fit_quantile(model, quantile) for quantile in wanted if not should_stop()]
        if len(fits) < len(wanted):
            found.warnings.append("The study was cut short before every delay quantile was fitted.")
            break
        found.terms += [term for fit in fits for term in _terms(model, fit, kind.id)]
        found.by_type += _type_rows(model, fits, own, kind)
    return found


def _usable_indices(rows: Rows) -> tuple[list[str], list[str]]:
    """And what is wrong with the others that vary. The top type's inferior passes, for one, are always 0."""
    usable, faults = list[str](), []
    for index in varying(rows, INDICES) if varying(rows, ["delay_min"]) else []:
        try:
            read_observations(rows, _formula([*usable, index]))
            usable.append(index)
        except BadInput as error:
            # These columns are our own fields, and quotes would mark them as the user's text.
            faults.append(re.sub(r"'(\w+)'", r"`\1`", error.problems[0].message))
    return usable, faults


def _formula(indices: list[str]) -> DelayFormula:
    return DelayFormula(response="delay_min", numeric=indices, terms="linear", selection="none")


def _terms(model: DelayModel, fit: QuantileFit, kind: str) -> Iterator[QuantileTerm]:
    """With the centring undone, so that a planner can use them on the indices as they stand."""
    slopes = {term[0]: float(slope) for term, slope in zip(model.terms, fit.coefficients, strict=True) if term}
    intercept = fit.coefficients[0] - sum(slope * model.design.centres[name] for name, slope in slopes.items())
    for name, coefficient in ({"intercept": intercept} | slopes).items():
        yield QuantileTerm(type=kind, quantile=fit.quantile, term=name, coefficient=round(coefficient, 3) + 0.0)


def _type_rows(model: DelayModel, fits: list[QuantileFit], own: Rows, kind: TypeConflicts) -> Iterator[TypeQuantile]:
    delays = np.array([row["delay_min"] for row in own])
    typical, *each = np.maximum(0, predict_quantiles(model, fits, [kind.to_json(), *own]))
    within = (delays[:, None] <= np.array(each) + 0.005).mean(axis=0)
    for fit, delay, share in zip(fits, typical, within, strict=True):
        yield TypeQuantile(
            type=kind.id,
            quantile=fit.quantile,
            predicted_delay_min=round(delay, 2),
            observed_delay_min=round(np.quantile(delays, fit.quantile), 2),
            trains_within_percent=round(100 * share, 1),
        )
