"""What the threads of one search share: the best plans, the bound and the clock."""

import math
import threading
import time
from collections.abc import Callable

import numpy as np

from meetpass.control import Control
from meetpass.engine.choices import Choices, Plan, Selection
from meetpass.engine.paths.repair import adopt
from meetpass.engine.problem import Ints, Paths
from meetpass.engine.proof.model.objective import proves
from meetpass.railway.plan import Status


class SearchState:
    def __init__(
        self,
        choices: Choices,
        control: Control,
        seconds: float,
        on_change: Callable[["SearchState", bool], None] | None = None,
    ) -> None:
        """`on_change` is told whether it was the plan that changed, or only the bound."""
        self.choices, self.control = choices, control
        self.best: Plan | None = None
        self.bound = 0.0  # infinite once it is proven that there is no plan
        self.at_odds: Selection = {
            n: np.arange(p.size) for n, p in enumerate(choices.existing)
        }  # then, trains that cannot all run
        self.allow(seconds)
        self._on_change = on_change
        self._lock = threading.RLock()

    def allow(self, seconds: float) -> None:
        """Restart the clock."""
        self.started = self.improved = time.monotonic()
        self.deadline = self.started + seconds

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
        return self.remaining_s <= 0 or self.control.should_stop() or self.status in ("optimal", "infeasible")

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
            self.best, self.improved = plan, time.monotonic()
            self._changed(True)

    def merge(self, source: Plan, scenario: int, donor: Paths, trains: Ints) -> None:
        """Offer new paths for some of a plan's trains. Other threads may have improved the rest meanwhile."""
        with self._lock:
            bases = [self.best, source] if self.best and self.best is not source else [source]
            for base in (base for base in bases if base.layout == source.layout):
                paths = list(base.paths)
                paths[scenario] = adopt(base.problems[scenario], paths[scenario], donor, trains)
                self.offer(self.choices.plan(base.layout, base.problems, paths))

    def raise_bound(self, bound: float, at_odds: Selection | None = None) -> None:
        with self._lock:
            if self.plan and not proves(self.plan.cost * (1 + 1e-5) + 1e-9, bound):
                raise RuntimeError(f"A bound of {bound} was proven, yet a plan costs {self.plan.cost}.")
            if bound > self.bound:
                self.at_odds, self.bound = at_odds or self.at_odds, bound
                self._changed(False)

    def _changed(self, plan: bool) -> None:
        if self._on_change:
            self._on_change(self, plan)
