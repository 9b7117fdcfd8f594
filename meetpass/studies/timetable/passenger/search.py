"""The upper level: passenger departures with the least schedule delay.

A bound that ignores conflicts says how much each choice of departures must add to the cost. CP-SAT sees only the
choices that add little. If its best timetable is within that excess of the bound, no choice left out could do better,
and it is optimal for the whole problem. If not, more choices are let in.
"""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from meetpass.railway.plan import Status
from meetpass.studies.timetable.hypergraph.budget import Budget, GiveUp
from meetpass.studies.timetable.hypergraph.limits import Limits, Room
from meetpass.studies.timetable.hypergraph.line import Line
from meetpass.studies.timetable.hypergraph.reach import Reach
from meetpass.studies.timetable.hypergraph.runs import Run
from meetpass.studies.timetable.passenger.alternating_search import alternate_directions
from meetpass.studies.timetable.passenger.bounds import Relaxation
from meetpass.studies.timetable.passenger.carry import carried_over
from meetpass.studies.timetable.passenger.model import Paths, fit_most, solve_within
from meetpass.studies.timetable.passenger.riders import Costs, Profile
from meetpass.studies.timetable.passenger.service import Service
from meetpass.studies.timetable.passenger.ties import Ties

_FIRST_CHOICES = 600
_GROWTH = 4
_FIRST_STARTS = 4
_MORE_STARTS = 100
# A model with more pair variables than this needs gigabytes, and is not solved in useful time.
_MAX_CHOICES = 200_000


@dataclass
class PassengerPlan:
    services: list[Service]
    status: Status = "unknown"
    paths: Paths | None = None
    cost: float = math.inf
    bound: float = 0.0
    reason: str | None = None
    # Once the plan is optimal: every timetable that costs as little.
    ties: Ties | None = None


def plan_passengers(
    line: Line, profile: Profile, services: list[Service], trains: int, budget: Budget, starts: Sequence[Paths] = ()
) -> PassengerPlan:
    """`starts` are earlier timetables, perhaps with fewer trains."""
    if not trains:
        return PassengerPlan(services, "optimal", [[], []], 0.0)
    search = _Search(line, profile, services, trains)
    # Adding trains to the empty timetable takes moments, so even a short time limit has an answer.
    empty: Paths = [[], []]
    for start in (*starts, empty):
        search.offer(carried_over(search.room, profile, services, start, trains, budget.share(0.3)))
    with suppress(GiveUp):
        if search.is_flexible:
            # Flying meets at full speed are one way to run, and far quicker to find.
            rigid = [replace(service, run=service.run.rigid()) for service in services]
            search.offer(plan_passengers(line, profile, rigid, trains, budget.share(0.3)).paths)
        search.run(budget)
    return search.plan


