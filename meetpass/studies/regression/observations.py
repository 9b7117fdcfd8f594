"""Observations as arrays, once they are known to be fit for a regression. The API process loads this."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from meetpass.problems import BadInput, Problem, refuse
from meetpass.studies.regression.cells import Rows, label, require_cells
from meetpass.studies.regression.design import MOST_CANDIDATE_COLUMNS, Array, Design, Term, Values
from meetpass.studies.regression.formula import DelayFormula

MOST_LEVELS = 50
# A column is a copy of others when they leave less than this share of its sum of squares unexplained.
COLLINEAR = 1e-9
# Observations beyond the number of coefficients, without which the scatter cannot be estimated.
SPARE = 2


@dataclass(frozen=True)
class Observations:
    formula: DelayFormula
    design: Design
    values: Values
    response: Array

    def __len__(self) -> int:
        return len(self.response)

    @property
    def target(self) -> Array:
        """The response on the scale that is fitted."""
        return np.log(self.response) if self.formula.log_response else self.response

    @property
    def main_terms(self) -> list[Term]:
        return [(), *((name,) for name in self.formula.columns)]


def read_observations(rows: Rows, formula: DelayFormula) -> Observations:
    """Raises `BadInput`, with fields named as in the options of a `delay-fit`."""
    require_cells(rows, "observations", [formula.response, *formula.numeric], formula.categorical)
    _require_rows(len(rows), 1 + len(formula.columns))
    centres = {name: float(np.mean([row[name] for row in rows])) for name in formula.numeric}
    design = Design(centres, {name: sorted({label(row[name]) for row in rows}) for name in formula.categorical})
    response = np.array([row[formula.response] for row in rows], dtype=float)
    data = Observations(formula, design, design.read(rows, "observations"), response)
    refuse(_column_problems(data))
    _require_rows(len(rows), sum(map(design.width, data.main_terms)))
    refuse(_collinear_problems(data))
    if (width := sum(map(design.width, design.candidates(formula)))) > MOST_CANDIDATE_COLUMNS:
        message = f"These columns make {width} candidate coefficients; the limit is {MOST_CANDIDATE_COLUMNS}."
        raise BadInput(Problem("terms", message, "Use `interactions` or `linear`, or fewer columns or labels."))
    return data


def _require_rows(count: int, coefficients: int) -> None:
    if count < coefficients + SPARE:
        message = f"There are too few observations ({count}) for {coefficients} coefficients."
        raise BadInput(Problem("observations", message, f"Give at least {coefficients + SPARE}, or fewer columns."))


def _constant(column: Array) -> bool:
    return bool(np.ptp(column) <= max(1e-30, 1e-11 * np.abs(column).max()))


def _field(formula: DelayFormula, name: str) -> str:
    role = "numeric" if name in formula.numeric else "categorical"
    return f"{role}[{getattr(formula, role).index(name)}]"


def _column_problems(data: Observations) -> Iterator[Problem]:
    formula = data.formula
    if _constant(data.response):
        message = f"'{formula.response}' is the same in every row, so there is nothing to explain."
        yield Problem("response", message, "Add observations in which it differs.")
    if formula.log_response:
        for n in np.flatnonzero(data.response <= 0)[:20]:
            message = f"{data.response[n]:g} has no logarithm."
            yield Problem(f"observations[{n}].{formula.response}", message, "Turn options.log_response off.")
    for name in formula.columns:
        if _constant(data.values[name]):
            message = f"'{name}' is the same in every row, so its effect cannot be measured."
            yield Problem(_field(formula, name), message, "Remove it from this list, or add rows in which it differs.")
        elif (count := len(data.design.levels.get(name, []))) > MOST_LEVELS:
            message = f"'{name}' has {count} different labels; the limit is {MOST_LEVELS}."
            yield Problem(_field(formula, name), message, "Merge some, or list it under options.numeric.")


def _collinear_problems(data: Observations) -> Iterator[Problem]:
    matrix = data.design.matrix(data.values, data.main_terms[1:])
    matrix -= matrix.mean(axis=0)
    matrix /= np.linalg.norm(matrix, axis=0)
    gram = matrix.T @ matrix
    owners = [term[0] for term in data.main_terms[1:] for _ in range(data.design.width(term))]
    sound: list[int] = []
    told = set()
    for column, name in enumerate(owners):
        weights = np.linalg.solve(gram[np.ix_(sound, sound)], gram[sound, column])
        if 1 - weights @ gram[sound, column] > COLLINEAR:
            sound.append(column)
        elif name not in told:
            told.add(name)
            others = dict.fromkeys(owners[n] for n, weight in zip(sound, weights, strict=True) if abs(weight) > 1e-4)
            listed = " and ".join(f"'{other}'" for other in others if other != name)
            message = f"'{name}' is collinear with {listed}: they move in step, so their effects cannot be told apart."
            yield Problem(_field(data.formula, name), message, "Remove one, or add rows in which they vary separately.")
