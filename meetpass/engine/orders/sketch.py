"""Order graphs that take over a plan's decisions, all of them or some. Flags here are by train and node."""

import math

import numpy as np

from meetpass.engine.jit import kernel
from meetpass.engine.orders.build import NOT_HELD, UNSETTLED, fill, read_times
from meetpass.engine.orders.graph import COST, LINK, OPEN, RIGID, TIME, TOTAL, TRAIL_SIZE, Graph, cost_unit, empty_graph
from meetpass.engine.orders.survey import all_clashes, leave_idle_sidings
from meetpass.engine.orders.ways import FOLLOW, MEET, QUEUE, packed, take
from meetpass.engine.problem import BARRED, Flags, Ints, Paths, Problem


def how_calls_are_made(problem: Problem, paths: Paths) -> Ints:
    """The track of each hold, and NOT_HELD elsewhere."""
    ready = np.maximum(paths.arrival + problem.trains.dwell, problem.trains.not_before)
    return np.where((paths.track > 0) | (paths.departure > ready), paths.track, NOT_HELD)


def graph_of(problem: Problem, settled: Ints | None = None, floor: Paths | None = None) -> Graph | None:
    """None if a train cannot keep its windows, or has a hold that it may not have."""
    settled = np.full_like(problem.trains.running, UNSETTLED) if settled is None else settled
    floor = floor or blank_paths(problem)
    graph = empty_graph(problem)
    return graph if fill(graph, problem, cost_unit(problem), settled, floor) else None


def paths_of(problem: Problem, graph: Graph) -> Paths:
    paths = blank_paths(problem)
    read_times(graph, paths)
    return completed(problem, paths)


def blank_paths(problem: Problem) -> Paths:
    arrival, departure, track = (np.zeros_like(problem.trains.running) for _ in range(3))
    return Paths(arrival, departure, track, np.zeros(problem.size, bool), np.zeros(1, np.int64))


def completed(problem: Problem, paths: Paths) -> Paths:
    paths.placed[:] = True
    paths.longest[0] = (paths.arrival[np.arange(problem.size), problem.trains.last] - problem.trains.earliest).max()
    return paths


def graph_at(problem: Problem, paths: Paths) -> Graph | None:
    """The graph at a plan's own times, if each train keeps the rules that bind it alone."""
    graph = graph_of(problem, how_calls_are_made(problem, paths), paths) if paths.placed.all() else None
    if graph is None:
        return None
    at = graph.calls["train"], graph.calls["node"]
    made = paths_of(problem, graph)
    return (
        graph
        if all(np.array_equal(ours[at], theirs[at]) for ours, theirs in zip(made[:3], paths[:3], strict=True))
        else None
    )


def is_valid(problem: Problem, paths: Paths) -> bool:
    graph = graph_at(problem, paths)
    return graph is not None and not len(all_clashes(graph))


def without_idle_holds(problem: Problem, paths: Paths) -> Paths:
    if (graph := graph_at(problem, paths)) is None:
        return paths
    leave_idle_sidings(graph)
    return paths_of(problem, graph)


def previous_plan_kept(problem: Problem, kept: Flags) -> tuple[Ints, Paths]:
    """What is settled, and the floor, so that these trains keep to the previous plan unless something moves them."""
    trains = problem.trains
    kept = (kept & (trains.change_cost > 0))[:, None]
    usable = np.take_along_axis(trains.stay, np.minimum(trains.known_track, trains.stay.shape[2] - 1)[:, :, None], 2)
    in_siding = (
        kept & (trains.known_track > 0) & (trains.known_track < trains.stay.shape[2]) & (usable[:, :, 0] != BARRED)
    )
    floor = blank_paths(problem)
    floor.departure[:] = trains.known_departure * kept
    floor.departure[np.arange(problem.size), trains.last] = 0
    return np.where(in_siding, trains.known_track, UNSETTLED), floor


