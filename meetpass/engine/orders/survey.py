"""Passes over the whole graph at its present times."""

import numpy as np

from meetpass.engine.jit import inlined, kernel
from meetpass.engine.orders.clashes import (
    CLOSURE,
    NONE,
    SAME_TRACK,
    UNSETTLED_WAIT,
    clash_time,
    closure_entered,
    first_clash,
    first_following,
    may_clash,
    track_gap,
    waits_unsettled,
    would_share,
)
from meetpass.engine.orders.graph import GAP, LINK, STRETCHY, TIME, TRACK, UNMOVED, Graph, Records, record
from meetpass.engine.orders.retime import arrives, departs
from meetpass.engine.problem import BARRED, Flags, Ints

_CLASH = record("kind one other time")
_MOST_CLASHES = 1 << 17


def start_times(graph: Graph) -> Ints:
    return graph.state[TIME, 2 * graph.trains["first"] + 1]


def all_clashes(graph: Graph, may_move: Flags | None = None) -> Records:
    """Calls that `may_move` first go to another track, where one is free and that changes no time."""
    by_start, found = np.argsort(start_times(graph)), np.empty(_MOST_CLASHES, _CLASH)
    movable = np.zeros(len(graph.calls), bool) if may_move is None else may_move
    return found[: _list_clashes(graph, by_start, movable, found)].copy()


@kernel
def _list_clashes(graph: Graph, by_start: Ints, may_move: Flags, found: Records) -> int:
    count, moved = 0, True
    while moved:
        count, moved = 0, False
        for place in range(len(by_start)):
            train = graph.trains[by_start[place]]
            for rival in by_start[place + 1 :]:
                if departs(graph, graph.trains[rival].first) >= arrives(graph, train.last) + track_gap(graph, 1):
                    break
                if not may_clash(graph, by_start[place], rival):
                    continue
                kind, one, other = first_clash(graph, by_start[place], rival)
                while kind != NONE:
                    if kind == SAME_TRACK and _part_for_free(graph, one, other, may_move):
                        moved = True
                    count = _add(graph, found, count, kind, one, other)
                    shared = min(train.last - one, graph.trains[rival].last - other) - 1
                    opposing = train.step != graph.trains[rival].step
                    kind, one, other = first_following(graph, one + 1, other + 1, 0 if opposing else shared)
    for number in by_start:
        for call in range(graph.trains[number].start, graph.trains[number].last):
            if waits_unsettled(graph, call):
                count = _add(graph, found, count, UNSETTLED_WAIT, call, call)
            if closure_entered(graph, call) >= 0:
                count = _add(graph, found, count, CLOSURE, call, call)
    return count


@inlined
def _add(graph: Graph, found: Records, count: int, kind: int, one: int, other: int) -> int:
    if count == len(found):
        return count
    clash = found[count]
    clash.kind, clash.one, clash.other, clash.time = kind, one, other, clash_time(graph, kind, one, other)
    return count + 1


@inlined
def _part_for_free(graph: Graph, one: int, other: int, may_move: Flags) -> bool:
    longer = departs(graph, one) - arrives(graph, one) >= departs(graph, other) - arrives(graph, other)
    for call in (one, other) if longer else (other, one):
        facts = graph.calls[call]
        if not may_move[call] or facts.restart or graph.state[UNMOVED, facts.train]:
            continue
        for track in range(1, graph.stay.shape[1]):
            stay = graph.stay[call, track]
            if BARRED < stay <= departs(graph, call) - arrives(graph, call) and _is_free(graph, call, track):
                graph.state[TRACK, call], graph.state[LINK, 2 * call] = track, STRETCHY
                graph.state[GAP, 2 * call] = max(stay, graph.state[GAP, 2 * call])
                return True
    return False


@inlined
def _is_free(graph: Graph, call: int, track: int) -> bool:
    node = graph.calls[call].node
    for number in range(len(graph.trains)):
        train = graph.trains[number]
        visit = train.base + train.step * node
        if train.low < node < train.high and visit != call and would_share(graph, call, visit, track):
            return False
    return True


@kernel
def leave_idle_sidings(graph: Graph) -> None:
    """Put trains on the main wherever it would serve at the same times."""
    for call in range(len(graph.calls)):
        facts, stays = graph.calls[call], departs(graph, call) - arrives(graph, call)
        if graph.state[TRACK, call] == 0 or facts.pinned or graph.state[UNMOVED, facts.train]:
            continue
        if stays == facts.dwell or departs(graph, call) == facts.not_before:
            # On the main this is no hold, so the next section could no longer take the restart loss.
            allowed = facts.restart == 0 or graph.line.pacing
        else:
            allowed = BARRED < graph.stay[call, 0] <= stays
        if allowed and _is_free(graph, call, 0):
            graph.state[TRACK, call] = 0
