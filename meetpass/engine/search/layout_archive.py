"""The search over layouts: the best plan known for each kind of layout, and a way to add to them.

Good layouts are narrow dips far apart, each with its own pattern of meets, and a search that only descends settles in
whichever it meets first. So similar layouts share a cell, every cell keeps its best plan, and the next trial starts
from the cheapest cell, counting a toll for each time that the cell has been used. The search thus floods outward from
every dip.
"""

import heapq
import itertools
import math
import threading
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from random import Random

from meetpass.engine.choices import Choices, Layout, Plan
from meetpass.engine.costs import typical_cost
from meetpass.engine.orders.dispatcher import Manner, Stop
from meetpass.engine.search.carry import carried, fitted
from meetpass.engine.search.plans import searched_plan

# These costs are shares of the chance difference between two plans.
_TOLL = 0.02  # times the root of a cell's uses
_REAL_GAIN = 0.003
_WORTH_KEEPING = 0.06  # above the level from which a trial started
_WORTH_FITTING = 0.08  # above the best plan

_NARROWEST, _WIDEST = 4, 24  # beams
_SAME_LAYOUT = 0.15  # the share of trials that only look for other meets
_DRAWS = 20  # of a neighbour that is allowed
_MOST_VALUES = 10_000_000  # in the timetables kept, so that memory stays in hand


@dataclass(eq=False)
class _Cell:
    plan: Plan
    uses: float = 0
    ticket: int = 0  # of its latest entry in the queue


class LayoutArchive:
    """Shared by all threads."""

    def __init__(
        self, choices: Choices, plan: Plan, on_better: Callable[[Plan], object], seeds: Sequence[Layout] = ()
    ) -> None:
        self.choices, self.best, self._on_better = choices, plan, on_better
        self._cells: dict[Hashable, _Cell] = {}
        self._fitted: set[tuple[Hashable, float]] = set()
        self._queue: list[tuple[float, int, _Cell]] = []
        self._tickets, self._lock = itertools.count(), threading.Lock()
        self._unseeded = list(seeds)
        self._most_cells = max(50, _MOST_VALUES // sum(4 * paths.arrival.size for paths in plan.paths))
        self._rescale()
        self.add(plan)

    def _rescale(self) -> None:
        # What one plan gains or loses on another by chance grows with the root of the number of trains.
        pairs = zip(self.best.problems, self.best.paths, strict=True)
        self._chance = math.hypot(*(typical_cost(p, paths) * math.sqrt(20 * p.size) for p, paths in pairs))

    def add(self, plan: Plan) -> None:
        with self._lock:
            key = self.choices.likeness(plan.layout)
            cell = self._cells.get(key)
            if cell and plan.cost >= cell.plan.cost * (1 - 1e-12):
                return
            if cell and cell.plan.cost - plan.cost > _REAL_GAIN * self._chance:
                cell.uses *= 0.5
            cell = self._cells[key] = cell or _Cell(plan)
            cell.plan = plan
            self._enqueue(cell)
            if len(self._cells) > self._most_cells or len(self._queue) > 5 * self._most_cells:
                self._forget_the_dearer_half()
            if better := plan.rank < self.best.rank:
                self.best = plan
                self._rescale()
        if better:
            self._on_better(plan)

    def _forget_the_dearer_half(self) -> None:
        by_cost = sorted(self._cells.items(), key=lambda item: item[1].plan.cost)
        self._cells, self._queue = dict(by_cost[: self._most_cells // 2]), []
        for cell in self._cells.values():
            self._enqueue(cell)

    def _enqueue(self, cell: _Cell) -> float:
        cell.ticket, level = next(self._tickets), cell.plan.cost + _TOLL * self._chance * math.sqrt(cell.uses)
        heapq.heappush(self._queue, (level, cell.ticket, cell))
        return level

    def plans(self) -> list[Plan]:
        """The best first."""
        with self._lock:
            return sorted((cell.plan for cell in self._cells.values()), key=lambda plan: plan.rank)

    def explore(self, random: Random, stop: Stop, *, from_scratch: bool) -> None:
        """One trial. Starting from scratch finds other patterns of meets; carrying the old ones over is steadier."""
        with self._lock:
            seed = self._unseeded.pop() if self._unseeded and from_scratch else None
            while True:
                _, ticket, cell = heapq.heappop(self._queue)
                if ticket == cell.ticket:
                    break
            cell.uses += 1
            plan, level = cell.plan, self._enqueue(cell)
        manner = Manner.drawn(int(min(_WIDEST, _NARROWEST / (1 - random.random()))), random)
        to_beat = None if plan.unplaced or seed is not None else level + _WORTH_KEEPING * self._chance
        if seed is not None:
            found = searched_plan(self.choices, seed, manner, random, stop)
        elif from_scratch or plan.unplaced:
            layout = plan.layout if random.random() < _SAME_LAYOUT else self._neighbour(plan.layout, random)
            found = searched_plan(self.choices, layout, manner, random, stop, to_beat)
        else:
            found = carried(self.choices, plan, self._neighbour(plan.layout, random), manner, random, stop, to_beat)
        if found:
            self.add(self._fit(found, stop))

    def _neighbour(self, layout: Layout, random: Random) -> Layout:
        others = (self.choices.neighbour(layout, random) for _ in range(_DRAWS))
        return next((other for other in others if other != layout and self.choices.allows(other)), layout)

    def _fit(self, plan: Plan, stop: Stop) -> Plan:
        """Each pattern of meets once."""
        key = self.choices.likeness(plan.layout), hash(b"".join(paths.track.tobytes() for paths in plan.paths))
        if plan.cost > self.best.cost + _WORTH_FITTING * self._chance or key in self._fitted:
            return plan
        self._fitted.add(key)
        return fitted(self.choices, plan, stop)
