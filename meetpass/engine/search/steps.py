"""The steps that look for a cheaper plan. They prove nothing."""

import time
from collections.abc import Callable
from dataclasses import replace
from random import Random

from meetpass.engine.orders.dispatcher import Manner
from meetpass.engine.search.layout_archive import LayoutArchive
from meetpass.engine.search.plans import searched_plan
from meetpass.engine.search.rework import Neighbourhood, Reworker
from meetpass.engine.search_state import SearchState

_FIRST_WIDTH, _WIDENING, _WIDEST = 4, 4, 8000
_MOST_OF_TIME_LEFT, _LATEST_FINISH = 0.7, 0.8  # for one beam search from scratch: as planned, and at worst
# A wide beam fills up with near twins unless it tells histories apart more coarsely.
_FINEST_GRAIN, _GRAIN_A_WIDTH, _COARSEST_GRAIN = 0.004, 0.0001, 0.02
_GOOD_GAIN, _FAR_FROM_PROOF = 0.02, 0.5  # shares of the cost
_SECONDS_A_CALL = 1e-5  # a first guess, for each history in a beam
_LONGEST_STEP_S, _TRIES_IN_THE_TIME = 0.15, 30


class PlanSteps:
    """Shared by all threads. Each step gives whether it had anything to do."""

    def __init__(self, state: SearchState, archive: LayoutArchive | None) -> None:
        self.state, self.archive = state, archive
        self._width, self._widening_pays = _FIRST_WIDTH, False
        self._seconds_a_width = _SECONDS_A_CALL * sum(int(p.on_route().sum()) for p in state.choices.existing)
        self._reworker = Reworker(0)
        self.fresh_costs: list[float] = []  # of the searches from scratch, which owe nothing to each other

    def start_afresh(self, random: Random) -> bool:
        """A beam search from scratch, each time wider, for as long as there is time for one."""
        state, began, width = self.state, time.monotonic(), self._next_width()
        assert state.best is not None
        too_long = width * self._seconds_a_width > _MOST_OF_TIME_LEFT * state.remaining_s
        if state.plan and (too_long or width * _WIDENING**2 < self._width):
            return False
        self._width, self._widening_pays = min(_WIDEST, max(self._width, width * _WIDENING)), False
        # There is time for few long runs, so those are not staked on an unusual manner.
        is_long = width * self._seconds_a_width > state.remaining_s / _TRIES_IN_THE_TIME or not self.fresh_costs
        grain = min(_COARSEST_GRAIN, _FINEST_GRAIN + _GRAIN_A_WIDTH * width)
        manner = Manner(width, grain=grain).varied(width, random) if is_long else Manner.drawn(width, random)
        manner = replace(manner, finish_by=began + _LATEST_FINISH * state.remaining_s)
        if plan := searched_plan(state.choices, state.best.layout, manner, random, state.over):
            self._seconds_a_width = (time.monotonic() - began) / width
            self.fresh_costs.append(plan.cost)
            self._widening_pays = state.bound / _FAR_FROM_PROOF < plan.cost < (1 - _GOOD_GAIN) * state.best.cost
            state.offer(plan)
        return True

    def _next_width(self) -> int:
        affordable = _MOST_OF_TIME_LEFT * self.state.remaining_s / self._seconds_a_width
        no_time_for_two = self._widening_pays and self._width * (1 + _WIDENING) > affordable
        return int(max(_FIRST_WIDTH, min(_WIDEST if no_time_for_two else self._width, affordable)))

    def afresh_s(self) -> float:
        """The first is always worth starting, and so is one that is likely to outdo all that is reworked meanwhile."""
        at_once = self._width == _FIRST_WIDTH or self._widening_pays
        return 0.0 if at_once else self._next_width() * self._seconds_a_width

    def rework(self, neighbourhood: Neighbourhood, random: Random) -> bool:
        state = self.state
        self._reworker.seconds = state.allowed_s / _TRIES_IN_THE_TIME

        def attempt() -> None:
            plan = state.plan
            assert plan is not None
            scenario = random.randrange(len(plan.problems))
            problem, paths = plan.problems[scenario], plan.paths[scenario]
            if found := self._reworker.attempt(problem, paths, neighbourhood, random, state.over):
                state.merge(plan.layout, scenario, *found)

        return state.plan is not None and self._for_a_while(attempt)

    def try_layouts(self, from_scratch: bool, random: Random) -> bool:
        state, archive = self.state, self.archive
        assert archive is not None and state.best is not None
        archive.add(state.best)
        return self._for_a_while(lambda: archive.explore(random, state.over, from_scratch=from_scratch))

    def _for_a_while(self, attempt: Callable[[], None]) -> bool:
        """Briefly at first, so that a small problem gets to its proof at once."""
        began = time.monotonic()
        end = began + min(_LONGEST_STEP_S, (began - self.state.started) / 10)
        attempt()
        while time.monotonic() < end and not self.state.over():
            attempt()
        return True
