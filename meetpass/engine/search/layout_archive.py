"""The search over layouts: the best plan known for each kind of layout, and a way to add to them.

Good layouts are narrow dips far apart, each with its own pattern of meets, and one annealing run settles in whichever
it meets first. So similar layouts share a cell, every cell keeps its best plan, and the next trial starts from the
cheapest cell, counting a toll for each time that the cell has been used. The search thus floods outward from every dip.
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
from meetpass.engine.search.annealing import Annealer
from meetpass.engine.search.plans import first_plan, polished

# Costs below are shares of the chance difference between two plans.
_TOLL = 0.03  # times the root of a cell's uses
_REAL_GAIN = 0.003
_WORTH_TUNING, _WORTH_KEEPING = 0.1, 0.3
# Most layouts are plainly worse after a few moves. Each stage is moves a train, and how far behind may go on.
_STAGES = ((1, 0.12), (3, 0.06), (8, 0.0))
_MOST_DIPS = 20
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
        self._dips: list[Plan] = []
        self._shortlisted: set[tuple[Layout, float]] = set()
        self._queue: list[tuple[float, int, _Cell]] = []
        self._tickets, self._lock = itertools.count(), threading.Lock()
        self._unseeded = list(seeds)
        self.trials_without_gain = 0
        self._most_cells = max(50, _MOST_VALUES // sum(4 * paths.arrival.size for paths in plan.paths))
        self._rescale()
        self.add(plan)

    def _rescale(self) -> None:
        problems = self.best.problems
        self._typical = list(map(typical_cost, problems, self.best.paths))
        # What one plan gains or loses on another by chance grows with the root of the number of trains.
        self._chance = math.hypot(
            *(cost * math.sqrt(20 * p.size) for cost, p in zip(self._typical, problems, strict=True))
        )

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
                self._cells = dict(
                    sorted(self._cells.items(), key=lambda item: item[1].plan.cost)[: self._most_cells // 2]
                )
                self._queue = []
                for cell in self._cells.values():
                    self._enqueue(cell)
            better = plan.rank < self.best.rank
            if better:
                self.trials_without_gain *= self.best.cost - plan.cost < _REAL_GAIN * self._chance
                self.best = plan
                self._rescale()
        if better:
            self._on_better(plan)

    def _enqueue(self, cell: _Cell) -> float:
        cell.ticket, level = next(self._tickets), cell.plan.cost + _TOLL * self._chance * math.sqrt(cell.uses)
        heapq.heappush(self._queue, (level, cell.ticket, cell))
        return level

    def best_within(self, choices: Choices) -> Plan | None:
        with self._lock:
            plans = sorted((cell.plan for cell in self._cells.values()), key=lambda plan: plan.rank)
        return next((plan for plan in plans if choices.allows(plan.layout)), None)

    def shortlist(self, plan: Plan) -> None:
        """Note the bottom of a dip for CP-SAT to work on, even if its cell holds a cheaper plan with other meets."""
        with self._lock:
            if (plan.layout, plan.cost) not in self._shortlisted:
                self._shortlisted.add((plan.layout, plan.cost))
                self._dips = sorted([*self._dips, plan], key=lambda dip: dip.cost)[:_MOST_DIPS]

    def next_to_tune(self) -> Plan | None:
        """The best plan, or else the best dip, that CP-SAT has not worked on and might make the best of all."""
        self.shortlist(self.best)
        with self._lock:
            hopeful = self._dips and self._dips[0].cost <= self.best.cost + _WORTH_TUNING * self._chance
            return self._dips.pop(0) if hopeful else None

    def explore(self, random: Random, stop: Callable[[], bool]) -> None:
        """One trial."""
        with self._lock:
            seed = self._unseeded.pop() if self._unseeded else None
            while True:
                _, ticket, cell = heapq.heappop(self._queue)
                if ticket == cell.ticket:
                    break
            cell.uses += 1
            self.trials_without_gain += 1
            plan, level = cell.plan, self._enqueue(cell)
        if seed is not None:
            return self.add(polished(self.choices, first_plan(self.choices, seed), 30, random, stop))
        layouts = (self.choices.neighbour(plan.layout, random) for _ in range(0 if random.random() < 0.25 else 20))
        layout = next((each for each in layouts if each != plan.layout and self.choices.allows(each)), None)
        if layout is None:
            return self.add(polished(self.choices, plan, 15, random, stop, heat=0.8))
        return self._try(plan, layout, level, random, stop)

    def _try(self, plan: Plan, layout: Layout, to_beat: float, random: Random, stop: Callable[[], bool]) -> None:
        choices = self.choices
        problems, capital = choices.problems(layout), choices.capital(layout) * choices.capital_weight
        annealers = list(map(Annealer, problems, choices.carry(plan, layout, problems)))
        rival = self._cells.get(choices.likeness(layout))
        to_beat = min(to_beat, rival.plan.cost) if rival else to_beat
        for stage, (effort, hope) in enumerate(_STAGES):
            cost = capital
            for annealer, typical in zip(annealers, self._typical, strict=True):
                moves, heat = min(int(effort * annealer.problem.size), 2000), typical * 0.15
                if stage == 0:
                    annealer.run(0, heat, heat, 0, refit=True)
                cost += annealer.run_until(stop, moves, heat, heat, random)
            if cost > to_beat + hope * self._chance or stop():
                break
        if cost < (rival.plan.cost if rival else to_beat + _WORTH_KEEPING * self._chance):
            self.add(choices.plan(layout, problems, [annealer.best for annealer in annealers]))
