"""About what a clash will cost to settle, were its trains alone on the line. It guides, and bounds nothing."""

from meetpass.engine.jit import inlined
from meetpass.engine.orders.clashes import CLOSURE, FOLLOWING, OPPOSING, SAME_TRACK, leads, track_gap
from meetpass.engine.orders.graph import TRACK, UNMOVED, Graph
from meetpass.engine.orders.retime import arrives, departs
from meetpass.engine.orders.ways import back_to_passing_place, can_pass, meeting_place
from meetpass.engine.problem import BARRED

_IMPOSSIBLE = 1 << 40  # half a year of the dearest train's delay


@inlined
def estimate(graph: Graph, kind: int, one: int, other: int) -> int:
    if kind == OPPOSING:
        return min(_waiting_for(graph, one, other), _waiting_for(graph, other, one))
    if kind == FOLLOWING:
        return _catching_up(graph, one, other)
    if kind == SAME_TRACK:
        gap = track_gap(graph, graph.state[TRACK, one])
        cost = min(
            _arriving(graph, one, departs(graph, other) + gap), _arriving(graph, other, departs(graph, one) + gap)
        )
        return cost if graph.state[TRACK, one] else min(cost, _in_siding(graph, one), _in_siding(graph, other))
    return _leaving(graph, one, graph.line.closures[other, 3]) if kind == CLOSURE else 0


@inlined
def _leaving(graph: Graph, call: int, time: int) -> int:
    """What it adds to a train's cost to leave no sooner than this."""
    if time <= departs(graph, call):
        return 0
    if time > graph.latest[2 * call + 1]:
        return _IMPOSSIBLE
    facts = graph.calls[call]
    train = graph.trains[facts.train]
    later = time + facts.restart + facts.to_go - max(train.due, arrives(graph, train.last))
    return train.weight * max(0, later) + train.change_cost * graph.state[UNMOVED, facts.train]


@inlined
def _arriving(graph: Graph, call: int, time: int) -> int:
    return _IMPOSSIBLE if time > graph.latest[2 * call] else _leaving(graph, call, time + graph.calls[call].dwell)


@inlined
def _in_siding(graph: Graph, call: int) -> int:
    stay = graph.calls[call].siding_stay
    return _IMPOSSIBLE if stay == BARRED else _leaving(graph, call, arrives(graph, call) + stay)


@inlined
def _waiting_for(graph: Graph, waiting: int, oncoming: int) -> int:
    waiting, oncoming = meeting_place(graph, waiting, oncoming)
    clearance, node = graph.line.headway + graph.line.turnout, graph.calls[waiting].node
    own = _leaving(graph, waiting, arrives(graph, oncoming) + clearance)
    if not (graph.calls[waiting].interior and graph.calls[oncoming].interior):
        return own
    if graph.line.two_mains[node]:
        return own
    others = _leaving(graph, oncoming, arrives(graph, waiting) + clearance)
    if graph.line.yard[node]:
        return own + others
    return min(max(own, _in_siding(graph, waiting)) + others, own + max(others, _in_siding(graph, oncoming)))


@inlined
def _catching_up(graph: Graph, one: int, other: int) -> int:
    """The follower gets by at the last passing place, or at the next, or stays behind."""
    back, headway = back_to_passing_place(graph, one, other), graph.line.headway
    leader, follower = (one, other) if leads(graph, one - back, other - back) else (other, one)
    block = int(graph.line.absolute_block)
    gone = arrives(graph, follower - back + 1) if block else departs(graph, follower - back)
    passes_behind = _leaving(graph, leader - back, gone + headway)

    clear = arrives(graph, leader + 1) if block else departs(graph, leader)
    ahead = 1
    while not can_pass(graph, leader + ahead, follower + ahead):
        ahead += 1
    comes = arrives(graph, leader + ahead) + headway + block * graph.calls[follower + ahead - 1].run
    slowed = max(_leaving(graph, follower, clear + headway), _arriving(graph, follower + ahead, comes))
    a, b = graph.trains[graph.calls[leader].train], graph.trains[graph.calls[follower].train]
    shared = min(a.last - leader, b.last - follower)
    stays_behind = max(slowed, _arriving(graph, follower + shared, arrives(graph, leader + shared) + headway))
    goes = comes + graph.calls[follower + ahead].dwell + headway + block * graph.calls[follower + ahead].run
    return min(passes_behind, stays_behind, slowed + _leaving(graph, leader + ahead, goes))
