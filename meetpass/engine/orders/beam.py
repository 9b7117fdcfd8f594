"""Beam search over the order graph: settle clashes in order of time, keeping the most promising histories.

All histories share one graph. They are stored as the leaves of a tree, depth first, each with only the ways that it
does not share with the one before, and the graph goes from one to the next by undoing and replaying those.
"""

from typing import NamedTuple

import numpy as np

from meetpass.engine.jit import compiled, inlined, kernel
from meetpass.engine.orders.build import copy_times
from meetpass.engine.orders.graph import COST, FROZEN_BEFORE, TOTAL, TRAIL_SIZE, Graph, Records, record
from meetpass.engine.orders.outlook import ACTIVE, CLASHES, Outlook, fingerprint, move_on, next_start, refresh
from meetpass.engine.orders.retime import undo
from meetpass.engine.orders.ways import MOST_WAYS, list_ways, take
from meetpass.engine.problem import NEVER, Ints, Paths

UNLIMITED = 1 << 62
_MOST_STEPS = 8  # that one history takes in one round
_MOST_DEPTH = 1 << 14  # below the last way that all histories share
_SAMPLE = 15

# A leaf's own ways start at `offset` in the pool. It is next due when its first clash begins.
_LEAF = record("shared depth offset score due fingerprint")
_STATUS = record(
    "width foresight memory trust grain "  # settings
    "frontier frozen round side leaves ways heap agreed cheapest found visits"
)


class Beam(NamedTuple):
    status: Records  # one record
    leaves: Records  # by side: one side holds the last round's leaves while the other takes this round's
    pool: Ints  # by side
    path: Ints  # the ways from the root to the graph's present state
    marks: Ints  # the trail's size before each
    options: Ints  # by step: the ways to try, then how many there are, then how many have been tried
    scores: Ints  # a heap of the best scores in this round, the worst on top
    twins: Ints  # by fingerprint: a round and a leaf
    sample: Ints


def beam_for(most_width: int) -> Beam:
    leaves = 6 * most_width + 64
    beam = Beam(
        status=np.zeros(1, _STATUS),
        leaves=np.zeros((2, leaves), _LEAF),
        pool=np.empty((2, 24 * leaves + _MOST_DEPTH), np.int64),
        path=np.empty(_MOST_DEPTH, np.int64),
        marks=np.empty(_MOST_DEPTH, np.int64),
        options=np.empty((_MOST_STEPS + 1, MOST_WAYS + 2), np.int64),
        scores=np.empty(most_width, np.int64),
        twins=np.zeros((1 << (2 * leaves).bit_length(), 2), np.int64),
        sample=np.empty(_SAMPLE, np.int64),
    )
    beam.status["leaves"], beam.status["cheapest"], beam.status["frontier"] = 1, UNLIMITED, -NEVER
    beam.leaves["due"][0, 0] = beam.status["frozen"] = -NEVER
    return beam


@kernel
def advance(graph: Graph, outlook: Outlook, beam: Beam, best: Paths, visits: int) -> bool:
    """Run rounds until about this many states have been visited. False once no history is left."""
    status = beam.status[0]
    visits += status.visits
    while status.leaves and status.visits < visits:
        _round(graph, outlook, beam, best)
    return status.leaves > 0


@inlined
def _round(graph: Graph, outlook: Outlook, beam: Beam, best: Paths) -> None:
    """Take every history that is good enough past the next moment."""
    status = beam.status[0]
    leaves, pool = beam.leaves[status.side, : status.leaves], beam.pool[status.side]
    worst, room = _worst_kept(beam), 2 * len(beam.scores)
    due = _typical_due(beam, leaves, worst)
    status.frontier = max(status.frontier, due if status.round else next_start(outlook))
    frozen_before = status.frozen = max(status.frozen, _earliest_due(leaves, worst, status.frontier) - status.memory)
    move_on(outlook, frozen_before - graph.line.headway - graph.line.turnout - 1, status.frontier + status.foresight)
    common = _common_depth(leaves, worst)
    status.side, status.round = 1 - status.side, status.round + 1
    status.leaves = status.ways = status.heap = status.agreed = 0

    applied, valid, root = 0, 0, -1
    for n in range(len(leaves)):
        leaf = leaves[n]
        for depth in range(leaf.shared, leaf.depth):
            beam.path[depth] = pool[leaf.offset + depth - leaf.shared]
        valid = min(valid, leaf.shared)
        if leaf.score > worst or room == 0:
            continue
        room -= 1
        if valid < applied:
            undo(graph, beam.marks[valid])
        status.agreed = common if root < 0 else min(status.agreed, valid)
        graph.counters[FROZEN_BEFORE] = -NEVER
        for depth in range(valid, leaf.depth):
            if depth <= common and root < 0:
                graph.counters[TRAIL_SIZE] = 0  # what every history shares is never undone
            beam.marks[depth] = graph.counters[TRAIL_SIZE]
            take(graph, beam.path[depth])
        applied = valid = leaf.depth
        root, graph.counters[FROZEN_BEFORE] = common, frozen_before
        _expand(graph, outlook, beam, best, leaf.depth, root)
    if applied > common:
        undo(graph, beam.marks[common])
    graph.counters[TRAIL_SIZE] = 0


@inlined
def _worst_kept(beam: Beam) -> int:
    return beam.scores[0] if beam.status[0].heap >= beam.status[0].width else UNLIMITED - 1


@inlined
def _common_depth(leaves: Records, worst: int) -> int:
    """How many ways all the leaves that are kept begin with."""
    common, since_last, any_kept = 0, _MOST_DEPTH, False
    for n in range(len(leaves)):
        since_last = min(since_last, leaves[n].shared)
        if leaves[n].score <= worst:
            common = min(common, since_last) if any_kept else leaves[n].depth
            since_last, any_kept = _MOST_DEPTH, True
    return common


