"""Siding location as choices for the search: a layout is a set of sites, and each adds a node to the line."""

import math
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise, product
from random import Random
from typing import Self

import numpy as np

from meetpass.engine.choices import Choices, Formulation, Layout, Plan, Selection
from meetpass.engine.compile import rising
from meetpass.engine.problem import NEVER, Floats, Paths, Problem
from meetpass.engine.proof.model.logic import Logic
from meetpass.studies.siding_location.grid import Grid, assign
from meetpass.studies.siding_location.schema import SidingLocationRequest
from meetpass.studies.siding_location.slots import SiteFormulation
from meetpass.studies.siding_location.terrain import Terrain
from meetpass.studies.sidings.scenarios import existing_problems

_MOST_COUNTS = 400  # ways to share the sidings among the sections, up to which each gets a model of its own
_MOST_CANDIDATES = 100  # in a model
_RULES_A_STRETCH = 10
_MOST_CACHED_VALUES = 2_000_000
_FIRST_COUNTS = (1, 2, 3, 4, 5, 6, 8, 11, 16, 23, 32)
_MOVES = {"shift": 0.55, "drop": 0.08, "relocate": 0.25, "add": 0.12}
_SHIFT_ALONE, _MOST_SHIFTED_TOGETHER = 0.7, 4


