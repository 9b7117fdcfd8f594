"""How much delay each train can have gathered as it leaves each node. Narrow windows make a small model."""

from typing import NamedTuple

import numpy as np

from meetpass.engine.problem import NEVER, Floats, Ints, Problem


class Windows(NamedTuple):
    """By train and node. At the destination, the delay on arrival."""

    on_time: Ints  # the departure that counts as no delay
    low: Ints
    high: Ints

    def around(self, departure: Ints, earlier: Ints, later: Ints) -> "Windows":
        """Keep each train within so many seconds of a plan. A model on these windows proves nothing."""
        delay = departure - self.on_time
        low, high = np.maximum(self.low, delay - earlier[:, None]), np.minimum(self.high, delay + later[:, None])
        return Windows(self.on_time, low, high)


def delay_windows(problem: Problem, most_cost: Floats | None = None) -> Windows:
    """Windows that keep some optimal plan, given the most that each train can cost in one."""
    trains, now = problem.trains, problem.line.now
    on_time, low, high = (np.zeros_like(trains.running) for _ in range(3))
    horizon = _horizon(problem)
    for train in range(problem.size):
        route = np.array(problem.route(train))
        dwell = trains.dwell[train, route]
        leaves = trains.earliest[train] + trains.running[train, route] + np.cumsum(dwell)
        arrives = leaves - dwell
        least = np.maximum(trains.not_before[train, route], now) - leaves
        least[-1] = -NEVER
        least[:-1] = np.maximum(least[:-1], (trains.opens[train, route] - arrives)[1:])
        most = np.append((trains.closes[train, route] - arrives)[1:], horizon - leaves[-1])
        if most_cost is not None and most_cost[train] < trains.weight[train] * NEVER:
            limit = trains.due[train] + int(np.floor(most_cost[train] / trains.weight[train] + 1e-3))
            most[-1] = min(most[-1], limit - leaves[-1])
        past = abs(int(trains.start[train] - trains.first[train]))
        if past:
            least[:past] = most[:past] = (trains.known_departure[train, route] - leaves)[:past]
            least[past] = max(least[past], least[past - 1])
        else:
            least[0], most[0] = max(least[0], 0), min(most[0], trains.latest[train] - leaves[0])
        least[past:] = np.maximum.accumulate(least[past:])
        most[past:] = np.minimum.accumulate(most[past:][::-1])[::-1]
        on_time[train, route], low[train, route], high[train, route] = leaves, least, most
    return Windows(on_time, low, high)


def _horizon(problem: Problem) -> int:
    """Once orders and tracks are chosen, each event is soonest at the end of a chain of other events that starts at
    a given time. No chain is longer than this, so if there is a plan, an optimal one ends by then."""
    line, trains = problem.line, problem.trains
    given = (trains.earliest, trains.not_before, trains.opens, trains.known_departure, line.closures[:, 3], [line.now])
    events = 2 * np.abs(trains.last - trains.first).sum()
    stays = np.maximum(trains.stay.max(axis=2), trains.dwell).sum()
    # Running counts twice: a train that cannot wait passes a constraint back along its route, then forward again.
    chain = 2 * trains.running.max(axis=1).sum() + stays + events * (line.headway + line.turnout + 1)
    return int(max(np.max(times, initial=0) for times in given) + chain)
