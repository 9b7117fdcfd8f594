"""Where the graph's present times break a rule. A clash is its kind and the calls of its one or two trains."""

from meetpass.engine.jit import inlined
from meetpass.engine.orders.graph import LINK, OPEN, TRACK, Graph
from meetpass.engine.orders.retime import arrives, departs
from meetpass.engine.problem import BARRED

# On a section, the calls are those from which the trains enter it. A closure has its number for the second call.
NONE, OPPOSING, FOLLOWING, SAME_TRACK, UNSETTLED_WAIT, CLOSURE = range(6)
Clash = tuple[int, int, int]
_STRIDE = 4  # trains this many places apart are not compared at each


@inlined
def track_gap(graph: Graph, track: int) -> int:
    return max(1, graph.line.headway + (graph.line.turnout if track else 0))


@inlined
def following_gap(graph: Graph, follower: int) -> int:
    return graph.line.headway + (graph.line.turnout if graph.state[TRACK, follower] else 0)


@inlined
def would_share(graph: Graph, one: int, other: int, track: int) -> bool:
    """Whether the first call, if made on this track, would break rule 8 with the second."""
    a, b, gap = graph.calls[one], graph.calls[other], track_gap(graph, track)
    if track != graph.state[TRACK, other] or not (a.interior and b.interior) or graph.line.yard[a.node]:
        return False
    if arrives(graph, one) >= departs(graph, other) + gap or arrives(graph, other) >= departs(graph, one) + gap:
        return False
    own_mains = track == 0 and graph.line.two_mains[a.node] and graph.trains[a.train].step != graph.trains[b.train].step
    return not own_mains and max(arrives(graph, one), arrives(graph, other)) >= graph.line.now


@inlined
def share_a_track(graph: Graph, one: int, other: int) -> bool:
    return would_share(graph, one, other, graph.state[TRACK, one])


@inlined
def too_close_opposing(graph: Graph, one: int, other: int) -> bool:
    """Rule 6, for two calls at the two ends of a single-track section."""
    clearance = graph.line.headway + graph.line.turnout
    if departs(graph, one) >= arrives(graph, other + 1) + clearance:
        return False
    if departs(graph, other) >= arrives(graph, one + 1) + clearance:
        return False
    return max(departs(graph, one), departs(graph, other)) >= graph.line.now


@inlined
def leads(graph: Graph, one: int, other: int) -> bool:
    """Of two trains that leave a place the same way. In a dead heat the one listed first leads."""
    if departs(graph, one) != departs(graph, other):
        return departs(graph, one) < departs(graph, other)
    if arrives(graph, one + 1) != arrives(graph, other + 1):
        return arrives(graph, one + 1) < arrives(graph, other + 1)
    return one < other


@inlined
def too_close_following(graph: Graph, one: int, other: int) -> bool:
    """Rule 7."""
    leader, follower = (one, other) if leads(graph, one, other) else (other, one)
    enters, leaves, now = departs(graph, follower), arrives(graph, follower + 1), graph.line.now
    if graph.line.absolute_block:
        return now <= enters < arrives(graph, leader + 1) + graph.line.headway
    if now <= enters < departs(graph, leader) + following_gap(graph, follower):
        return True
    return now <= leaves < arrives(graph, leader + 1) + following_gap(graph, follower + 1)


@inlined
def waits_unsettled(graph: Graph, call: int) -> bool:
    """Rules 4, 5 and 9: it waits, but not for as long as a hold takes, or not where it may, or not at its cost."""
    facts, stays = graph.calls[call], departs(graph, call) - arrives(graph, call)
    if graph.state[LINK, 2 * call] != OPEN or stays == facts.dwell or departs(graph, call) == facts.not_before:
        return False
    return graph.stay[call, 0] == BARRED or stays < graph.stay[call, 0] or facts.restart > 0


@inlined
def closure_entered(graph: Graph, call: int) -> int:
    """The number of a closure that the train runs into from this call, or -1."""
    closures, section = graph.line.closures, min(graph.calls[call].node, graph.calls[call + 1].node)
    for n in range(len(closures)):
        covers = closures[n, 0] <= section <= closures[n, 1]
        if covers and departs(graph, call) < closures[n, 3] and arrives(graph, call + 1) > closures[n, 2]:
            return n
    return -1


@inlined
def first_own_clash(graph: Graph, number: int) -> Clash:
    train = graph.trains[number]
    for call in range(train.start, train.last):
        if waits_unsettled(graph, call):
            return UNSETTLED_WAIT, call, call
        closure = closure_entered(graph, call)
        if closure >= 0:
            return CLOSURE, call, closure
    return NONE, 0, 0


@inlined
def may_clash(graph: Graph, one: int, other: int) -> bool:
    """Whether two trains share a section, and are on the line together."""
    a, b, margin = graph.trains[one], graph.trains[other], track_gap(graph, 1)
    if max(a.low, b.low) >= min(a.high, b.high) or departs(graph, a.first) >= arrives(graph, b.last) + margin:
        return False
    return departs(graph, b.first) < arrives(graph, a.last) + margin


@inlined
def first_clash(graph: Graph, one: int, other: int) -> Clash:
    """Of two trains that may clash."""
    a, b = graph.trains[one], graph.trains[other]
    low, high = max(a.low, b.low), min(a.high, b.high)
    if a.step == b.step:
        node = low if a.step > 0 else high
        return first_following(graph, a.base + a.step * node, b.base + b.step * node, high - low)
    up, down = (a.base, b.base) if a.step > 0 else (b.base, a.base)
    return _first_opposing(graph, up, down, low, high)


@inlined
def _first_opposing(graph: Graph, up: int, down: int, low: int, high: int) -> Clash:
    """They can clash only around the place where they cross."""
    margin, section, beyond = track_gap(graph, 1), low, high
    while section < beyond:
        middle = (section + beyond) // 2
        if departs(graph, down - middle - 1) >= arrives(graph, up + middle + 1) + margin:
            section = middle + 1
        else:
            beyond = middle
    found = NONE, 0, 0
    while section < high:
        if share_a_track(graph, up + section, down - section):
            found = SAME_TRACK, up + section, down - section
        if departs(graph, up + section) >= arrives(graph, down - section) + margin:
            break
        if not graph.line.double[section] and too_close_opposing(graph, up + section, down - section - 1):
            return OPPOSING, up + section, down - section - 1
        section += 1
    return found


@inlined
def first_following(graph: Graph, one: int, other: int, sections: int) -> Clash:
    margin, n = track_gap(graph, 1), 0
    while n < sections:
        a, b, stride = one + n, other + n, min(_STRIDE, sections - n)
        if (
            max(arrives(graph, a) - arrives(graph, b + stride), arrives(graph, b) - arrives(graph, a + stride))
            >= margin
        ):
            n += stride
        elif share_a_track(graph, a, b):
            return SAME_TRACK, a, b
        elif too_close_following(graph, a, b):
            return FOLLOWING, a, b
        else:
            n += 1
    return NONE, 0, 0


@inlined
def clash_time(graph: Graph, kind: int, one: int, other: int) -> int:
    """When the later train comes to it. By then each train's earlier clashes have begun."""
    if kind == OPPOSING or kind == FOLLOWING:  # noqa: SIM109
        return max(departs(graph, one), departs(graph, other))
    return max(arrives(graph, one), arrives(graph, other)) if kind == SAME_TRACK else arrives(graph, one)
