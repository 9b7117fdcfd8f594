"""What a planner should know before trusting a fit."""

from collections.abc import Iterator

import numpy as np

from meetpass.studies.regression.model import DelayModel
from meetpass.studies.regression.tables import MOST_EQUATIONS, categories

# A variance inflation factor above this is the usual sign of columns that nearly repeat each other.
_INFLATED = 10


def cautions(model: DelayModel) -> Iterator[str]:
    formula, design = model.formula, model.design
    if model.exact:
        yield "The model fits every observation exactly, so there are no t or p values and intervals have no width."
    if dropped := [name for name in formula.columns if (name,) not in model.terms]:
        yield f"Selection found no effect of {_listed(dropped)}, so predictions ignore it. Name it in keep to fit it."
    if formula.selection == "none" and (lost := [t for t in design.candidates(formula) if t not in model.terms]):
        yield f"The observations cannot tell {_listed([design.name(t) for t in lost])} from other terms: left out."
    if len(formula.numeric) > 1:
        correlations = np.corrcoef([model.data.values[name] for name in formula.numeric])
        inflation = np.linalg.inv(correlations).diagonal()
        if tangled := [name for name, factor in zip(formula.numeric, inflation, strict=True) if factor > _INFLATED]:
            yield f"{_listed(tangled)} move almost in step with other columns, so their separate effects are unsure."
    for name, levels in design.levels.items():
        if len({level.casefold() for level in levels}) < len(levels):
            yield f"Some levels of '{name}' differ only in letter case. They were fitted as separate levels."
        if lone := [levels[n] for n in np.flatnonzero(np.bincount(model.data.values[name]) == 1)]:
            yield f"'{name}' has only one observation of {_listed(lone)}, which cross-validation cannot test."
    if len(categories(model)) > MOST_EQUATIONS:
        yield f"Equations are given for the {MOST_EQUATIONS} commonest combinations of levels only."


def _listed(names: list[str]) -> str:
    return ", ".join(f"'{name}'" for name in names[:10]) + (f" and {len(names) - 10} more" if len(names) > 10 else "")
