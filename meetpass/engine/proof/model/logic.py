"""CP-SAT with constants folded away, so that only the undecided part of a plan reaches the solver."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

Literal = Any  # True, False or a CP-SAT literal
Expression = Any  # a number or a CP-SAT linear expression
Value = Callable[[Expression], int]  # in a solution


class Time(NamedTuple):
    value: Expression
    low: int
    high: int
    past: bool = False  # it has happened, so no rule applies to it


def negate(literal: Literal) -> Literal:
    return not literal if isinstance(literal, bool) else ~literal


class Logic:
    """With `hinted`, each variable is given its value in a known plan as it is made."""

    def __init__(self, hinted: bool) -> None:
        self.model = cp_model.CpModel()
        self.hinted = hinted
        self.choices = 0

    def integer(self, low: int, high: int, hint: int) -> Expression:
        if low >= high:
            self.require_any([low == high])
            return low
        variable = self.model.new_int_var(low, high, "")
        if self.hinted:
            self.model.add_hint(variable, min(max(hint, low), high))
        return variable

    def choice(self, hint: object) -> Literal:
        self.choices += 1
        variable = self.model.new_bool_var("")
        if self.hinted:
            self.model.add_hint(variable, bool(hint))
        return variable

    def any_of(self, literals: Iterable[Literal], hint: object) -> Literal:
        possible = [literal for literal in literals if literal is not False]
        if len(possible) < 2 or any(literal is True for literal in possible):
            return possible[0] if len(possible) == 1 else bool(possible)
        either = self.choice(hint)
        self.model.add_max_equality(either, possible)
        return either

    def require_any(self, literals: Iterable[Literal]) -> None:
        possible = [literal for literal in literals if literal is not False]
        if not any(literal is True for literal in possible):
            self.model.add_bool_or(possible)

    def require(self, relation: Any, *when: Literal) -> None:
        """The relation holds if all the literals do."""
        if isinstance(relation, bool):
            self.require_any([relation, *map(negate, when)])
        elif not any(literal is False for literal in when):
            constraint = self.model.add(relation)
            if undecided := [literal for literal in when if literal is not True]:
                constraint.only_enforce_if(undecided)

    def precede(self, first: Time, then: Time, gap: int, *when: Literal) -> None:
        """If all the literals hold, the second time is at least `gap` after the first."""
        if not then.past and then.low - first.high < gap:
            self.require(then.high - first.low >= gap and then.value - first.value >= gap, *when)
