"""Stepwise selection by BIC that keeps the hierarchy.

statsmodels has no such search. It works on sums of products, so that a step costs the same for any number of rows
and cross-validation can afford to repeat it.
"""

from collections.abc import Callable, Iterator
from math import log

import numpy as np

from meetpass.studies.regression.design import Array, Term, parents
from meetpass.studies.regression.observations import COLLINEAR, SPARE, Observations

# Below this share of the total sum of squares, what is left is rounding, and more terms cannot improve on it.
_EXACT = 1e-12


class Candidates:
    """The columns of every candidate term, and last the response, all scaled alike."""

    def __init__(self, data: Observations) -> None:
        self.data = data
        self.terms = data.design.candidates(data.formula)
        self.spans = data.design.spans(self.terms)
        self.table = np.column_stack([data.design.matrix(data.values, self.terms), data.target - data.target.mean()])
        spread = np.linalg.norm(self.table, axis=0)
        # Judged against its factors, a product that is zero but for rounding stays near zero, and so is never chosen.
        for term, span in self.spans.items():
            typical = np.prod([data.values[name].std() for name in term if name in data.design.centres])
            spread[span] = np.maximum(spread[span], typical * np.sqrt(len(data)) * 1e-3)
        self.table /= spread
        self.gram = self.table.T @ self.table

    def columns(self, terms: list[Term]) -> list[int]:
        return [column for term in terms for column in self.spans[term]]


def select(candidates: Candidates, gram: Array, count: int, should_stop: Callable[[], bool]) -> list[Term]:
    """The terms for `count` rows whose sums of products are `gram`. If stopped, the best so far."""
    formula = candidates.data.formula
    search = _Search(candidates, gram, count)
    if formula.selection == "none":
        return search.estimable(candidates.terms)
    kept = search.estimable([(), *((name,) for name in formula.columns if name in formula.keep)])
    # A stepwise search can stall, so it runs from two starts.
    starts = [kept, search.estimable([*kept, *candidates.data.main_terms])]
    _, chosen = min((search.descend(start, kept, should_stop) for start in starts), key=lambda end: end[0])
    return [term for term in candidates.terms if term in chosen]


class _Search:
    def __init__(self, candidates: Candidates, gram: Array, count: int) -> None:
        self.candidates, self.gram, self.count = candidates, gram, count
        # BIC falls without limit as a model nears one coefficient a row.
        self.most_columns = min(count - SPARE, 2 * count // 3)

    def estimable(self, terms: list[Term]) -> list[Term]:
        """Those of the terms that the rows can tell from the ones before them."""
        chosen: list[Term] = []
        left = self.gram.copy()
        for term in dict.fromkeys(terms):
            span = list(self.candidates.spans[term])
            if all(parent in chosen for parent in parents(term)) and _explained(left, span) is not None:
                chosen.append(term)
                left -= left[:, span] @ np.linalg.solve(left[np.ix_(span, span)], left[span])
        return chosen

    def descend(self, terms: list[Term], kept: list[Term], should_stop: Callable[[], bool]) -> tuple[float, list[Term]]:
        seen = set()
        while True:
            seen.add(frozenset(terms))
            moves = self._moves(terms, kept)
            score, _ = next(moves)
            better, moved = min(moves, key=lambda move: round(move[0], 6), default=(score, terms))
            if better > score - 1e-6 or frozenset(moved) in seen or should_stop():
                return score, terms
            terms = moved

    def _moves(self, terms: list[Term], kept: list[Term]) -> Iterator[tuple[float, list[Term]]]:
        """The BIC of these terms, then of each model one step away."""
        used = self.candidates.columns(terms)
        inverse = np.linalg.inv(self.gram[np.ix_(used, used)])
        weights = np.linalg.solve(self.gram[np.ix_(used, used)], self.gram[used])
        left = self.gram - self.gram[:, used] @ weights
        error = left[-1, -1]
        yield self._bic(error, len(used)), terms
        needed = {parent for term in terms for parent in parents(term)}.union(kept)
        for term, span in self.candidates.data.design.spans(terms).items():
            if term not in needed:
                lost = weights[span, -1] @ np.linalg.solve(inverse[np.ix_(span, span)], weights[span, -1])
                yield self._bic(error + lost, len(used) - len(span)), [other for other in terms if other != term]
        present = set(terms)
        for term in self.candidates.terms:
            # A term enters with the parents it lacks, so an interaction is found even if they show nothing alone.
            group = [part for part in [*parents(term), term] if part not in present]
            added = self.candidates.columns(group)
            if added and len(used) + len(added) <= self.most_columns and (gain := _explained(left, added)) is not None:
                yield self._bic(error - gain, len(used) + len(added)), terms + group

    def _bic(self, error: float, width: int) -> float:
        return self.count * log(max(error, _EXACT)) + width * log(self.count)


def _explained(left: Array, columns: list[int]) -> float | None:
    """How much of the remaining error these columns remove, or None if they repeat what the model has."""
    try:
        root = np.linalg.cholesky(left[np.ix_(columns, columns)])
    except np.linalg.LinAlgError:
        return None
    if root.diagonal().min() ** 2 <= COLLINEAR / 2:
        return None
    return float(np.sum(np.linalg.solve(root, left[columns, -1]) ** 2))
