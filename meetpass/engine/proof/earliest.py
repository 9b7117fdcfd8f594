"""A model's solution with every time as early as its decisions allow.

The solver leaves a time anywhere that costs nothing, and there it would clash with trains for no reason.
"""

import numpy as np

from meetpass.engine.orders.build import UNSETTLED
from meetpass.engine.orders.graph import Graph
from meetpass.engine.orders.sketch import blank_paths, graph_of, how_calls_are_made, take_all
from meetpass.engine.orders.ways import FOLLOW, MEET, QUEUE, packed
from meetpass.engine.problem import Flags, Ints, Paths, Problem
from meetpass.engine.proof.model.detail import Detail


def at_earliest_times(problem: Problem, solved: Paths, detail: Detail, decided: Flags, unmoved: Flags) -> Graph | None:
    """`decided` marks, by train and node, the calls whose track and hold the model chose."""
    floor = blank_paths(problem)
    floor.departure[unmoved] = solved.departure[unmoved]
    for train, section in detail.closed:
        node = section + (problem.trains.last[train] < problem.trains.first[train])
        for first, last, _, end in problem.line.closures.tolist():
            if first <= section <= last and floor.departure[train, node] < end <= solved.departure[train, node]:
                floor.departure[train, node] = end
    graph = graph_of(problem, np.where(decided, how_calls_are_made(problem, solved), UNSETTLED), floor)
    return graph if graph and take_all(graph, _orders(problem, graph, solved, detail, decided)) else None


def _orders(problem: Problem, graph: Graph, solved: Paths, detail: Detail, decided: Flags) -> Ints:
    line, at = problem.line, (graph.calls["train"], graph.calls["node"])
    arrival, departure, track = (times[at] for times in solved[:3])
    base, step = graph.trains["base"], graph.trains["step"]
    rows = [(*pair, section) for pair, sections in detail.sections.items() for section in sections]
    one, other, section = np.array(rows, np.int64).reshape(-1, 3).T
    opposing = step[one] != step[other]

    a, b = (base[train] + step[train] * (section + (step[train] < 0)) for train in (one, other))
    a_first = (departure[a] < departure[b]) | ((departure[a] == departure[b]) & (arrival[a + 1] <= arrival[b + 1]))
    first, then = np.where(a_first, a, b), np.where(a_first, b, a)
    runs = np.where(opposing, packed(MEET, first + 1, then), packed(FOLLOW, first, then))
    binds = ~(opposing & line.double[section]) & (arrival[then + 1] >= line.now)
    binds &= (departure[then] >= line.now) | ~(opposing | line.absolute_block)

    rows += [(*pair, node) for pair, nodes in detail.nodes.items() for node in nodes]
    one, other, node = np.array(rows, np.int64).reshape(-1, 3).T
    a, b = (base[train] + step[train] * node for train in (one, other))
    before, after = np.where(arrival[a] < arrival[b], a, b), np.where(arrival[a] < arrival[b], b, a)
    own_mains = (track[a] == 0) & line.two_mains[node] & (step[one] != step[other])
    queued = decided[one, node] & decided[other, node] & (track[a] == track[b]) & ~own_mains & ~line.yard[node]
    gap = np.maximum(1, line.headway + line.turnout * (track[a] > 0))
    queued &= arrival[after] >= np.maximum(line.now, departure[before] + gap)

    ways = np.concatenate([runs[binds], packed(QUEUE, before, after)[queued]])
    return ways[np.argsort(np.concatenate([departure[then][binds], arrival[after][queued]]), kind="stable")]
