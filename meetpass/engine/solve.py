"""The one way into the engine: a first plan, then improvement and proof side by side on every core."""

import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from random import Random

from meetpass.control import Control
from meetpass.engine.choices import Choices, Layout, Plan
from meetpass.engine.methods import Method, Scheduler
from meetpass.engine.orders.dispatcher import Manner
from meetpass.engine.problem import Paths
from meetpass.engine.proof.branches import BranchProver
from meetpass.engine.proof.clusters import ClusterProver
from meetpass.engine.proof.refute import Refuter
from meetpass.engine.search.layout_archive import LayoutArchive
from meetpass.engine.search.plans import first_plan, resumed, searched_plan
from meetpass.engine.search.rework import NEIGHBOURHOODS
from meetpass.engine.search.steps import PlanSteps
from meetpass.engine.search_state import SearchState

_INDEPENDENT_TRIES = 3  # the last so many from scratch tell how far a result may hang on chance
_NARROW, _QUICK_TRY = 4, 0.01  # a beam's width, and its share of the time


class Search(SearchState):
    """Call `start`, then `run` as often as there is time: it goes on from where it was."""

    def __init__(
        self,
        choices: Choices,
        control: Control,
        seed: int,
        on_change: Callable[[SearchState, bool], None] | None = None,
    ) -> None:
        super().__init__(choices, control, on_change)
        self._seed, self._randoms = seed, [Random(f"{seed} {thread}") for thread in range(control.cores)]
        self._first_layouts: list[Layout] = []
        self.has_started = False
        self._steps: PlanSteps | None = None
        self._scheduler: Scheduler | None = None

    def start(self, earlier: Iterable[tuple[Layout, Sequence[Paths]]] = ()) -> None:
        """Get a first plan, however little time there is. Earlier paths are kept as far as they still hold."""
        for layout, paths in earlier:
            self.offer(resumed(self.choices, layout, paths))
        self._first_layouts, self.has_started = self.choices.first_layouts(), True
        for layout in self._first_layouts:
            if self.best is None or not self.over():
                self.offer(first_plan(self.choices, layout, self.over))
        if self.choices.builds and self.plan is None and self._first_layouts:
            self._try_a_narrow_beam(self._first_layouts[-1])

    def _try_a_narrow_beam(self, layout: Layout) -> None:
        """Where insertion misses a deadline, a study that has other work to do first need not do it with no plan."""
        end = time.monotonic() + _QUICK_TRY * self.remaining_s

        def stop() -> bool:
            return self.over() or time.monotonic() > end

        if plan := searched_plan(self.choices, layout, Manner(_NARROW), self._randoms[0], stop):
            self.offer(plan)

    def run(self, seconds: float, *, settle_s: float | None = None) -> None:
        """Improve on the plan until it is proven or time is up. With `settle_s`, it also stops once that long has
        gone by, and most of the time so far has brought no better plan."""
        self.allow(seconds, settle_s)
        if self.over():
            return
        scheduler = self._scheduler = self._scheduler or Scheduler(self, self._methods())

        def work(random: Random) -> None:
            try:
                while not self.over():
                    scheduler.take_a_turn(random)
            except BaseException:
                self.allow(0)  # so that the other threads end too
                raise

        with ThreadPoolExecutor(len(self._randoms)) as pool:
            others = [pool.submit(work, random) for random in self._randoms[1:]]
            work(self._randoms[0])
            for other in others:
                other.result()

    def _methods(self) -> list[Method]:
        assert self.best is not None
        builds = self.choices.builds
        archive = LayoutArchive(self.choices, self.best, self.offer, self._first_layouts) if builds else None
        steps = self._steps = PlanSteps(self, archive)
        prover = BranchProver(self, archive, self._seed) if archive else ClusterProver(self, self._seed)
        on_this_layout = 0.15 if builds else 1.0
        methods = [Method(steps.start_afresh, 0.3 * on_this_layout, expected_s=steps.afresh_s)]
        if builds:
            methods += [Method(partial(steps.try_layouts, True), 0.45), Method(partial(steps.try_layouts, False), 0.25)]
        methods += [
            Method(lambda _: prover.step(), 0.18 if builds else 0.1, proves=True),
            Method(Refuter(self).step, 0.2),
        ]
        return methods + [Method(partial(steps.rework, each), 0.15 * on_this_layout) for each in NEIGHBOURHOODS]

    @property
    def may_settle(self) -> bool:
        """Not before `doubt` can be told."""
        return super().may_settle and self._steps is not None and len(self._steps.fresh_costs) >= _INDEPENDENT_TRIES

    def other_layouts(self) -> list[Plan]:
        """The best plan met for each kind of layout, the cheapest first."""
        archive = self._steps.archive if self._steps else None
        return [plan for plan in archive.plans() if not plan.unplaced] if archive else []

    @property
    def doubt(self) -> float:
        """How far the plan's cost may hang on chance: what independent tries typically cost more, within the gap."""
        if (plan := self.plan) is None:
            return 0.0
        gap, tries = plan.cost - (self.proven_bound or 0), self._steps.fresh_costs if self._steps else []
        return min(gap, statistics.median(tries[-_INDEPENDENT_TRIES:]) - plan.cost) if len(tries) > 1 else gap
