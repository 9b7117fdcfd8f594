"""How much delay a train can have gathered at each of its events. Narrow windows make a small model."""

from typing import NamedTuple

import numpy as np

from meetpass.engine.problem import NEVER, Ints, Problem


class Windows(NamedTuple):
    """By event, in running order: the arrival at the train's k-th call is event 2k, and its departure 2k + 1."""

    on_time: Ints  # the time that counts as no delay
    low: Ints
    high: Ints


def delay_windows(problem: Problem, train: int, latest_end: int) -> Windows:
    trains, now, route = problem.trains, problem.line.now, np.array(problem.route(train))
    on_time, low, high = np.empty((3, 2 * len(route)), np.int64)
    dwell = trains.dwell[train, route]
    on_time[1::2] = trains.earliest[train] + trains.running[train, route] + np.cumsum(dwell)
    on_time[::2] = on_time[1::2] - dwell
    low[::2], high[::2] = trains.opens[train, route], trains.closes[train, route]
    low[1::2], high[1::2] = np.maximum(trains.not_before[train, route], now), NEVER
    low[-1], high[-1] = low[-2], latest_end
    low[0], high[1] = on_time[0], trains.latest[train]
    past = abs(int(trains.start[train] - trains.first[train]))
    low[1 : 2 * past : 2] = high[1 : 2 * past : 2] = trains.known_departure[train, route[:past]]
    # What has been reached stays as it was. A train that is still on its section may take longer.
    arrivals = low[1 : 2 * past : 2] + np.diff(trains.running[train, route[: past + 1]])
    reached = 2 + 2 * np.flatnonzero(arrivals < now)
    high[reached] = arrivals[arrivals < now]
    least, most = np.maximum.accumulate(low - on_time), np.minimum.accumulate((high - on_time)[::-1])[::-1]
    return Windows(on_time, least, most)


def latest_end(problem: Problem, train: int, most_cost: float, horizon: int) -> int:
    """When a train arrives at the latest, in some optimal plan in which it costs at most so much."""
    weight = problem.trains.weight[train]
    if most_cost >= weight * NEVER:
        return horizon
    return min(horizon, int(problem.trains.due[train] + np.floor(most_cost / weight + 1e-3)))


def horizon_of(problem: Problem) -> int:
    """Once orders and tracks are chosen, each event is soonest at the end of a chain of other events that starts at
    a given time. No chain is longer than this, so if there is a plan, an optimal one ends by then."""
    line, trains = problem.line, problem.trains
    given = (trains.earliest, trains.not_before, trains.opens, trains.known_departure, line.closures[:, 3], [line.now])
    events = 2 * np.abs(trains.last - trains.first).sum()
    stays = np.maximum(trains.stay.max(axis=2), trains.dwell).sum() + trains.restart.sum() + trains.turnaround.sum()
    # Running counts twice: a train that cannot wait passes a constraint back along its route, then forward again.
    chain = 2 * trains.running.max(axis=1).sum() + stays + events * (line.headway + line.turnout + 1)
    return int(max(np.max(times, initial=0) for times in given) + chain)
