"""A lower bound for one direction's passenger trains, and how much each choice of departures adds to it.

The cost at a station depends only on consecutive departures, so, without conflicts, its best departures are a
shortest path. Stations with no chance to lose time between them shift together and share one such chain. Where a
train can lose time, its shifts in two chains are tied; the tie is priced into both (a Lagrangian relaxation), and the
prices are improved one tie at a time. The bound is valid whatever the prices are.
"""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from meetpass.problems import BadInput, Problem
from meetpass.studies.timetable.hypergraph.budget import Budget
from meetpass.studies.timetable.hypergraph.reach import instants
from meetpass.studies.timetable.hypergraph.variables import stage_numbers
from meetpass.studies.timetable.passenger.riders import Costs, Profile
from meetpass.studies.timetable.passenger.service import Service

_MAX_ROUNDS = 60
# A chain and its ties hold up to three arrays of every two instants. This many cells take 1 GB for both directions.
_MAX_CELLS = 20_000_000


class Chain:
    """The departures of all trains at some stations, as shifts of the unimpeded path."""

    def __init__(self, point: int, shifts: list[int], trains: int, spacing: int) -> None:
        self.point = point
        self.shifts = np.array(shifts)
        self.pair: Costs = np.where(self.shifts[:, None] + spacing <= self.shifts, 0.0, np.inf)
        self.before_first: Costs = np.zeros(len(shifts))
        self.after_last: Costs = np.zeros(len(shifts))
        self.own: Costs = np.zeros((trains, len(shifts)))
        self.prices: Costs = np.zeros_like(self.own)
        # For each train and shift, the least cost of the trains before it, and of those after it.
        self.before: Costs = np.zeros_like(self.own)
        self.after: Costs = np.zeros_like(self.own)

    def add_station(self, profile: Profile, riders: float, offset: int) -> None:
        times = self.shifts + offset
        self.pair += riders * profile.between[np.ix_(times, times)]
        self.before_first += riders * profile.before_first[times]
        self.after_last += riders * profile.after_last[times]
        self.own[:] = 0
        self.own[0] += self.before_first
        self.own[-1] += self.after_last

    def step_forward(self, n: int) -> None:
        if n:
            self.before[n] = ((self.before[n - 1] + self.own[n - 1] + self.prices[n - 1])[:, None] + self.pair).min(0)

    def step_back(self, n: int) -> None:
        if n < len(self.own) - 1:
            self.after[n] = (self.pair + (self.after[n + 1] + self.own[n + 1] + self.prices[n + 1])).min(1)

    def refresh(self, budget: Budget) -> None:
        for n in range(len(self.own)):
            budget.check()
            self.step_forward(n)
            self.step_back(len(self.own) - 1 - n)

    def through(self, n: int) -> Costs:
        """The chain's least cost with train n at each shift."""
        return self.before[n] + self.own[n] + self.prices[n] + self.after[n]

    def least(self) -> float:
        return float(self.through(0).min())

    def pair_excess(self, n: int) -> Costs:
        """What the bound rises by with trains n and n + 1 at each two shifts."""
        first = self.before[n] + self.own[n] + self.prices[n]
        second = self.own[n + 1] + self.prices[n + 1] + self.after[n + 1]
        return first[:, None] + self.pair + second - self.least()


@dataclass
class _Tie:
    first: Chain
    second: Chain
    cost: Costs
    # What it has handed to each of its chains, for each train.
    to_first: Costs
    to_second: Costs

    def reprice(self, n: int, ceiling: float) -> None:
        first, second = (
            np.minimum(chain.through(n) - chain.through(n).min(), ceiling) - handed[n]
            for chain, handed in ((self.first, self.to_first), (self.second, self.to_second))
        )
        joint = first[:, None] + self.cost + second
        for chain, handed, price in (
            (self.first, self.to_first, joint.min(1) / 2 - first),
            (self.second, self.to_second, joint.min(0) / 2 - second),
        ):
            chain.prices[n] += price - handed[n]
            handed[n] = price

    def least(self, n: int) -> float:
        return float((self.cost - self.to_first[n][:, None] - self.to_second[n]).min())


class Relaxation:
    def __init__(self, service: Service, profile: Profile, possible: list[int], trains: int, spacing: int) -> None:
        """No two of the trains can leave a station fewer than `spacing` steps apart."""
        self.service, self.trains = service, trains
        offsets, stage_of = service.run.offsets(), stage_numbers(service.run)
        stations = defaultdict(list)
        for riders, point in zip(service.boarding(), service.run.leaves, strict=True):
            stations[stage_of[point]].append((riders, point))
        if len(stations) * profile.between.size > _MAX_CELLS:
            message = "There are too many steps to let trains lose time between so many stations."
            raise BadInput(Problem("options.step_min", message, "Lengthen the step, or list fewer stations."))
        self.chains = []
        for together in stations.values():
            point = together[0][1]
            self.chains.append(Chain(point, instants(possible[point] >> offsets[point]), trains, spacing))
            for riders, point in together:
                self.chains[-1].add_station(profile, riders, offsets[point])
        self.dearest = sum(service.boarding()) * max(profile.before_first[-1], profile.after_last[0]) * 2
        self.dearest += trains * sum(span.price * span.slack for span in service.run.spans)
        self.bound = 0.0

    def solve(self, budget: Budget) -> None:
        for chain in self.chains:
            chain.refresh(budget)
        self.bound = sum(chain.least() for chain in self.chains)
        if len(self.chains) == 1 or self.bound == np.inf:
            return
        ties = [self._tie(first, second) for first, second in pairwise(self.chains)]
        # The first chain is also tied to each later one, since the stop allowance is for the whole run.
        ties += [self._tie(self.chains[0], chain) for chain in self.chains[2:] if self.service.run.stop_allowance]
        tuning = budget.share(0.5)
        for _ in range(_MAX_ROUNDS):
            for order, step in ((1, Chain.step_forward), (-1, Chain.step_back)):
                for n in range(self.trains)[::order]:
                    for chain in self.chains:
                        step(chain, n)
                    for tie in ties + ties[::-1]:
                        budget.check()
                        tie.reprice(n, self.dearest)
            for chain in self.chains:
                chain.refresh(budget)
            before = self.bound
            self.bound = sum(chain.least() for chain in self.chains)
            self.bound += sum(tie.least(n) for tie in ties for n in range(self.trains))
            if tuning.spent or abs(self.bound - before) <= 1e-5 * abs(self.bound):
                break

    def _tie(self, first: Chain, second: Chain) -> _Tie:
        run = self.service.run
        spans = [span for span in run.spans[first.point : second.point] if span.slack]
        stops = [span for span in spans if span.is_stop]
        stop_slack = min(run.stop_allowance or 0, sum(span.slack for span in stops))
        # The price of each further step lost, the cheapest first.
        steps = [span.price for span in spans if not span.is_stop for _ in range(span.slack)]
        steps += [min(span.price for span in stops)] * stop_slack if stops else []
        totals = np.cumsum([0.0, *sorted(steps)])
        if self.chains.index(second) > self.chains.index(first) + 1:
            totals[:] = 0  # the ties between neighbours already pay for it
        lost = second.shifts - first.shifts[:, None]
        # A finite penalty keeps the prices finite, and can only lower the bound.
        cost = np.where((lost >= 0) & (lost < len(totals)), totals[np.clip(lost, 0, len(totals) - 1)], self.dearest)
        return _Tie(first, second, cost, np.zeros_like(first.own), np.zeros_like(second.own))
