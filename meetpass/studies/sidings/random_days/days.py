"""What layouts cost on random days. A day is the same for every layout, and so is the way it is dispatched."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from meetpass.control import Control
from meetpass.engine.choices import Layout
from meetpass.engine.orders.dispatcher import Manner, Stop, dispatched
from meetpass.engine.paths.by_priority import copies, dispatch_in_order, priority_order
from meetpass.engine.problem import NEVER, Floats, Ints, Paths, Problem
from meetpass.railway.pattern import DAY_S
from meetpass.railway.verifier.arrays import ArrayPlan, ArrayVerifier
from meetpass.studies.sidings.layout_documents import LayoutDocuments
from meetpass.studies.sidings.random_days.draws import Draws

_MIDNIGHT = DAY_S  # on the plans' clock, so that a train may be ready the evening before
_CONFIDENCE = 0.95
_MOST_KEPT_LAYOUTS = 32


class Day(NamedTuple):
    """Weighted over the scenarios."""

    delay_cost: float
    delay_min: float
    missed: bool  # no plan was found that keeps the trains' latest times, so they were left out


@dataclass(frozen=True)
class Difference:
    """The mean of one layout's objective less another's, on the same days."""

    mean: float
    error: float  # the standard error
    days: int

    @property
    def margin(self) -> float:
        return float(stdtrit(self.days - 1, (1 + _CONFIDENCE) / 2)) * self.error


class RandomDays:
    """`documents` are for the templates of `draws`. Different `stream`s give independent days."""

    def __init__(
        self, documents: LayoutDocuments, draws: Sequence[Draws], stream: Sequence[int], control: Control, *, width: int
    ) -> None:
        self.documents, self.choices, self.control, self.width = documents, documents.choices, control, width
        self._draws, self._stream = draws, stream
        self.days: dict[Layout, list[Day]] = {}
        self._problems: dict[Layout, Sequence[Problem]] = {}
        self._verifiers: dict[Layout, list[ArrayVerifier]] = {}
        self._pool = ThreadPoolExecutor(control.cores)

    def close(self) -> None:
        self._pool.shutdown()

    def run(self, layouts: Iterable[Layout], count: int, stop: Stop, *, verified: bool = False) -> bool:
        """Dispatch the first `count` days on each layout. False if it had to stop first."""
        layouts = list(dict.fromkeys(layouts))
        if len(self._problems) > _MOST_KEPT_LAYOUTS:
            self._problems.clear()
        for layout in layouts:
            self.days.setdefault(layout, [])
            if layout not in self._problems:
                self._problems[layout] = self.choices.problems(layout)
            if verified and layout not in self._verifiers:
                built = (self.documents.as_built(layout, draws.templates) for draws in self._draws)
                self._verifiers[layout] = [ArrayVerifier(*line, midnight=_MIDNIGHT) for line in built]
        tasks = [(layout, day) for day in range(count) for layout in layouts if day >= len(self.days[layout])]
        for (layout, day), found in zip(tasks, self._pool.map(self._dispatcher(stop), tasks), strict=True):
            if found and day == len(self.days[layout]):
                self.days[layout].append(found)
        return all(len(self.days[layout]) >= count for layout in layouts)

    def objectives(self, layout: Layout) -> Floats:
        capital = self.choices.capital(layout) * self.choices.capital_weight
        return capital + np.array([day.delay_cost for day in self.days.get(layout, [])])

    def difference(self, layout: Layout, other: Layout, most_days: int | None = None) -> Difference | None:
        """None until both have had two days."""
        ours, theirs = self.objectives(layout)[:most_days], self.objectives(other)[:most_days]
        if (days := min(len(ours), len(theirs))) < 2:
            return None
        apart = ours[:days] - theirs[:days]
        return Difference(float(apart.mean()), float(apart.std(ddof=1) / np.sqrt(days)), days)

    def _dispatcher(self, stop: Stop) -> Callable[[tuple[Layout, int]], Day | None]:
        def dispatch(task: tuple[Layout, int]) -> Day | None:
            (layout, day), cost, minutes, missed = task, 0.0, 0.0, False
            for n, (draws, templates) in enumerate(zip(self._draws, self._problems[layout], strict=True)):
                chosen, ready = draws.draw([*self._stream, n, day])
                if stop():
                    return None
                if not len(chosen):
                    continue
                problem = _on_the_day(templates, chosen, ready)
                paths, kept_times = self._plan(problem, Random(day), stop)
                if paths is None:
                    return None
                if layout in self._verifiers:
                    self._verify(layout, n, chosen, problem, paths, kept_times)
                trains = problem.trains
                late = np.maximum(0, paths.arrival[np.arange(problem.size), trains.last] - trains.due)
                cost, missed = cost + float(late @ trains.weight), missed or not kept_times
                minutes += self.documents.scenarios[n].weight * float(late.sum()) / 60
            return Day(cost, minutes, missed)

        return dispatch

    def _plan(self, problem: Problem, random: Random, stop: Stop) -> tuple[Paths | None, bool]:
        """The day's paths, and whether they keep the trains' latest times."""
        manner, trains = Manner(self.width), problem.trains
        if paths := dispatched(problem, manner, random, stop):
            return paths, True
        has_deadlines = bool((trains.latest < NEVER).any() or (trains.closes < NEVER).any())
        trains.latest[:], trains.closes[:] = NEVER, NEVER
        paths = dispatched(problem, manner, random, stop) if has_deadlines else None
        return None if stop() else paths or dispatch_in_order(problem, priority_order(problem)), not has_deadlines

    def _verify(self, layout: Layout, scenario: int, chosen: Ints, problem: Problem, paths: Paths, kept: bool) -> None:
        locations = self.documents.request.corridor.locations
        listed = slice(None, None, 1 if locations[0].position < locations[-1].position else -1)
        arrival, departure, track = (
            rows[:, listed] for rows in self.documents.renumber(paths, layout, to_search=False)[:3]
        )
        plan = ArrayPlan(
            template=chosen,
            shift=problem.trains.earliest - self._problems[layout][scenario].trains.earliest[chosen],
            arrival=arrival,
            departure=departure,
            track=track,
            after=problem.trains.after,
            excused=np.full(problem.size, not kept),
        )
        self._verifiers[layout][scenario].require_valid(plan)


def _on_the_day(templates: Problem, chosen: Ints, ready: Ints) -> Problem:
    closures = templates.line.closures + np.array([0, 0, _MIDNIGHT, _MIDNIGHT])
    return copies(templates._replace(line=templates.line._replace(closures=closures)), chosen, ready + _MIDNIGHT)
