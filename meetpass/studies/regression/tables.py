"""A fitted model as tables: its terms, an equation for each category, and its profiles."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
from scipy import stats

from meetpass.studies.regression.design import Array, Term
from meetpass.studies.regression.model import DelayModel
from meetpass.studies.regression.schema import FitEquation, FitEquationTerm, FitProfilePoint, FitTerm

MOST_EQUATIONS = 200
_MOST_PROFILES = 8


def term_rows(model: DelayModel) -> list[FitTerm]:
    return coefficient_rows(model, model.coefficients, None if model.exact else model.covariance)


def coefficient_rows(model: DelayModel, coefficients: Array, covariance: Array | None) -> list[FitTerm]:
    """One row for each term and level, the level that the others imply included."""
    rows = []
    for term, span in model.design.spans(model.terms).items():
        for levels, weights in model.design.effects(term).items():
            effect = float(weights @ coefficients[span])
            error = t_value = p_value = None
            if covariance is not None and (variance := weights @ covariance[np.ix_(span, span)] @ weights) > 0:
                error = float(np.sqrt(variance))
                t_value = effect / error
                p_value = float(2 * stats.t.sf(abs(t_value), model.degrees_of_freedom))
            name = model.design.name(term, levels)
            rows.append(FitTerm(term=name, coefficient=effect, standard_error=error, t_value=t_value, p_value=p_value))
    return rows


def categories(model: DelayModel, most: int | None = None) -> list[dict[str, str]]:
    """The observed combinations of the levels that the model uses; the commonest, if there are more than `most`."""
    names = [name for name in model.formula.categorical if (name,) in model.terms]
    counts = Counter(zip(*(model.data.values[name].tolist() for name in names), strict=True))
    return [
        {name: model.design.levels[name][code] for name, code in zip(names, codes, strict=True)}
        for codes in sorted(codes for codes, _ in counts.most_common(most))
    ] or [{}]


def describe(cells: dict[str, str]) -> str:
    return ", ".join(f"{name} = {cell}" for name, cell in cells.items()) or "all"


def equations(
    model: DelayModel, headings: Mapping[str, str] | None = None
) -> tuple[list[FitEquation], list[FitEquationTerm]]:
    """The model with each category's effects folded into the numeric terms (Shih 2017, table 3.6)."""
    design = model.design
    effects = [(term, design.effects(term), span) for term, span in design.spans(model.terms).items()]
    written, rows = [], []
    for category in categories(model, MOST_EQUATIONS):
        folded: dict[Term, float] = {}
        for term, weights, span in effects:
            numbers = tuple(name for name in term if name in design.centres)
            levels = tuple(category[name] for name in term if name in design.levels)
            folded[numbers] = folded.get(numbers, 0.0) + float(weights[levels] @ model.coefficients[span])
        title = describe(category)
        written.append(FitEquation(category=title, equation=_written(model, folded, headings or {})))
        rows += [FitEquationTerm(category=title, term=design.name(t), coefficient=c) for t, c in folded.items()]
    return written, rows


def _written(model: DelayModel, folded: dict[Term, float], headings: Mapping[str, str]) -> str:
    def signed(number: float, digits: int) -> str:
        return f"{'-' if number < 0 else '+'} {abs(number):.{digits}g}"

    text = f"{folded[()]:.6g}"
    for term, coefficient in folded.items():
        if term:
            factors = [f"({headings.get(name, name)} {signed(-model.design.centres[name], 10)})" for name in term]
            product = f"{factors[0]}^2" if len(set(term)) < len(term) else " * ".join(factors)
            text += f" {signed(coefficient, 6)} * {product}"
    if model.formula.log_response:
        text = f"{model.smearing:.6g} * exp({text})"
    response = model.formula.response
    return f"{headings.get(response, response)} = {text}"


def profiles(model: DelayModel, confidence: float) -> list[FitProfilePoint]:
    middle = model.design.centres | {name: levels[0] for name, levels in model.design.levels.items()}
    points = [
        (name, category, float(at))
        for name in model.formula.numeric
        if (name,) in model.terms
        for category in categories(model, _MOST_PROFILES)
        for at in np.linspace(*model.ranges[name], 13)
    ]
    mean = model.predict([middle | category | {name: at} for name, category, at in points], confidence)
    return [
        FitProfilePoint(column=name, category=describe(category), at=at, value=value, mean_low=low, mean_high=high)
        for (name, category, at), value, low, high in zip(
            points, mean.value, mean.mean_low, mean.mean_high, strict=True
        )
    ]