class _Search:
    def __init__(self, line: Line, profile: Profile, services: list[Service], trains: int) -> None:
        self.line, self.profile, self.trains = line, profile, trains
        self.plan = PassengerPlan(
            services, reason="No passenger timetable was found within the limits of time and size."
        )
        self.runs = [service.run for service in services]
        self.is_flexible = any(run.is_flexible for run in self.runs)
        self.room = Room(Limits(line, self.runs))
        # How many trains each way are known to fit, once it is proven that those asked for do not.
        self.fitted: int | None = None

    def offer(self, paths: Paths | None) -> None:
        plan = self.plan
        if paths is not None:
            cost = sum(service.cost(self.profile, own) for service, own in zip(plan.services, paths, strict=True))
            if cost < plan.cost:
                plan.status, plan.paths, plan.cost, plan.reason = "feasible", paths, cost, None

    def run(self, budget: Budget) -> None:
        plan, relaxations = self.plan, []
        for service in plan.services:
            possible = Reach(service.run, self.room).possible()
            if not possible[0]:
                plan.status, plan.reason = "infeasible", self._no_path(service)
                return
            relaxations.append(Relaxation(service, self.profile, possible, self.trains, self._spacing(service.run)))
            relaxations[-1].solve(budget)
        if any(relaxation.bound == math.inf for relaxation in relaxations) or self._overloads_a_limit():
            self._too_many(None)
        else:
            self._widen(relaxations, budget)
        if plan.status == "infeasible" and self.fitted is None and not self.is_flexible:
            self._fit(budget.share(0.2))

    def _widen(self, relaxations: list[Relaxation], budget: Budget) -> None:
        plan, floor = self.plan, sum(relaxation.bound for relaxation in relaxations)
        plan.bound = max(0.0, floor)
        # Rounding must never drop a choice that the proof needs.
        margin = 1e-9 * sum(relaxation.dearest for relaxation in relaxations)
        self._alternate_directions(relaxations, _FIRST_STARTS, budget.share(0.3))
        excesses, choices = _least_excesses(relaxations, budget), _FIRST_CHOICES
        while True:
            budget.control.report(objective=plan.cost if plan.paths else None, bound=plan.bound)
            allowed = excesses[choices] if choices < len(excesses) else math.inf
            excess = min(float(allowed), max(0.0, plan.cost - floor))
            found = solve_within(self.room, relaxations, excess + margin, budget.share(1 if plan.paths else 0.5))
            self.offer(found.paths)
            plan.bound = max(plan.bound, min(found.bound, floor + excess, plan.cost))
            if found.status in ("optimal", "infeasible") and plan.cost - floor <= excess + margin:
                if plan.paths is None:
                    return self._too_many(None)
                plan.status, plan.bound = "optimal", plan.cost
                plan.ties = Ties(self.room, self.profile, relaxations, plan.paths, margin)
                return None
            if choices == _FIRST_CHOICES * _GROWTH:
                # The proof will be long, if it comes at all. A good timetable shortens it.
                with suppress(GiveUp):
                    self._find_a_good_one(relaxations, budget.share(0.7))
            if plan.status == "infeasible" or choices == _MAX_CHOICES:
                return None
            choices = min(_MAX_CHOICES, choices * _GROWTH)

    def _find_a_good_one(self, relaxations: list[Relaxation], budget: Budget) -> None:
        plan, before = self.plan, math.inf
        self._alternate_directions(relaxations, _MORE_STARTS, budget.share(0.5))
        if plan.paths is None:
            self._fit(budget)
        while plan.cost < before:
            before = plan.cost
            budget.control.report(objective=plan.cost, bound=plan.bound)
            self.offer(solve_within(self.room, relaxations, math.inf, budget, near=plan.paths).paths)

    def _alternate_directions(self, relaxations: list[Relaxation], starts: int, budget: Budget) -> None:
        with suppress(GiveUp):
            for paths in () if self.is_flexible else alternate_directions(self.room, relaxations, starts, budget):
                self.offer(paths)

    def _fit(self, budget: Budget) -> None:
        """Settle whether the trains fit at all, which is an easier question than where they fit best."""
        found = fit_most(self.room, self.runs, self.trains, budget)
        if found.paths and len(found.paths[0]) == self.trains:
            self.offer(found.paths)
        elif found.paths and found.bound > 0.5:
            self._too_many(len(found.paths[0]), exactly=found.status == "optimal")

    def _spacing(self, run: Run) -> int:
        """The least gap between two departures: how long a train that loses no time holds a limit of one."""
        limits, path = self.room.limits, run.offsets()
        alone = [use for use in limits.uses(run) if not run.is_flexible and limits.capacity[use.limit].max() <= 1]
        return max([1, *(path[use.last] - path[use.first] + use.lead + use.lag for use in alone)])

    def _overloads_a_limit(self) -> bool:
        limits, needed = self.room.limits, Counter[Hashable]()
        for run in self.runs:
            path = run.offsets()
            for use in limits.uses(run):
                needed[use.limit] += self.trains * (path[use.last] - path[use.first] + use.lag)
        return any(steps > limits.capacity[limit].sum() for limit, steps in needed.items())

    def _too_many(self, fitted: int | None, *, exactly: bool = False) -> None:
        options = self.line.request.options
        known = "" if fitted is None else f" {'At most' if exactly else 'At least'} {fitted} each way fit."
        self.plan.status, self.fitted = "infeasible", fitted
        self.plan.reason = (
            f"More passenger trains are asked for than fit: {self.trains} each way cannot keep the block, transition "
            f"and headway rules between {options.start} and {options.end}.{known} Lower trains_each_way, widen the "
            "horizon, or let trains wait with stop_allowance_min."
        )

    def _no_path(self, service: Service) -> str:
        options, minutes = self.line.request.options, self.line.grid.minutes(service.run.offsets()[-1])
        return (
            f"No passenger train fits: the run from '{service.stations[0]}' to '{service.stations[-1]}' takes "
            f"{minutes:g} min in steps of {options.step_min:g} min, and no such time between {options.start} and "
            f"{options.end} is free of closures. Widen the horizon or shorten step_min."
        )


def _least_excesses(relaxations: list[Relaxation], budget: Budget) -> Costs:
    """What the most promising choices add to the bound, rising."""
    least = np.empty(0)
    for relaxation in relaxations:
        for chain in relaxation.chains:
            for n in range(relaxation.trains):
                budget.check()
                added = chain.pair_excess(n - 1).ravel() if n else chain.through(0) - chain.least()
                least = np.concatenate([least, added[np.isfinite(added)]])
                if len(least) > _MAX_CHOICES + 1:
                    least = np.partition(least, _MAX_CHOICES)[: _MAX_CHOICES + 1]
    return np.sort(least)
