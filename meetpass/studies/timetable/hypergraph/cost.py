"""A model's cost in whole numbers, with no price rounded away.

CP-SAT needs whole coefficients of a limited size, and one price may be a billion times another. So a cost is taken
like a long number, digit by digit: whole units first, and then what those left over, in finer units.
"""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ortools.sat.python.cp_model import CpModel, CpSolver, LinearExpr

# The dearest timetable is at most this many of the first units, and a unit is this many of the next.
_RANGE = 2**36
_FINER = 2**20
_LARGEST_DENOMINATOR = 10**6


@dataclass
class Cost:
    """The sum of each price times its amount. Neither is ever negative."""

    # No timetable that matters costs more.
    dearest: float
    prices: list[float] = field(default_factory=list)
    amounts: list[Any] = field(default_factory=list)

    def add(self, price: float, amount: Any) -> None:
        if price > 0:
            self.prices.append(price)
            self.amounts.append(amount)

    def at(self, solver: CpSolver) -> float:
        return math.fsum(price * solver.value(amount) for price, amount in zip(self.prices, self.amounts, strict=True))

    def split(self, unit: float | None = None) -> "Digit":
        """Round each price down to whole units."""
        if unit is None and (shared := self._shared_unit()):
            counts = [round(price / shared) for price in self.prices]
            return Digit(shared, LinearExpr.weighted_sum(self.amounts, counts), Cost(0))
        # Dividing by a power of two is exact.
        unit = unit or 2.0 ** math.ceil(math.log2(max([1e-200, self.dearest, *self.prices]) / _RANGE))
        rest = Cost(0)
        for price, amount in zip(self.prices, self.amounts, strict=True):
            rest.add(price % unit, amount)
        return Digit(unit, LinearExpr.weighted_sum(self.amounts, [int(price // unit) for price in self.prices]), rest)

    def keep_within(self, cp: CpModel, limit: float, precision: float) -> None:
        """Allow every timetable that costs up to `limit`, and none that costs more than `precision` above it."""
        digit = self.split(2.0 ** math.ceil(math.log2(max([precision, limit, *self.prices]) / _RANGE)))
        whole, spare = digit.whole, 0
        # A timetable has fewer than `_FINER` trains and steps to pay for, so what is left over stays below that.
        while digit.rest.prices and digit.unit * _FINER > precision:
            unused = cp.new_int_var(0, _FINER, "")
            cp.add(whole + unused <= int(limit // digit.unit) + spare)
            limit, digit = limit % digit.unit, digit.finer()
            whole, spare = digit.whole, unused * _FINER  # type: ignore[assignment]
        cp.add(whole <= int(limit // digit.unit) + spare)

    def _shared_unit(self) -> float | None:
        """Prices as people write them are all multiples of some small sum. Proofs are quickest in that unit."""
        unit, dearest = Fraction(0), max([self.dearest, *self.prices])
        for price in set(self.prices):
            written = Fraction(price).limit_denominator(_LARGEST_DENOMINATOR)
            if not math.isclose(written, price, rel_tol=1e-14):
                return None
            shared = math.gcd(unit.numerator * written.denominator, written.numerator * unit.denominator)
            unit = Fraction(shared, unit.denominator * written.denominator)
            if dearest > unit * _RANGE:
                return None
        return float(unit)


@dataclass
class Digit:
    """A cost is `whole` times `unit`, plus `rest`."""

    unit: float
    whole: LinearExpr
    rest: Cost

    def finer(self) -> "Digit":
        return self.rest.split(self.unit / _FINER)

    def near_least(self, cp: CpModel, least: int, doubt: float) -> "Digit":
        """The next digit: what a timetable costs above the `least` whole units, where that is at most `doubt`."""
        over = cp.new_int_var(0, int(doubt // self.unit), "")
        cp.add(self.whole == least + over)
        self.rest.add(self.unit, over)
        return self.finer()