class SiteChoices(Choices):
    builds = True

    def __init__(self, request: SidingLocationRequest) -> None:
        options, corridor = request.options, rising(request.corridor)
        super().__init__(existing_problems(request), request.weight_of_capital, options.spending_limit)
        self.grid = Grid(corridor, options)
        self.slots = self.grid.all_slots(
            max(filter(None, [options.budget, *options.budgets]), default=0) if self.budget is not None else None
        )
        self._lines: dict[bytes, list[Problem]] = {}
        siding = options.siding
        self.terrains = [Terrain.of(corridor, scenario.traffic, siding) for scenario in request.scenarios()]

    def only(self, chosen: Selection) -> Self:
        fewer = super().only(chosen)
        fewer.terrains = [self.terrains[scenario].only(trains) for scenario, trains in chosen.items()]
        fewer._lines = {}
        return fewer

    def capital(self, layout: Layout) -> float:
        return float(sum(self.grid.prices[site] for site in layout))

    def allows(self, layout: Layout) -> bool:
        steps = self.grid.steps
        apart = all(steps[b] - steps[a] >= self.grid.spacing for a, b in pairwise(layout))
        return apart and assign(self.slots, layout) is not None and super().allows(layout)

    def problems(self, layout: Layout) -> Sequence[Problem]:
        sections = self.grid.sections[list(layout)]
        # Most trials only shift sidings, which leaves the nodes as they are.
        if (lines := self._lines.get(sections.tobytes())) is None:
            lines = [
                terrain.with_sidings(line, sections) for terrain, line in zip(self.terrains, self.existing, strict=True)
            ]
            if len(self._lines) * sum(line.trains.stay.size for line in lines) < _MOST_CACHED_VALUES:
                self._lines[sections.tobytes()] = lines
        nodes, positions = sections + 1 + np.arange(len(layout)), self.grid.positions[list(layout)].tolist()
        pairs = zip(self.terrains, lines, strict=True)
        return [terrain.placed(line, nodes, terrain.ground(positions)) for terrain, line in pairs]

    def first_layouts(self) -> list[Layout]:
        """Nothing, then more and more sidings spread over the longest gaps; in a branch, its middle."""
        if (built := [slot for slot in self.slots if not slot.optional]) or not self.slots:
            layouts = [self.grid.middle(built, cheap) for cheap in (False, True)]
        else:
            spread = (self.grid.spread(count, self.budget) for count in _FIRST_COUNTS if count <= len(self.slots))
            layouts = [(), *(layout for layout in spread if layout is not None)]
        return [layout for layout in dict.fromkeys(layouts) if self.allows(layout)]

    def model_size(self, chosen: Selection) -> int:
        if len(self.slots) > _MOST_CANDIDATES:
            return NEVER
        sections, ways = len(self.grid.line) - 1, sum(len(terrain.profiles) for terrain in self.terrains)
        bends = max(len(profile.positions) for terrain in self.terrains for profile in terrain.profiles)
        stretches = sum(min(bends // sections + 1, slot.last - slot.first + 1) for slot in self.slots)
        return (
            super().model_size(chosen) * (sections + len(self.slots)) // sections + _RULES_A_STRETCH * ways * stretches
        )

    def branches(self) -> list[Self]:
        branches = []
        for slots in self.grid.divide(self.slots):
            branches.append(self.within(self.budget))
            branches[-1].slots = slots
        return [branch for branch in branches if self.affords(branch.least_capital)]

    @property
    def branch_at_once(self) -> bool:
        counts = Counter(int(self.grid.sections[slot.first]) for slot in self.slots if slot.optional)
        return 1 < math.prod(count + 1 for count in counts.values()) <= _MOST_COUNTS

    @property
    def least_capital(self) -> float:
        return sum(
            float(self.grid.prices[slot.first : slot.last + 1].min()) for slot in self.slots if not slot.optional
        )

    def neighbour(self, layout: Layout, random: Random) -> Layout:
        grid, sites = self.grid, list(layout)
        if not len(grid.steps):
            return layout
        (move,) = random.choices(list(_MOVES), list(_MOVES.values())) if sites else ["add"]
        if move == "shift":
            # One siding, or a run of them together, by anything from a step to the spacing.
            first = random.randrange(len(sites))
            count = 1 if random.random() < _SHIFT_ALONE else random.randint(1, len(sites))
            steps = round(grid.spacing ** random.random()) * random.choice((-1, 1))
            return tuple(sorted(self._shifted(layout, first, first + count, steps)))
        if move in ("drop", "relocate"):
            sites.pop(random.randrange(len(sites)))
        if move in ("add", "relocate"):
            sites = grid.make_room(sites, random.randrange(len(grid.steps)))
        return tuple(sites)

    def _shifted(self, layout: Layout, first: int, beyond: int, steps: int) -> Layout:
        moved = (self.grid.nearest(self.grid.steps[site] + steps) for site in layout[first:beyond])
        return (*layout[:first], *moved, *layout[beyond:])

    def same_nodes(self, layout: Layout, other: Layout) -> bool:
        return [self.grid.sections[site] for site in layout] == [self.grid.sections[site] for site in other]

    def moved(self, part: int, steps: int) -> int | None:
        site = self.grid.nearest(self.grid.steps[part] + steps)
        return site if self.grid.steps[site] == self.grid.steps[part] + steps else None

    def shifts(self, layout: Layout, reach: int) -> Iterator[Layout]:
        for count in range(1, min(len(layout), _MOST_SHIFTED_TOGETHER) + 1):
            for first, steps in product(range(len(layout) - count + 1), (reach, -reach)):
                shifted = self._shifted(layout, first, first + count, steps)
                if self.same_nodes(layout, shifted):
                    yield shifted

    @property
    def longest_shift(self) -> int:
        return max(1, self.grid.nearby // 2)

    def differences(self, before: Layout, after: Layout) -> list[int]:
        nodes, changed = self.grid.node_positions(after), self.grid.positions[list(set(before) ^ set(after))]
        return [*np.searchsorted(nodes, changed).tolist(), *(np.searchsorted(nodes, changed, "right") - 1).tolist()]

    def likeness(self, layout: Layout) -> Hashable:
        return tuple(int(self.grid.steps[site]) // self.grid.nearby for site in layout)

    def carry(self, plan: Plan, layout: Layout, problems: Sequence[Problem]) -> Sequence[Paths]:
        if self.same_nodes(plan.layout, layout):
            shifts = (
                after.trains.running - before.trains.running
                for before, after in zip(plan.problems, problems, strict=True)
            )
            return [
                paths._replace(arrival=paths.arrival + shift, departure=paths.departure + shift)
                for paths, shift in zip(plan.paths, shifts, strict=True)
            ]
        old, new = self.grid.node_positions(plan.layout), self.grid.node_positions(layout)
        return [_on_other_nodes(old, new, *each) for each in zip(plan.problems, problems, plan.paths, strict=True)]

    def formulate(self, logic: Logic, hint: Plan | None) -> Formulation:
        return SiteFormulation(logic, self.grid, self.terrains, self.existing, self.slots, self.budget, hint)


def _on_other_nodes(old: Floats, new: Floats, before: Problem, after: Problem, paths: Paths) -> Paths:
    """A train passes a new node at full speed, so any time that it loses on the section comes first."""
    above, below = np.searchsorted(old, new), np.searchsorted(old, new, "right") - 1
    ahead = np.where((after.trains.last > after.trains.first)[:, None], above, below)
    arrival, departure, track, running = (
        np.take_along_axis(rows, ahead, 1) for rows in (*paths[:3], before.trains.running)
    )
    arrival, is_old = arrival + after.trains.running - running, above == below
    return Paths(arrival, np.where(is_old, departure, arrival), track * is_old, paths.placed, paths.longest)
