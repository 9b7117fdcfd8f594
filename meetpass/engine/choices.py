"""What a study may build. Dispatch builds nothing; the siding studies extend this, and share the whole search."""

from collections.abc import Hashable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from random import Random
from typing import Self

import numpy as np

from meetpass.engine.costs import search_cost
from meetpass.engine.problem import Ints, Paths, Problem
from meetpass.engine.proof.model.logic import Logic, Value
from meetpass.engine.proof.model.objective import Term
from meetpass.engine.proof.model.tracks import Tracks

Layout = tuple[int, ...]  # the things built, by their rising numbers
Selection = dict[int, Ints]  # some trains of some scenarios, by their rising numbers

_MOST_RIVALS = 40  # on the line together with one train


def with_part(layout: Layout, part: int) -> Layout:
    return tuple(sorted((*layout, part)))


def without(layout: Layout, part: int) -> Layout:
    return tuple(each for each in layout if each != part)


@dataclass(frozen=True, eq=False)
class Plan:
    """A layout, and paths on it for each traffic scenario. Never changed once made."""

    layout: Layout
    problems: Sequence[Problem]
    paths: Sequence[Paths]
    weighted_capital: float
    cost: float  # as the search sees it: an unplaced train counts as very dear
    unplaced: int

    @property
    def rank(self) -> tuple[bool, float]:
        return self.unplaced > 0, self.cost


class Formulation:
    """The layout's part of a CP-SAT model."""

    def __init__(self, problems: Sequence[Problem], hint: Plan | None) -> None:
        self.tracks = [Tracks(problem) for problem in problems]
        self.hints = hint.paths if hint else None
        self.capital: list[Term] = []  # priced in money

    def layout(self, value: Value) -> Layout:
        return ()

    def on_layout(self, paths: Paths, value: Value) -> Paths:
        """The model's paths, on the nodes that its layout has."""
        return paths


class Choices:
    """`existing` holds each scenario on the line as it is, its delay costs already weighted."""

    builds = False
    lp_helps = True  # whether a proof should first be tried with the linear relaxation

    def __init__(self, existing: Sequence[Problem], capital_weight: float = 0.0, budget: float | None = None) -> None:
        self.existing, self.capital_weight, self.budget = existing, capital_weight, budget

    def only(self, chosen: Selection) -> Self:
        """The same choices for fewer trains."""
        fewer = self.within(self.budget)
        fewer.existing = [self.existing[scenario].only(trains) for scenario, trains in chosen.items()]
        return fewer

    def by_scenario(self) -> list[Self]:
        return [self.only({n: np.arange(problem.size)}) for n, problem in enumerate(self.existing)]

    def within(self, budget: float | None) -> Self:
        twin = copy(self)
        twin.budget = budget
        return twin

    def affords(self, capital: float) -> bool:
        return self.budget is None or capital <= self.budget + 1e-6

    def capital(self, layout: Layout) -> float:
        return 0.0

    def allows(self, layout: Layout) -> bool:
        return self.affords(self.capital(layout))

    def problems(self, layout: Layout) -> Sequence[Problem]:
        return self.existing

    def first_layouts(self) -> list[Layout]:
        """The least that may be built, then other fair places to start."""
        return [()]

    def neighbour(self, layout: Layout, random: Random) -> Layout:
        """A similar layout, which may not be allowed."""
        return layout

    def same_nodes(self, layout: Layout, other: Layout) -> bool:
        return True

    def moved(self, part: int, steps: int) -> int | None:
        """The same thing built so many steps further along the line, if it can be."""
        return None

    def shifts(self, layout: Layout, reach: int) -> Iterator[Layout]:
        """Layouts with the same nodes, some of them moved by `reach` steps. They may not be allowed."""
        return iter(())

    @property
    def longest_shift(self) -> int:
        return 0

    def differences(self, before: Layout, after: Layout) -> list[int]:
        """The nodes, on the second layout, at or beside which the two differ."""
        return []

    def likeness(self, layout: Layout) -> Hashable:
        """Equal for layouts so alike that the search need only keep the best of them."""
        return layout

    def carry(self, plan: Plan, layout: Layout, problems: Sequence[Problem]) -> Sequence[Paths]:
        """A plan's paths on another layout's nodes. They may break rules there."""
        return plan.paths

    def formulate(self, logic: Logic, hint: Plan | None) -> Formulation:
        """A model of every allowed layout."""
        return Formulation(self.existing, hint)

    def model_size(self, chosen: Selection) -> int:
        """About how many rules a model of these trains would hold."""
        pairs = sum(len(trains) * min(len(trains), _MOST_RIVALS) // 2 for trains in chosen.values())
        return pairs * len(self.existing[0].line.double)

    def branches(self) -> list[Self]:
        """Narrower choices that together allow the same layouts; none if these cannot be divided."""
        return []

    @property
    def branch_at_once(self) -> bool:
        """Whether the model is so much weaker than its branches' that it is not worth solving."""
        return False

    @property
    def least_capital(self) -> float:
        return 0.0

    def plan(self, layout: Layout, problems: Sequence[Problem], paths: Sequence[Paths]) -> Plan:
        capital = self.capital(layout) * self.capital_weight
        cost = capital + sum(map(search_cost, problems, paths))
        return Plan(layout, problems, paths, capital, cost, sum(int((~each.placed).sum()) for each in paths))
