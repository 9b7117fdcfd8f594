"""Siding location as choices for the search: a layout is a set of sites, and each adds a node to the line."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import pairwise
from random import Random
from typing import Self

import numpy as np

from meetpass.engine.choices import Choices, Formulation, Layout, Plan, Selection
from meetpass.engine.compile import rising
from meetpass.engine.problem import Paths, Problem
from meetpass.engine.proof.model.logic import Logic
from meetpass.railway.corridor import Siding
from meetpass.studies.siding_location.grid import Grid, assign
from meetpass.studies.siding_location.schema import SidingLocationRequest
from meetpass.studies.siding_location.slots import SiteFormulation
from meetpass.studies.siding_location.terrain import Terrain
from meetpass.studies.sidings.scenarios import existing_problems

_MOST_COUNTS = 400  # ways to share the sidings among the sections, up to which each gets a model of its own


class SiteChoices(Choices):
    builds = True

    def __init__(self, request: SidingLocationRequest) -> None:
        options, corridor = request.options, rising(request.corridor)
        super().__init__(existing_problems(request), options.weight_of_capital, options.spending_limit)
        self.grid = Grid(corridor, options)
        self.slots = self.grid.all_slots(
            max(filter(None, [options.budget, *options.budgets]), default=0) if self.budget is not None else None
        )
        self._lines: dict[bytes, list[Problem]] = {}
        siding = Siding(length=options.siding_length)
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
        nodes, problems = sections + 1 + np.arange(len(layout)), []
        # Most trials only shift sidings, which changes nothing but the running times.
        if (lines := self._lines.get(sections.tobytes())) is None:
            lines = [
                terrain.with_sidings(problem, sections, 0)
                for terrain, problem in zip(self.terrains, self.existing, strict=True)
            ]
            if len(self._lines) * sum(line.trains.stay.size for line in lines) < 2_000_000:
                self._lines[sections.tobytes()] = lines
        for terrain, problem in zip(self.terrains, lines, strict=True):
            running = problem.trains.running.copy()
            running[:, nodes] = terrain.running(self.grid.positions[list(layout)].tolist())
            problems.append(problem._replace(trains=problem.trains._replace(running=running)))
        return problems

    def first_layouts(self) -> list[Layout]:
        """Nothing, then more and more sidings spread over the longest gaps; in a branch, its middle."""
        if any(not slot.optional for slot in self.slots) or not self.slots:
            layouts = [
                self.grid.middle([slot for slot in self.slots if not slot.optional], cheap) for cheap in (False, True)
            ]
        else:
            layouts = [()]
            while (more := self.grid.spread(len(layouts), self.budget)) is not None and self.allows(more):
                layouts.append(more)
            layouts = layouts[:: math.ceil(len(layouts) / 12)] + layouts[-1:]
        return [layout for layout in dict.fromkeys(layouts) if self.allows(layout)]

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
        grid, sites, move = self.grid, list(layout), random.random()
        if not len(grid.steps):
            return layout
        if sites and move < 0.65:
            # Shift one siding, or a run of them together, by anything from a step to the spacing.
            first = random.randrange(len(sites))
            count = 1 if random.random() < 0.7 else random.randint(1, len(sites))
            steps = round(max(1, grid.spacing) ** random.random()) * random.choice((-1, 1))
            sites[first : first + count] = [grid.nearest(grid.steps[site] + steps) for site in sites[first:][:count]]
            return tuple(sorted(sites))
        if sites and move < 0.9:
            sites.pop(random.randrange(len(sites)))
        if not layout or move > 0.73:
            sites = grid.make_room(sites, random.randrange(len(grid.steps)))
        return tuple(sites)

    def likeness(self, layout: Layout) -> Hashable:
        return tuple(int(self.grid.steps[site]) // self.grid.nearby for site in layout)

    def carry(self, plan: Plan, layout: Layout, problems: Sequence[Problem]) -> Sequence[Paths]:
        if np.array_equal(self.grid.sections[list(plan.layout)], self.grid.sections[list(layout)]):
            shifts = (
                after.trains.running - before.trains.running
                for before, after in zip(plan.problems, problems, strict=True)
            )
            return [
                paths._replace(arrival=paths.arrival + shift, departure=paths.departure + shift)
                for paths, shift in zip(plan.paths, shifts, strict=True)
            ]
        old, new = self.grid.node_positions(plan.layout), self.grid.node_positions(layout)
        nearest = np.abs(new[:, None] - old).argmin(axis=1)
        # A siding that only shifted keeps its holds. At a new one, trains pass.
        taken = np.abs(old[:, None] - new).argmin(axis=1)[nearest] != np.arange(len(new))
        carried = []
        for before, after, paths in zip(plan.problems, problems, plan.paths, strict=True):
            longer = after.trains.running - before.trains.running[:, nearest]
            arrival, departure = paths.arrival[:, nearest] + longer, paths.departure[:, nearest] + longer
            passing = np.where(longer > 0, departure, arrival)
            arrival, departure = np.where(taken, passing, arrival), np.where(taken, passing, departure)
            track = np.where(taken, 0, paths.track[:, nearest])
            carried.append(Paths(*map(np.ascontiguousarray, (arrival, departure, track)), paths.placed, paths.longest))  # type: ignore[call-arg]
        return carried

    def formulate(self, logic: Logic, hint: Plan | None, near: bool = False) -> Formulation:
        slots = self.grid.slots_near(hint.layout) if hint and near else self.slots
        return SiteFormulation(logic, self.grid, self.terrains, self.existing, slots, self.budget, hint)
