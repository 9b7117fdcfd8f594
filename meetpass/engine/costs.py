"""What a plan costs, as the search sees it."""

import numpy as np

from meetpass.engine.jit import inlined, kernel
from meetpass.engine.problem import Floats, Paths, Problem


def unplaced_cost(problem: Problem) -> float:
    """What a train with no path counts as: more than any likely plan, so that placing it comes first."""
    return 1e7 * (float(problem.trains.weight.max()) or 1.0) + float(problem.trains.change_cost.sum())


def train_costs(problem: Problem, paths: Paths) -> Floats:
    """Each placed train's cost; 0 for the others."""
    costs = np.zeros(problem.size)
    _fill(problem, paths, costs)
    return costs


def search_cost(problem: Problem, paths: Paths) -> float:
    unplaced = np.count_nonzero(~paths.placed)
    return float(train_costs(problem, paths).sum() + (unplaced and unplaced * unplaced_cost(problem)))


def typical_cost(problem: Problem, paths: Paths) -> float:
    """What a train's delay costs, as a scale for differences between plans. Unavoidable lateness does not count."""
    trains = problem.trains
    alone = trains.earliest + trains.running.max(axis=1) + trains.dwell.sum(axis=1)
    avoidable = train_costs(problem, paths) - trains.weight * np.maximum(0, alone - trains.due)
    return float(max(avoidable.mean(), 120 * trains.weight.mean()))


@kernel
def _fill(problem: Problem, paths: Paths, costs: Floats) -> None:
    for train in range(len(costs)):
        costs[train] = train_cost(problem, paths, train, 0.0)


@inlined
def train_cost(problem: Problem, paths: Paths, train: int, unplaced: float) -> float:
    if not paths.placed[train]:
        return unplaced
    trains = problem.trains
    start, last = trains.start[train], trains.last[train]
    cost = trains.weight[train] * max(0, paths.arrival[train, last] - trains.due[train])
    if trains.change_cost[train] > 0:
        for node in range(start, last, 1 if last > start else -1):
            retimed = paths.departure[train, node] != trains.known_departure[train, node]
            if retimed or paths.track[train, node] != trains.known_track[train, node]:
                return cost + trains.change_cost[train]
    return cost
