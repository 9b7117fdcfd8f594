"""Changes to the order graph. Each retimes everything that follows from it, and can be undone.

Times only rise. A change that gives False broke a window or closed a circle of waits, and must be undone.
"""

from meetpass.engine.jit import compiled, inlined
from meetpass.engine.orders.graph import (
    ARC,
    ARC_COUNT,
    COST,
    END,
    FROZEN_BEFORE,
    GAP,
    LINK,
    NO_ARC,
    RIGID,
    STAMP,
    STRETCHY,
    TIME,
    TOTAL,
    TRACK,
    TRAIL_SIZE,
    UNMOVED,
    VERSION,
    Graph,
)

NO_SOURCE = -1
_SPARE_ROWS = 16


@inlined
def arrives(graph: Graph, call: int) -> int:
    return graph.state[TIME, 2 * call]


@inlined
def departs(graph: Graph, call: int) -> int:
    return graph.state[TIME, 2 * call + 1]


@inlined
def write(graph: Graph, row: int, column: int, value: int) -> None:
    size = graph.counters[TRAIL_SIZE]
    graph.trail[size, 0], graph.trail[size, 1], graph.trail[size, 2] = row, column, graph.state[row, column]
    graph.counters[TRAIL_SIZE], graph.state[row, column] = size + 1, value


@inlined
def undo(graph: Graph, size: int) -> None:
    """Go back to when the trail had this size."""
    for n in range(graph.counters[TRAIL_SIZE] - 1, size - 1, -1):
        graph.state[graph.trail[n, 0], graph.trail[n, 1]] = graph.trail[n, 2]
    graph.counters[TRAIL_SIZE] = size


@inlined
def has_room(graph: Graph) -> bool:
    """For one more pass along a train."""
    return graph.counters[TRAIL_SIZE] + 3 * len(graph.line.yard) + _SPARE_ROWS < len(graph.trail)


@inlined
def note_change(graph: Graph, train: int) -> None:
    graph.counters[STAMP] += 1
    write(graph, VERSION, train, graph.counters[STAMP])
    if graph.state[UNMOVED, train]:
        write(graph, UNMOVED, train, 0)
        write(graph, TOTAL, COST, graph.state[TOTAL, COST] + graph.trains[train].change_cost)


@compiled
def delay(graph: Graph, event: int, time: int, source: int) -> bool:
    """Put an event no sooner than this time. `source` asked for that, so if it must move too there is a circle."""
    state, queue, arcs = graph.state, graph.queue, graph.arcs
    queue[0, 0], queue[0, 1] = event, time
    done, waiting = 0, 1
    while done < waiting:
        event, time = queue[done, 0], queue[done, 1]
        done += 1
        if state[TIME, event] >= time:
            continue
        while event and state[LINK, event - 1] == RIGID and time - state[GAP, event - 1] > state[TIME, event - 1]:
            event -= 1
            time -= state[GAP, event]
        if state[TIME, event] < graph.counters[FROZEN_BEFORE] or not has_room(graph):
            return False
        number = graph.calls[event >> 1].train
        note_change(graph, number)
        while state[TIME, event] < time:
            was = state[TIME, event]
            if time > graph.latest[event] or event == source:
                return False
            write(graph, TIME, event, time)
            arc = state[ARC, event]
            while arc != NO_ARC:
                if state[TIME, arcs[arc, 0]] < time + arcs[arc, 1]:
                    if waiting == len(queue):
                        return False
                    queue[waiting, 0], queue[waiting, 1] = arcs[arc, 0], time + arcs[arc, 1]
                    waiting += 1
                arc = arcs[arc, 2]
            if state[GAP, event] == END:
                train = graph.trains[number]
                later = max(time, train.due) - max(was, train.due)
                write(graph, TOTAL, COST, state[TOTAL, COST] + train.weight * later)
                break
            time += state[GAP, event]
            event += 1
    return True


@inlined
def precede(graph: Graph, first: int, then: int, gap: int) -> bool:
    """From now on, the second event is at least `gap` after the first."""
    arc = graph.state[TOTAL, ARC_COUNT]
    if arc == len(graph.arcs) or not has_room(graph):
        return False
    graph.arcs[arc, 0], graph.arcs[arc, 1], graph.arcs[arc, 2] = then, gap, graph.state[ARC, first]
    write(graph, TOTAL, ARC_COUNT, arc + 1)
    write(graph, ARC, first, arc)
    return delay(graph, then, graph.state[TIME, first] + gap, first)


@compiled
def hold(graph: Graph, call: int, track: int) -> bool:
    """Hold a train on this track, with its least stay and its restart loss."""
    arrival, departure, facts = 2 * call, 2 * call + 1, graph.calls[call]
    if not has_room(graph):
        return False
    note_change(graph, facts.train)
    stay = max(graph.state[GAP, arrival], graph.stay[call, track])
    write(graph, TRACK, call, track)
    write(graph, LINK, arrival, STRETCHY)
    write(graph, GAP, arrival, stay)
    if not delay(graph, departure, arrives(graph, call) + stay, arrival):
        return False
    if facts.restart == 0:
        return True
    write(graph, GAP, departure, facts.run + facts.restart)
    return delay(graph, departure + 1, departs(graph, call) + facts.run + facts.restart, departure)
