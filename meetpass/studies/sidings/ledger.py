"""The best plan known for each layout that a siding study compares.

A difference between two layouts must be their own doing, and not the search's. So every plan is also credited to each
layout on which it is valid, and a layout that is worked on starts from the others' plans.
"""

import math
from random import Random

from meetpass.control import Control
from meetpass.engine.choices import Choices, Layout, Plan
from meetpass.engine.orders.dispatcher import Manner, Stop
from meetpass.engine.search.carry import carried, carried_unchanged, without_idle_parts
from meetpass.engine.search.plans import tidied
from meetpass.engine.solve import Search
from meetpass.railway.plan import Status

_CARRYING_WIDTH = 8


def delay_cost(plan: Plan) -> float:
    return plan.cost - plan.weighted_capital


class Ledger:
    def __init__(self, choices: Choices, control: Control, seed: int) -> None:
        self.choices, self.control, self.seed = choices, control, seed
        self.plans: dict[Layout, Plan] = {}
        self.bound = 0.0  # on the cost of every layout that `choices` allows
        self._searches: dict[Layout, Search] = {}
        self._seen: dict[Plan, Plan] = {}

    def add(self, plan: Plan) -> Plan:
        """Note a complete plan. Gives it back tidied, and without the parts that it can do without."""
        if plan not in self._seen:
            tidy = tidied(self.choices, plan, thoroughly=not self.control.should_stop())
            lean = self._seen[plan] = without_idle_parts(self.choices, tidy, self.choices.allows)
            self._seen[lean] = lean
            # Even a part that is forced in may be idle, and then the line without it does as well.
            for each in (tidy, lean, without_idle_parts(self.choices, lean, lambda _: True)):
                self._record(each)
        return self._seen[plan]

    def _record(self, plan: Plan) -> None:
        if plan.layout not in self.plans or plan.cost < self.plans[plan.layout].cost:
            self.plans[plan.layout] = plan

    def best(self, layout: Layout) -> Plan | None:
        """Its own, or one for fewer works that is cheaper and holds here too."""
        own = self.plans.get(layout)
        for plan in sorted((plan for plan in self.plans.values() if set(plan.layout) < set(layout)), key=delay_cost):
            if own and delay_cost(own) <= delay_cost(plan):
                break
            if same := carried_unchanged(self.choices, plan, layout):
                self._record(same)
                break
        return self.plans.get(layout)

    def search(self, layout: Layout) -> Search:
        """Of dispatching alone, so its costs leave out capital."""
        if layout not in self._searches:
            self._searches[layout] = Search(Choices(self.choices.problems(layout)), self.control, self.seed)
        search = self._searches[layout]
        if known := self.best(layout):
            search.offer(search.choices.plan((), known.problems, known.paths))
        if self.choices.allows(layout) and self.bound < math.inf:
            search.raise_bound(self.bound - self.choices.capital(layout) * self.choices.capital_weight)
        return search

    def status(self, layout: Layout, *, verified: bool) -> Status:
        """Of dispatching on a layout. A plan counts only once it is verified."""
        if verified:
            return self.search(layout).status
        return "infeasible" if layout in self._searches and self._searches[layout].status == "infeasible" else "unknown"

    def work_on(self, layout: Layout, seconds: float, settle_s: float, donor: Plan | None = None) -> None:
        """Dispatch the traffic on one layout as well as the time allows, starting from what is known."""
        search = self.search(layout)
        search.allow(seconds)
        if donor and donor.layout != layout and (found := self.carry(donor, layout, search.over)):
            search.offer(search.choices.plan((), found.problems, found.paths))
        if search.plan is None:
            search.start()
        search.run(search.remaining_s, settle_s=settle_s)
        known = self.plans.get(layout)
        if search.plan and not (known and delay_cost(known) <= search.plan.cost * (1 + 1e-12)):
            self.add(self.choices.plan(layout, search.plan.problems, search.plan.paths))

    def carry(self, donor: Plan, layout: Layout, stop: Stop) -> Plan | None:
        random = Random(self.seed)
        return None if stop() else carried(self.choices, donor, layout, Manner(_CARRYING_WIDTH), random, stop, None)
