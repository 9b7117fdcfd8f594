"""The clashes among the trains that are on the line around one moment, kept up to date as the graph changes."""

from typing import NamedTuple

import numpy as np

from meetpass.engine.jit import compiled, inlined
from meetpass.engine.orders.clashes import NONE, clash_time, first_clash, first_own_clash, may_clash, track_gap
from meetpass.engine.orders.estimates import estimate
from meetpass.engine.orders.graph import TRACK, VERSION, Graph, Records, record
from meetpass.engine.orders.retime import arrives, departs
from meetpass.engine.problem import NEVER, Flags, Ints

_CLASH = record("train rival kind one other time cost")
ACTIVE, CLASHES, ENTERED = 0, 1, 2  # the cells of `sizes`
_UNSEEN = -1
_MOST_CLASHES = 1 << 14


class Outlook(NamedTuple):
    by_start: Ints  # trains by their first departure
    starts: Ints
    active: Ints
    seen: Ints  # by train: the version that `clashes` describes
    changed: Flags
    ends: Ints  # by train: the latest arrival that it has had
    clashes: Records  # the first of each pair of active trains, and of each by itself
    sizes: Ints


def outlook_for(starts: Ints) -> Outlook:
    by_start, size = np.argsort(starts, kind="stable"), len(starts)
    active, seen, ends = np.zeros((3, size), np.int64)
    clashes = np.empty(min(_MOST_CLASHES, size * (size + 1) // 2), _CLASH)
    return Outlook(by_start, starts[by_start], active, seen, np.zeros(size, bool), ends, clashes, np.zeros(3, np.int64))


@inlined
def next_start(outlook: Outlook) -> int:
    entered = outlook.sizes[ENTERED]
    return outlook.starts[entered] if entered < len(outlook.starts) else NEVER


@inlined
def move_on(outlook: Outlook, since: int, until: int) -> None:
    """Drop the trains that ended before the one time, and take in those that start by the other."""
    count = 0
    for train in outlook.active[: outlook.sizes[ACTIVE]]:
        outlook.changed[train] = True  # so that, if it is dropped, so are its clashes
        outlook.active[count] = train
        count += outlook.ends[train] >= since
    while next_start(outlook) <= until:
        train = outlook.active[count] = outlook.by_start[outlook.sizes[ENTERED]]
        outlook.ends[train], outlook.seen[train] = until, _UNSEEN
        outlook.sizes[ENTERED] += 1
        count += 1
    outlook.sizes[ACTIVE] = count


@compiled
def refresh(graph: Graph, outlook: Outlook) -> None:
    """Look again at the trains that have changed."""
    active, clashes, changed = outlook.active[: outlook.sizes[ACTIVE]], outlook.clashes, outlook.changed
    for train in active:
        changed[train] = outlook.seen[train] != graph.state[VERSION, train]
    count = 0
    for n in range(outlook.sizes[CLASHES]):
        if not (changed[clashes[n].train] or changed[clashes[n].rival]):
            clashes[count] = clashes[n]
            count += 1
    for train in active:
        if not changed[train]:
            continue
        outlook.seen[train] = graph.state[VERSION, train]
        outlook.ends[train] = max(outlook.ends[train], arrives(graph, graph.trains[train].last))
        for rival in active:
            if rival == train:
                kind, one, other = first_own_clash(graph, train)
            elif (changed[rival] and rival < train) or not may_clash(graph, train, rival):
                continue
            else:
                kind, one, other = first_clash(graph, train, rival)
            if kind != NONE and count < len(clashes):
                clash = clashes[count]
                clash.train, clash.rival, clash.kind, clash.one, clash.other = train, rival, kind, one, other
                clash.time, clash.cost = clash_time(graph, kind, one, other), estimate(graph, kind, one, other)
                count += 1
    outlook.sizes[CLASHES] = count


@inlined
def fingerprint(graph: Graph, outlook: Outlook, time: int, grain: int) -> int:
    """Equal for states in which, to within `grain` seconds, every train makes its next call in the same way."""
    total = 0
    for number in outlook.active[: outlook.sizes[ACTIVE]]:
        call, beyond = graph.trains[number].first, graph.trains[number].last
        if arrives(graph, beyond) <= time:
            continue
        ends = arrives(graph, beyond) // grain
        while call < beyond:
            middle = (call + beyond) // 2
            call, beyond = (call, middle) if departs(graph, middle) > time else (middle + 1, beyond)
        # An arrival long enough ago can no longer keep another train waiting.
        comes = max(arrives(graph, call), time - track_gap(graph, 1)) // grain
        total = _mixed(_mixed(total + 2 * call + min(1, graph.state[TRACK, call])) + comes)
        total = _mixed(_mixed(total + departs(graph, call) // grain) + ends)
    return total


@inlined
def _mixed(value: int) -> int:
    value *= 0x2545F4914F6CDD1D
    return value ^ (value >> 29)
