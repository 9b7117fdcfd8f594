"""What the threads of one search share: the best plans, the bound and the clock."""

import math
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from meetpass.control import Control
from meetpass.engine.choices import Choices, Layout, Plan, Selection
from meetpass.engine.orders.sketch import completed, is_valid
from meetpass.engine.problem import Ints, Paths
from meetpass.engine.proof.model.objective import proves
from meetpass.railway.plan import Status

_SETTLED = 0.6  # of the time so far, with no better plan


@dataclass
class Credit:
    """What one thread has gained: the shares that it took off the cost, and off the gap from below."""

    saved: float = 0.0
    closed: float = 0.0


class SearchState:
    def __init__(
        self, choices: Choices, control: Control, on_change: Callable[["SearchState", bool], None] | None = None
    ) -> None:
        """`on_change` is told whether it was the plan that changed, or only the bound."""
        self.choices, self.control = choices, control
        self.best: Plan | None = None
        self.bound = 0.0  # infinite once it is proven that there is no plan
        # Then, trains that cannot all run.
        self.at_odds: Selection = {n: np.arange(problem.size) for n, problem in enumerate(choices.existing)}
        self.allow(control.remaining_s)
        self._on_change = on_change
        self._credits: dict[int, Credit] = defaultdict(Credit)
        self._lock, self._merging = threading.RLock(), threading.Lock()

    def allow(self, seconds: float, settle_s: float | None = None) -> None:
        """Restart the clock."""
        self.started = self._improved = time.monotonic()
        self.deadline, self._settle_s = self.started + seconds, math.inf if settle_s is None else settle_s

    @property
    def may_settle(self) -> bool:
        return self.plan is not None

    @property
    def staleness(self) -> float:
        """The share of the time since the clock was restarted that has brought no better plan."""
        now = time.monotonic()
        return (now - self._improved) / (now - self.started + 1e-9)

    def credit(self) -> Credit:
        """A copy of this thread's."""
        return replace(self._credits[threading.get_ident()])

    @property
    def allowed_s(self) -> float:
        return self.deadline - self.started

    @property
    def remaining_s(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def plan(self) -> Plan | None:
        """The best plan that runs every train."""
        best = self.best
        return best if best and not best.unplaced else None

    @property
    def status(self) -> Status:
        if plan := self.plan:
            return "optimal" if proves(self.bound, plan.cost) else "feasible"
        return "infeasible" if self.bound == math.inf else "unknown"

    @property
    def proven_bound(self) -> float | None:
        if plan := self.plan:
            return plan.cost if proves(self.bound, plan.cost) else self.bound
        return None if self.bound == math.inf else self.bound

    def over(self) -> bool:
        now = time.monotonic()
        settled = now - self.started > self._settle_s and self.staleness > _SETTLED
        if now >= self.deadline or (settled and self.may_settle):
            return True
        return self.control.should_stop() or self.status in ("optimal", "infeasible")

    def offer(self, plan: Plan) -> None:
        """Keep the plan if it is the best so far."""
        with self._lock:
            best = self.best
            if not self.choices.allows(plan.layout):
                return
            if best:
                # When capital carries no weight, what saves nothing should still not be built.
                thriftier = self.choices.capital(plan.layout) < self.choices.capital(best.layout)
                to_beat = best.cost * (1 + 1e-12) + 1e-15 if thriftier else best.cost * (1 - 1e-12)
                if plan.rank >= (best.unplaced > 0, to_beat):
                    return
                self._credits[threading.get_ident()].saved += max(0.0, 1 - plan.cost / best.cost) if best.cost else 0
            self.best, self._improved = plan, time.monotonic()
            self._changed(True)

    def best_paths(self, scenario: int) -> Paths:
        assert self.best is not None
        return self.best.paths[scenario]

    def merge(self, layout: Layout, scenario: int, trains: Ints, rows: Paths) -> None:
        """Offer new paths for some of the best plan's trains. Other threads may have changed the rest meanwhile."""
        with self._merging:
            best = self.best
            if best is None or best.layout != layout:
                return
            problem, paths = best.problems[scenario], list(best.paths)
            paths[scenario] = paths[scenario].with_rows(trains, rows)
            if paths[scenario].placed.all():
                plan = self.choices.plan(layout, best.problems, paths)
                if plan.cost < best.cost and is_valid(problem, completed(problem, paths[scenario])):
                    self.offer(plan)

    def raise_bound(self, bound: float, at_odds: Selection | None = None) -> None:
        with self._lock:
            if self.plan and not proves(self.plan.cost * (1 + 1e-5) + 1e-9, bound):
                raise RuntimeError(f"A bound of {bound} was proven, yet a plan costs {self.plan.cost}.")
            if bound > self.bound:
                if self.plan and self.plan.cost > self.bound:
                    closed = (bound - self.bound) / (self.plan.cost - self.bound)
                    self._credits[threading.get_ident()].closed += min(1.0, closed)
                self.at_odds, self.bound = at_odds or self.at_odds, bound
                self._changed(False)

    def _changed(self, plan: bool) -> None:
        if self._on_change:
            self._on_change(self, plan)
