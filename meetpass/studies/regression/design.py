"""Terms, and the step from rows to the columns of a regression."""

from dataclasses import dataclass
from itertools import combinations, combinations_with_replacement, islice, product
from math import prod

import numpy as np
from numpy.typing import NDArray

from meetpass.problems import refuse, unknown
from meetpass.studies.regression.cells import Rows, label, require_cells
from meetpass.studies.regression.formula import DelayFormula

Array = NDArray[np.float64]
# The columns that a term multiplies, numeric ones first: () is the intercept and ("volume", "volume") a square.
Term = tuple[str, ...]
# Each column of some rows: numbers as given, and a category as the index of its level.
Values = dict[str, NDArray]

MOST_CANDIDATE_COLUMNS = 600


def parents(term: Term) -> list[Term]:
    """The lower terms that the hierarchy demands beside this one."""
    return list(dict.fromkeys(part for size in range(len(term)) for part in combinations(term, size)))


@dataclass(frozen=True)
class Design:
    """How columns are coded: numbers less their mean, and categories as effects that sum to zero."""

    centres: dict[str, float]
    levels: dict[str, list[str]]

    def read(self, rows: Rows, field: str) -> Values:
        require_cells(rows, field, list(self.centres), list(self.levels))
        values: Values = {name: np.array([row[name] for row in rows], dtype=float) for name in self.centres}
        for name, levels in self.levels.items():
            index = {level: n for n, level in enumerate(levels)}
            labels = [label(row[name]) for row in rows]
            strays = ((n, level) for n, level in enumerate(labels) if level not in index)
            refuse(unknown(f"{field}[{n}].{name}", "observed level", level, levels) for n, level in islice(strays, 20))
            values[name] = np.array([index[level] for level in labels], dtype=int)
        return values

    def width(self, term: Term) -> int:
        return prod(len(self.levels[name]) - 1 for name in term if name in self.levels)

    def spans(self, terms: list[Term]) -> dict[Term, range]:
        """Where each term's columns lie in the matrix of these terms."""
        ends = np.cumsum([self.width(term) for term in terms])
        return {term: range(end - self.width(term), end) for term, end in zip(terms, ends, strict=True)}

    def matrix(self, values: Values, terms: list[Term]) -> Array:
        count = len(next(iter(values.values())))
        blocks = []
        for term in terms:
            block = np.ones((count, 1))
            for name in term:
                if name in self.centres:
                    block = block * (values[name] - self.centres[name])[:, None]
                else:
                    codes = self._codes(name)[values[name]]
                    block = (block[:, :, None] * codes[:, None, :]).reshape(count, block.shape[1] * codes.shape[1])
            blocks.append(block)
        return np.hstack(blocks)

    def effects(self, term: Term) -> dict[tuple[str, ...], Array]:
        """For each combination of the term's levels, the weights that give its effect from the term's coefficients."""
        names = [name for name in term if name in self.levels]
        weights: NDArray = np.ones((1, 1))
        for name in names:
            weights = np.kron(weights, self._codes(name))
        return dict(zip(product(*(self.levels[name] for name in names)), weights, strict=True))

    def name(self, term: Term, levels: tuple[str, ...] = ()) -> str:
        numbers = [name for name in term if name in self.centres]
        if len(numbers) == 2 and numbers[0] == numbers[1]:
            numbers = [f"{numbers[0]}²"]
        labels = [name for name in term if name in self.levels]
        if levels:
            labels = [f"{name}[{level}]" for name, level in zip(labels, levels, strict=True)]
        return " × ".join(numbers + labels) or "intercept"

    def candidates(self, formula: DelayFormula) -> list[Term]:
        """Every term that the formula allows, each after its parents."""
        terms: list[Term] = [(), *((name,) for name in formula.columns)]
        if formula.terms != "linear":
            terms += combinations(formula.columns, 2)
        if formula.terms == "quadratic":
            terms += [(name, name) for name in formula.numeric]
            terms += [
                (*pair, category)
                for pair in combinations_with_replacement(formula.numeric, 2)
                for category in formula.categorical
            ]
        return terms

    def _codes(self, name: str) -> Array:
        free = len(self.levels[name]) - 1
        return np.vstack([np.eye(free), -np.ones(free)])