@inlined
def _earliest_due(leaves: Records, worst: int, frontier: int) -> int:
    for n in range(len(leaves)):
        if leaves[n].score <= worst:
            frontier = min(frontier, leaves[n].due)
    return frontier


@inlined
def _typical_due(beam: Beam, leaves: Records, worst: int) -> int:
    """A time by which most histories have a clash to settle."""
    count, n = 0, 0
    while n < len(leaves) and count < _SAMPLE:
        if leaves[n].score > worst:
            n += 1
            continue
        place = count
        while place and beam.sample[place - 1] > leaves[n].due:
            beam.sample[place] = beam.sample[place - 1]
            place -= 1
        beam.sample[place], count = leaves[n].due, count + 1
        n += 1 + len(leaves) // _SAMPLE
    return beam.sample[count // 2] if count else -NEVER


@inlined
def _expand(graph: Graph, outlook: Outlook, beam: Beam, best: Paths, start: int, root: int) -> None:
    """Try, depth first, every way for one history to get past the frontier."""
    status, options, step, is_new = beam.status[0], beam.options, 0, True
    while step >= 0:
        depth = start + step
        if is_new:
            options[step, MOST_WAYS], options[step, MOST_WAYS + 1] = (
                _visit(graph, outlook, beam, best, depth, step, root),
                0,
            )
        tried = options[step, MOST_WAYS + 1]
        if tried < options[step, MOST_WAYS]:
            options[step, MOST_WAYS + 1] = tried + 1
            beam.path[depth], beam.marks[depth] = options[step, tried], graph.counters[TRAIL_SIZE]
            status.agreed = min(status.agreed, depth)
            is_new = take(graph, beam.path[depth]) and graph.state[TOTAL, COST] < min(
                status.cheapest, _worst_kept(beam) + 1
            )
            if is_new:
                step += 1
            else:
                undo(graph, beam.marks[depth])
        else:
            step, is_new = step - 1, False
            if step >= 0:
                undo(graph, beam.marks[depth - 1])


@inlined
def _visit(graph: Graph, outlook: Outlook, beam: Beam, best: Paths, depth: int, step: int, root: int) -> int:
    """Keep the present state as a plan or a leaf, or drop it, or list the ways on from it and give their number."""
    status, cost = beam.status[0], graph.state[TOTAL, COST]
    status.visits += 1
    refresh(graph, outlook)
    first, due, ahead = -1, next_start(outlook), 0.0
    for n in range(outlook.sizes[CLASHES]):
        clash = outlook.clashes[n]
        if clash.time < due:
            first, due = n, clash.time
        # A distant clash counts for less, since much will have changed by then.
        ahead += clash.cost * min(1.0, max(0.0, 1 - (clash.time - status.frontier) / status.foresight))
    score = cost + int(ahead * status.trust / 100)
    if cost >= status.cheapest or (due < NEVER and score > _worst_kept(beam)):
        return 0
    if due == NEVER:
        status.cheapest, status.found = cost, status.found + 1
        copy_times(graph, best)
    elif due > status.frontier or step == _MOST_STEPS:
        mark = fingerprint(graph, outlook, status.frontier, status.grain) + (due if due <= status.frontier else 0)
        _keep(beam, depth, root, score, due, mark)
    else:
        clash, near = outlook.clashes[first], outlook.active[: outlook.sizes[ACTIVE]]
        return list_ways(graph, clash.kind, clash.one, clash.other, near, beam.options[step])
    return 0


@compiled
def _keep(beam: Beam, depth: int, root: int, score: int, due: int, mark: int) -> None:
    """Add a leaf, unless a better one has the same future."""
    status = beam.status[0]
    leaves, shared = beam.leaves[status.side], status.agreed if status.leaves else root
    is_full = status.leaves == len(leaves) or status.ways + depth - shared > beam.pool.shape[1]
    if is_full or depth + _MOST_STEPS >= _MOST_DEPTH:
        return
    slot, counted = mark & (len(beam.twins) - 1), False
    while beam.twins[slot, 0] == status.round:
        twin = leaves[beam.twins[slot, 1]]
        if twin.fingerprint == mark:
            if twin.score <= score:
                return
            counted, twin.score = twin.score <= _worst_kept(beam), UNLIMITED
            break
        slot = (slot + 1) & (len(beam.twins) - 1)
    beam.twins[slot, 0], beam.twins[slot, 1] = status.round, status.leaves
    leaf = leaves[status.leaves]
    leaf.shared, leaf.depth, leaf.offset = shared - root, depth - root, status.ways
    leaf.score, leaf.due, leaf.fingerprint = score, due, mark
    for n in range(shared, depth):
        beam.pool[status.side, status.ways + n - shared] = beam.path[n]
    status.leaves, status.ways, status.agreed = status.leaves + 1, status.ways + depth - shared, depth
    if not counted:
        _note_score(beam, score)


@inlined
def _note_score(beam: Beam, score: int) -> None:
    status, heap = beam.status[0], beam.scores
    if status.heap < status.width:
        place, status.heap = status.heap, status.heap + 1
        while place and heap[(place - 1) // 2] < score:
            heap[place], place = heap[(place - 1) // 2], (place - 1) // 2
    else:
        place = 0
        while 2 * place + 1 < status.heap:
            child = 2 * place + 1
            child += child + 1 < status.heap and heap[child + 1] > heap[child]
            if heap[child] <= score:
                break
            heap[place], place = heap[child], child
    heap[place] = score
