"""Better paths near a plan: some of its decisions are made again, and the rest keep their order but not their times."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from random import Random

import numpy as np

from meetpass.engine.costs import train_costs
from meetpass.engine.orders.dispatcher import Manner, Stop, settle
from meetpass.engine.orders.sketch import graph_keeping
from meetpass.engine.problem import NOBODY, Flags, Ints, Paths, Problem

_NARROWEST, _WIDEST = 4, 400
_SECONDS_A_PLACE = 600  # in telling how near a train is: one place along the line counts as this long
_AT_A_DEAR_TRAIN = 0.5  # the share of neighbourhoods that are centred by cost, not evenly


@dataclass(frozen=True)
class _Centre:
    problem: Problem
    paths: Paths
    node: int
    time: int
    run_s: float  # a typical train's

    def between(self, runs_before: float, runs_after: float) -> Flags:
        since, until = self.time - runs_before * self.run_s, self.time + runs_after * self.run_s
        return (self.paths.departure >= since) & (self.paths.arrival <= until)


Neighbourhood = Callable[[_Centre, Random], Flags]  # by train and node: the calls to decide again


def _between(random: Random, low: float, high: float) -> float:
    """Each doubling is as likely as the next."""
    return low * (high / low) ** random.random()


def some_hours(centre: _Centre, random: Random) -> Flags:
    runs = _between(random, 0.2, 1)
    return centre.between(runs, runs)


def from_then_on(centre: _Centre, random: Random) -> Flags:
    """On a crowded line a change alters every later meet, so it shows its worth only if those are made again too."""
    return centre.between(0.3, _between(random, 2, 8))


def a_stretch(centre: _Centre, random: Random) -> Flags:
    nodes, runs = np.arange(len(centre.problem.line.yard)), _between(random, 0.5, 3)
    return centre.between(runs, runs) & (np.abs(nodes - centre.node) <= max(1, len(nodes) * random.uniform(0.1, 0.3)))


def a_few_trains(centre: _Centre, random: Random) -> Flags:
    trains, everyone = centre.problem.trains, np.arange(centre.problem.size)
    nearest = np.clip(centre.node, np.minimum(trains.first, trains.last), np.maximum(trains.first, trains.last))
    apart = np.abs(centre.paths.departure[everyone, nearest] - centre.time)
    apart = apart + _SECONDS_A_PLACE * np.abs(nearest - centre.node)
    blur = np.random.default_rng(random.getrandbits(32)).uniform(0.5, 1.5, len(everyone))
    free = np.zeros(trains.running.shape, bool)
    free[np.argsort(apart * blur)[: round(_between(random, 2, 10))]] = True
    return free


NEIGHBOURHOODS: tuple[Neighbourhood, ...] = (some_hours, from_then_on, a_stretch, a_few_trains)


class Reworker:
    """Keeps each try within about `seconds`, by what earlier ones took."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self._seconds_a_call = 2e-5  # for each history in the beam

    def attempt(
        self, problem: Problem, paths: Paths, neighbourhood: Neighbourhood, random: Random, stop: Stop
    ) -> tuple[Ints, Paths] | None:
        """Some trains and cheaper paths for them. They may clash with trains further off."""
        centre = _centre(problem, paths, random)
        free = neighbourhood(centre, random) & problem.on_route()
        if not free.any():
            return None
        chosen, fixed = _trains_around(centre, np.count_nonzero(free, axis=1) > 0)
        part, known = problem.only(chosen), paths.only(chosen)
        graph = graph_keeping(part, known, ~free[chosen], fixed, _keeping_to_plan(part, known, free[chosen], random))
        if graph is None:
            return None
        affordable = self.seconds / (self._seconds_a_call * free.sum())
        # A beam twice as wide is drawn half as often, so that each width has the same time.
        width = int(max(1, min(affordable, _WIDEST, _NARROWEST / (1 - random.random()))))
        cost, began = float(train_costs(part, known).sum()), time.thread_time()
        found = settle(part, graph, Manner.drawn(width, random), stop, cost).paths
        self._seconds_a_call += 0.1 * ((time.thread_time() - began) / (width * free.sum()) - self._seconds_a_call)
        if found is None or train_costs(part, found).sum() >= cost * (1 - 1e-9):
            return None
        return chosen[~fixed], found.only(np.flatnonzero(~fixed))


def _centre(problem: Problem, paths: Paths, random: Random) -> _Centre:
    trains, costs = problem.trains, train_costs(problem, paths)
    by_cost = random.random() < _AT_A_DEAR_TRAIN and 0 < costs.sum() < math.inf
    (train,) = random.choices(range(problem.size), costs.tolist() if by_cost else None)
    node = random.choice(problem.route(train))
    run_s = max(1.0, float(trains.running[np.arange(problem.size), trains.last].mean()))
    return _Centre(problem, paths, node, int(paths.departure[train, node]), run_s)


def _trains_around(centre: _Centre, freed: Flags) -> tuple[Ints, Flags]:
    """The trains that a change may retime, with a ring of others around them; and which are the ring."""
    trains, everyone = centre.problem.trains, np.arange(centre.problem.size)
    ready, ends = trains.earliest, centre.paths.arrival[everyone, trains.last]

    def overlapping(some: Flags) -> Flags:
        return (ends >= ready[some].min()) & (ready <= ends[some].max() + centre.run_s / 2)

    movable = overlapping(freed)
    near = overlapping(movable)
    near[trains.after[movable & (trains.after != NOBODY)]] = True
    near |= (trains.after != NOBODY) & movable[trains.after]
    return np.flatnonzero(near), ~movable[near]


def _keeping_to_plan(problem: Problem, paths: Paths, free: Flags, random: Random) -> Flags:
    """Where leaving the previous plan has a price: those that keep to it now, but for some of the freed trains."""
    trains = problem.trains
    differs = (paths.departure != trains.known_departure) | (paths.track != trains.known_track)
    keeps = ~(differs & problem.on_route()).any(axis=1)
    for train in np.flatnonzero(free.any(axis=1) & (trains.change_cost > 0)):
        keeps[train] = random.random() < 0.7
    return keeps
