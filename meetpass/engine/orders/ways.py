"""The ways to settle a clash. A way is packed into one integer, so that a search can store and replay it."""

from typing import Any

from meetpass.engine.jit import compiled, inlined
from meetpass.engine.orders.clashes import (
    CLOSURE,
    FOLLOWING,
    OPPOSING,
    UNSETTLED_WAIT,
    following_gap,
    leads,
    track_gap,
    would_share,
)
from meetpass.engine.orders.graph import LINK, OPEN, RIGID, TRACK, Graph
from meetpass.engine.orders.retime import (
    NO_SOURCE,
    arrives,
    delay,
    departs,
    has_room,
    hold,
    note_change,
    precede,
    write,
)
from meetpass.engine.problem import BARRED, Ints

# The first three put the second call's train behind the first's: at a meet, on the next section, or on their track.
MEET, FOLLOW, QUEUE, HOLD, RUN_THROUGH, WAIT_OUT = range(6)
MOST_WAYS = 4
_BITS = 29
_MASK = (1 << _BITS) - 1


def packed(action: int, call: Any, argument: Any) -> Any:
    """One way, or an array of them."""
    return (((action << _BITS) | call) << _BITS) | argument


pack = inlined(packed)


@inlined
def _has_siding(graph: Graph, call: int) -> bool:
    return graph.calls[call].siding_stay != BARRED


@inlined
def can_pass(graph: Graph, one: int, other: int) -> bool:
    """Whether two trains can be at this place together, or one of them begins or ends there."""
    a, b = graph.calls[one], graph.calls[other]
    return (
        not (a.interior and b.interior)
        or graph.line.yard[a.node]
        or _has_siding(graph, one)
        or _has_siding(graph, other)
    )


@inlined
def meeting_place(graph: Graph, waiting: int, oncoming: int) -> tuple[int, int]:
    """The two trains' calls at the last place before a section where the one can wait for the other to clear it."""
    oncoming += 1
    while not (can_pass(graph, waiting, oncoming) or graph.line.two_mains[graph.calls[waiting].node]):
        waiting, oncoming = waiting - 1, oncoming + 1
    return waiting, oncoming


@inlined
def back_to_passing_place(graph: Graph, one: int, other: int) -> int:
    """How many places back two trains that run the same way could last have changed order."""
    back = 0
    while not can_pass(graph, one - back, other - back):
        back += 1
    return back


@inlined
def list_ways(graph: Graph, kind: int, one: int, other: int, near: Ints, ways: Ints) -> int:
    """Fill `ways`, and give their number. `near` holds the trains that may be on the line."""
    if kind == CLOSURE:
        ways[0] = pack(WAIT_OUT, one, other)
        return 1
    if kind == UNSETTLED_WAIT:
        ways[0] = pack(RUN_THROUGH, one, 0)
        ways[1] = pack(HOLD, one, 0 if graph.stay[one, 0] != BARRED else _other_track(graph, one, near)[0])
        return 2
    if kind == OPPOSING:
        waiting, oncoming = meeting_place(graph, one, other)
        ways[0] = pack(MEET, oncoming, waiting)
        waiting, oncoming = meeting_place(graph, other, one)
        ways[1] = pack(MEET, oncoming, waiting)
        return 2
    if kind == FOLLOWING:
        back = back_to_passing_place(graph, one, other)
        leader, follower = (one, other) if leads(graph, one - back, other - back) else (other, one)
        ways[0], ways[1] = pack(FOLLOW, leader, follower), pack(FOLLOW, follower - back, leader - back)
        return 2
    return _ways_to_part(graph, one, other, near, ways)


@inlined
def _ways_to_part(graph: Graph, one: int, other: int, near: Ints, ways: Ints) -> int:
    """Two trains on one track: one takes another track, or comes after the other has gone."""
    if departs(graph, other) - arrives(graph, other) > departs(graph, one) - arrives(graph, one):
        one, other = other, one
    count = 0
    for call in (one, other):
        track, free = _other_track(graph, call, near)
        if track != BARRED:
            ways[count] = pack(HOLD, call, track)
            long_enough = departs(graph, call) - arrives(graph, call) >= graph.stay[call, track]
            if free and long_enough and graph.trains[graph.calls[call].train].change_cost == 0:
                ways[0] = ways[count]
                return 1
            count += 1
    ways[count], ways[count + 1] = pack(QUEUE, one, other), pack(QUEUE, other, one)
    return count + 2


@compiled
def _other_track(graph: Graph, call: int, near: Ints) -> tuple[int, bool]:
    """The quickest free track that the train could take instead, or BARRED; and whether it is free.

    From the main it may also go to a siding that is taken, for which the two trains must then queue.
    """
    if graph.calls[call].pinned:
        return BARRED, False
    node, present = graph.calls[call].node, graph.state[TRACK, call]
    best, best_is_free = BARRED, False
    for track in range(graph.stay.shape[1]):
        if track == present or graph.stay[call, track] == BARRED:
            continue
        free = True
        for number in near:
            train = graph.trains[number]
            if train.low < node < train.high and number != graph.calls[call].train:
                free &= not would_share(graph, call, train.base + train.step * node, track)
        quicker = best == BARRED or graph.stay[call, track] < graph.stay[call, best]
        if (free or present == 0) and (free > best_is_free or (free == best_is_free and quicker)):
            best, best_is_free = track, free
    return best, best_is_free


@compiled
def take(graph: Graph, way: int) -> bool:
    action, call, argument = way >> (2 * _BITS), (way >> _BITS) & _MASK, way & _MASK
    line = graph.line
    if action == HOLD:
        return hold(graph, call, argument)
    if action == RUN_THROUGH:
        return _run_through(graph, call)
    if action == WAIT_OUT:
        return delay(graph, 2 * call + 1, line.closures[argument, 3], NO_SOURCE)
    if action == MEET:
        first, then, gap = 2 * call, 2 * argument + 1, line.headway + line.turnout
    elif action == QUEUE:
        first, then, gap = 2 * call + 1, 2 * argument, track_gap(graph, graph.state[TRACK, call])
    elif line.absolute_block:
        first, then, gap = 2 * call + 2, 2 * argument + 1, line.headway
    else:
        # With no headway the two could run level, and then the one listed first would count as the leader.
        uses_turnout = line.turnout > 0 and graph.state[TRACK, call] + graph.state[TRACK, call + 1] > 0
        gap = max(following_gap(graph, argument), int(uses_turnout and argument < call))
        if departs(graph, argument) >= line.now and not precede(graph, 2 * call + 1, 2 * argument + 1, gap):
            return False
        first, then, gap = 2 * call + 2, 2 * argument + 2, following_gap(graph, argument + 1)
    return precede(graph, first, then, gap)


@inlined
def _run_through(graph: Graph, call: int) -> bool:
    """Not to wait here, the train waits where it last did anyway: at a hold, a stop or its origin."""
    if not has_room(graph):
        return False
    note_change(graph, graph.calls[call].train)
    write(graph, LINK, 2 * call, RIGID)
    before = call - 1
    while graph.state[LINK, 2 * before + 1] == RIGID and graph.calls[before].interior:
        passes = departs(graph, before) - arrives(graph, before) == graph.calls[before].dwell
        if graph.state[LINK, 2 * before] == OPEN and passes and arrives(graph, before) >= graph.line.now:
            write(graph, LINK, 2 * before, RIGID)
        elif graph.state[LINK, 2 * before] != RIGID:
            break
        before -= 1
    return delay(graph, 2 * call, departs(graph, call) - graph.calls[call].dwell, 2 * call + 1)
