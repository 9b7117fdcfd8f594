"""What a planner should know before trusting a fit."""

from collections.abc import Iterator

import numpy as np

from meetpass.studies.regression.model import DelayModel
from meetpass.studies.regression.tables import MOST_EQUATIONS, categories

# A variance inflation factor above this is the usual sign of columns that nearly repeat each other.
_INFLATED = 10
# Of R² on held-out rows.
_LEAST_HELD_OUT, _MOST_LOST = 0.1, 0.25


def cautions(model: DelayModel) -> Iterator[str]:
    formula, design = model.formula, model.design
    if model.exact:
        yield "The model fits every observation exactly, so there are no t or p values and intervals have no width."
    if dropped := [name for name in formula.columns if (name,) not in model.terms]:
        yield f"The fit found no effect of {_listed(dropped)}, so predictions ignore it. options.keep keeps it in."
    if formula.selection == "none" and (lost := [t for t in design.candidates(formula) if t not in model.terms]):
        yield f"The observations cannot tell {_listed([design.name(t) for t in lost])} from other terms: left out."
    if tangled := _tangled(model):
        yield (
            f"{_listed(tangled)} can be told almost exactly from other columns, so their separate effects are unsure, "
            "and may even have the wrong sign. Leave one out, or add rows in which they vary separately."
        )
    for name, levels in design.levels.items():
        if len({level.casefold() for level in levels}) < len(levels):
            yield f"Some labels in '{name}' differ only in letter case. They were fitted as separate labels."
        if lone := [levels[n] for n in np.flatnonzero(np.bincount(model.data.values[name]) == 1)]:
            yield f"'{name}' has only one observation of {_listed(lone)}, which cannot be tested by leaving it out."
    if len(categories(model)) > MOST_EQUATIONS:
        yield f"Equations are given for the {MOST_EQUATIONS} commonest combinations of labels only."


def held_out_cautions(model: DelayModel, held_out_r_squared: float) -> Iterator[str]:
    if held_out_r_squared < _LEAST_HELD_OUT or held_out_r_squared < model.r_squared - _MOST_LOST:
        yield (
            f"The fit does poorly on held-out rows: R² is {held_out_r_squared:.2f} there, against "
            f"{model.r_squared:.2f} on the rows fitted. Its terms may describe noise, so do not rely on them."
        )


def _tangled(model: DelayModel) -> list[str]:
    """The columns, categories included, whose variance inflation factor is high."""
    terms = model.data.main_terms[1:]
    if len(terms) < 2:
        return []
    correlations = np.atleast_2d(np.corrcoef(model.design.matrix(model.data.values, terms), rowvar=False))
    inverse, tangled = np.linalg.inv(correlations), []
    for (name,), span in model.design.spans(terms).items():
        # For a category, that of its worst contrast: its own levels' correlations are no fault.
        own = np.ix_(span, span)
        if np.linalg.eigvals(correlations[own] @ inverse[own]).real.max() > _INFLATED:
            tangled.append(name)
    return tangled


def _listed(names: list[str]) -> str:
    return ", ".join(f"'{name}'" for name in names[:10]) + (f" and {len(names) - 10} more" if len(names) > 10 else "")
