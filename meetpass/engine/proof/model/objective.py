"""Costs as an integer objective."""

from collections.abc import Sequence
from typing import NamedTuple

from meetpass.engine.proof.model.logic import Expression, Logic, Time

# A bound this close to a plan's cost proves it optimal: it allows for rounding the prices to integers.
PRECISION = 1e-6


class Term(NamedTuple):
    price: float
    amount: Time  # never negative


def proves(bound: float, cost: float) -> bool:
    return bound >= cost * (1 - PRECISION) - 1e-12


class Objective:
    """Prices are scaled and rounded down, so that a bound on this objective is a bound on the true cost."""

    def __init__(self, logic: Logic, terms: Sequence[Term]) -> None:
        self.logic = logic
        prices = {term.price for term in terms if term.price > 0}
        largest = sum(term.price * max(1, term.amount.high) for term in terms)
        self.scale = 3600.0
        while largest * self.scale > 2**52:
            self.scale /= 10
        while largest * self.scale * 10 < 2**52 and any(self._loss(price) > PRECISION / 4 for price in prices):
            self.scale *= 10
        self.total = self.sum(terms)
        logic.model.minimize(self.total)

    def _units(self, price: float) -> int:
        return int(price * self.scale * (1 + 1e-13))

    def _loss(self, price: float) -> float:
        return 1 - self._units(price) / (price * self.scale)

    def sum(self, terms: Sequence[Term]) -> Expression:
        return sum(self._units(term.price) * term.amount.value for term in terms if term.price > 0)

    def at_least(self, terms: Sequence[Term], cost: float) -> None:
        """Tell the solver a bound already proven for some of the terms."""
        loss = max((self._loss(term.price) for term in terms if term.price > 0), default=0)
        self.logic.require(self.sum(terms) >= int(cost * self.scale * (1 - max(0, loss) - 1e-12) + 0.999))

    def at_most(self, cost: float) -> None:
        self.logic.require(self.total <= int(cost * self.scale * (1 + 1e-12) + 1e-3))

    def cost(self, value: float) -> float:
        return max(0.0, value / self.scale)