def graph_keeping(problem: Problem, paths: Paths, kept: Flags, fixed: Flags, unmoved: Flags) -> Graph | None:
    """The `kept` calls of a plan keep their holds and their order, and the rest start afresh.

    By train, `fixed` ones keep their very times, and `unmoved` ones start from the previous plan.
    """
    kept = kept | fixed[:, None]
    settled, floor = previous_plan_kept(problem, unmoved)
    settled = np.where(kept, how_calls_are_made(problem, paths), settled)
    floor.arrival[fixed], floor.departure[fixed] = paths.arrival[fixed], paths.departure[fixed]
    if (graph := graph_of(problem, settled, floor)) is None:
        return None
    train, node = graph.calls["train"], graph.calls["node"]
    is_fixed = np.repeat(fixed[train], 2)
    graph.latest[is_fixed] = graph.state[TIME, is_fixed]
    graph.calls["pinned"] |= fixed[train]
    if not take_all(graph, _orders(problem, graph, paths, kept[train, node])):
        return None
    # From here on, a train that is delayed may be held anywhere that the rules allow.
    links = graph.state[LINK, ::2]
    links[(links == RIGID) & (graph.stay != BARRED).any(axis=1)] = OPEN
    return graph


class Decisions:
    """A plan's holds and orders, to be retimed quickly on problems that have other running times."""

    def __init__(self, problem: Problem, paths: Paths) -> None:
        self._settled, self._floor = how_calls_are_made(problem, paths), blank_paths(problem)
        self._graph, self._unit = empty_graph(problem), cost_unit(problem)
        fill(self._graph, problem, self._unit, self._settled, self._floor)
        self._ways = _orders(problem, self._graph, paths, np.ones(len(self._graph.calls), bool))

    def cost(self, problem: Problem) -> float:
        """Closures are not looked at."""
        graph = self._graph
        holds = fill(graph, problem, self._unit, self._settled, self._floor) and take_all(graph, self._ways)
        return graph.state[TOTAL, COST] * self._unit if holds else math.inf

    def paths(self, problem: Problem) -> Paths | None:
        valid = self.cost(problem) < math.inf and not len(all_clashes(self._graph))
        return paths_of(problem, self._graph) if valid else None


def _orders(problem: Problem, graph: Graph, paths: Paths, kept: Flags) -> Ints:
    """Ways that put each kept call behind the one before it, on its section and on its track, in order of time."""
    line, calls = problem.line, np.flatnonzero(kept)
    train, node = graph.calls["train"], graph.calls["node"]
    step = graph.trains["step"][train]
    arrival, departure, track = (times[train, node] for times in paths[:3])

    def neighbours(calls: Ints, resource: Ints, *times: Ints) -> tuple[Ints, Ints]:
        order = np.lexsort((calls, *reversed(times), resource))
        same = np.diff(resource[order]) == 0
        earlier, later = calls[order[:-1]][same], calls[order[1:]][same]
        ahead = times[0][order[1:]][same] >= line.now
        return earlier[ahead], later[ahead]

    runs = calls[calls != graph.trains["last"][train[calls]]]
    section = np.minimum(node[runs], node[runs + 1])
    main = 2 * section + (line.double[section] & (step[runs] > 0))
    first, then = neighbours(runs, main, departure[runs], arrival[runs + 1])
    on_sections = np.where(step[first] == step[then], packed(FOLLOW, first, then), packed(MEET, first + 1, then))

    stays = calls[(graph.calls["interior"][calls] > 0) & ~line.yard[node[calls]]]
    own_main = line.two_mains[node[stays]] & (track[stays] == 0) & (step[stays] > 0)
    before, after = neighbours(stays, 2 * (node[stays] * graph.stay.shape[1] + track[stays]) + own_main, arrival[stays])
    ways = np.concatenate([on_sections, packed(QUEUE, before, after)])
    return ways[np.argsort(np.concatenate([departure[then], arrival[after]]), kind="stable")]


@kernel
def take_all(graph: Graph, ways: Ints) -> bool:
    """For good: they cannot be undone."""
    for way in ways:
        if not take(graph, way):
            return False
        graph.counters[TRAIL_SIZE] = 0
    return True
