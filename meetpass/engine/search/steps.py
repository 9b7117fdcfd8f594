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
_USUAL_GRAIN = 0.004
_SECONDS_A_CALL = 1e-5  # a first guess, for each history in a beam
_LONGEST_STEP_S, _TRIES_IN_THE_TIME = 0.15, 30


class PlanSteps:
    """Shared by all threads. Each step gives whether it had anything to do."""

    def __init__(self, state: SearchState, archive: LayoutArchive | None) -> None:
        self.state, self.archive = state, archive
        self._width = _FIRST_WIDTH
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
        self._width = min(_WIDEST, max(self._width, width * _WIDENING))
        # There is time for few long runs, so those are not staked on an unusual manner.
        is_long = width * self._seconds_a_width > state.remaining_s / _TRIES_IN_THE_TIME or not self.fresh_costs
        manner = Manner(width, grain=_USUAL_GRAIN).varied(width, random) if is_long else Manner.drawn(width, random)
        manner = replace(manner, finish_by=began + _LATEST_FINISH * state.remaining_s)
        if plan := searched_plan(state.choices, state.best.layout, manner, random, state.over):
            self._seconds_a_width = (time.monotonic() - began) / width
            self.fresh_costs.append(plan.cost)
            state.offer(plan)
        return True

    def _next_width(self) -> int:
        affordable = _MOST_OF_TIME_LEFT * self.state.remaining_s / self._seconds_a_width
        return int(max(_FIRST_WIDTH, min(self._width, affordable)))

    def afresh_s(self) -> float:
        """The first is always worth starting."""
        return self._next_width() * self._seconds_a_width if self._width > _FIRST_WIDTH else 0.0

    def rework(self, neighbourhood: Neighbourhood, random: Random) -> bool:
        state = self.state
        self._reworker.seconds = (state.deadline - state.started) / _TRIES_IN_THE_TIME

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
