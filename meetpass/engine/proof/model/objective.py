"""Costs as an integer objective."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from meetpass.engine.proof.model.logic import Expression, Logic, Time

# A bound this close to a plan's cost proves it optimal: it allows for rounding the prices to integers.
PRECISION = 1e-6
_LARGEST = 2**52  # CP-SAT reports its objective as a float


class Term(NamedTuple):
    price: float
    amount: Time  # never negative


def proves(bound: float, cost: float) -> bool:
    return bound >= cost * (1 - PRECISION) - 1e-12


class Subtotal(NamedTuple):
    """Some terms and further subtotals, and a bound that is already proven on their sum."""

    terms: Sequence[Term]
    within: Sequence["Subtotal"] = ()
    bound: float = 0.0

    def all_terms(self) -> list[Term]:
        return [term for term in self.terms if term.price > 0] + [t for each in self.within for t in each.all_terms()]


class Objective:
    """Prices are scaled and rounded down, so that a bound on this objective is a bound on the true cost.

    Each subtotal is a variable of its own. As a side constraint, its bound would tell a search without the linear
    relaxation nothing about the total.
    """

    def __init__(self, logic: Logic, total: Subtotal, at_most: float | None) -> None:
        self.logic, terms = logic, total.all_terms()
        prices = {term.price for term in terms}
        largest = sum(term.price * max(1, term.amount.high) for term in terms)
        self._scale, self._divisor = 3600.0, 1
        while largest * self._scale > _LARGEST:
            self._scale /= 10
        while largest * self._scale * 10 < _LARGEST and any(self._loss(price) > PRECISION / 4 for price in prices):
            self._scale *= 10
        self._worst_loss = max([0.0, *map(self._loss, prices)])
        self._divisor = math.gcd(*map(self._units, prices)) or 1
        self._most = sum(self._units(term.price) * max(0, term.amount.high) for term in terms)
        if at_most is not None:
            self._most = min(self._most, int(at_most * self._scale / self._divisor * (1 + 1e-12) + 1e-3))
        logic.model.minimize(self._variable(total))

    def _units(self, price: float) -> int:
        return int(price * self._scale * (1 + 1e-13)) // self._divisor

    def _loss(self, price: float) -> float:
        return 1 - self._units(price) / (price * self._scale)

    def _variable(self, subtotal: Subtotal) -> Expression:
        least = int(subtotal.bound * self._scale / self._divisor * (1 - self._worst_loss - 1e-12) + 0.999)
        own = sum(self._units(term.price) * term.amount.value for term in subtotal.terms if term.price > 0)
        variable = self.logic.model.new_int_var(min(least, self._most), self._most, "")
        self.logic.require(variable == own + sum(map(self._variable, subtotal.within)))
        return variable

    def cost(self, value: float) -> float:
        return max(0.0, value * self._divisor / self._scale)
