"""Why there is no deadlock: a leg is booked only if the line can be cleared from where it leaves the trains.

The test is the banker's algorithm, with time left out. Any train that has a free track at each place up to its refuge
runs there. When none has, one train may draw forward to a berth that lets another do so. Each of these moves is a leg
that can be booked once all others have run, and leaves a line that passes the same test: so some train can always move.
"""

from meetpass.engine.jit import compiled, inlined
from meetpass.engine.problem import BARRED
from meetpass.simulator.dispatcher.desk import APPROACH, OFF_LINE, Desk

_PLACES_TRIED = 2  # by a train that draws forward
_WAY_OUT = -1
# After the tracks, a node's row of `Desk.taken` has these: the second main, and the two approaches.
_SECOND_MAIN, _FROM_BELOW, _FROM_ABOVE = -3, -2, -1


@compiled
def can_clear(desk: Desk, train: int, node: int, berth: int) -> bool:
    """With this train at that berth, and all others at theirs."""
    count = 0
    for n in range(desk.shift[0].active):
        number = desk.active[n]
        other = desk.trains[number]
        other.trial_at, other.trial_berth = (node, berth) if number == train else (other.at, other.berth)
        if other.trial_berth != OFF_LINE:
            other.stopped_at = _first_node(desk, number)
            desk.to_clear[count] = number
            count += 1
            _mark(desk, number, True)
    # Once no train is in anybody's way the rest can run out one by one, so they need be looked at only in a jam.
    everyone, cleared = False, False
    while not cleared:
        before = count
        count, obstacles = _run_out(desk, count, everyone)
        cleared = obstacles == 0
        if count == before and not cleared:
            if everyone and not _draw_one_forward(desk, count):
                break
            everyone = True
    for n in range(count):
        _mark(desk, desk.to_clear[n], False)
    return cleared


@inlined
def _run_out(desk: Desk, count: int, everyone: bool) -> tuple[int, int]:
    """Take off the line the trains that have a way out. Gives how many are left, and how many may be in the way."""
    left, obstacles = 0, 0
    for n in range(count):
        train = desk.to_clear[n]
        own = desk.trains[train]
        place, taken = desk.places[own.trial_at], desk.taken[own.trial_at]
        obstacle = own.trial_berth == APPROACH or taken[0] or taken[_SECOND_MAIN] or place.fixed_siding
        if obstacle or everyone:
            own.stopped_at = _first_obstacle(desk, train, own.stopped_at)
            if own.stopped_at == _WAY_OUT:
                _mark(desk, train, False)
                continue
        desk.to_clear[left] = train
        left, obstacles = left + 1, obstacles + obstacle
    return left, obstacles


@inlined
def _column(desk: Desk, train: int, node: int, berth: int) -> int:
    """The berth's place in the node's row of `taken`."""
    rising = desk.trains[train].step > 0
    if berth == APPROACH:
        return _FROM_BELOW if rising else _FROM_ABOVE
    return _SECOND_MAIN if berth == 0 and desk.places[node].two_mains and not rising else berth


@inlined
def _mark(desk: Desk, train: int, taken: bool) -> None:
    own = desk.trains[train]
    desk.taken[own.trial_at, _column(desk, train, own.trial_at, own.trial_berth)] = taken


@inlined
def _first_node(desk: Desk, train: int) -> int:
    """The first that it has yet to get through."""
    own = desk.trains[train]
    return own.trial_at if own.trial_berth == APPROACH else own.trial_at + own.step


@inlined
def _can_reach(desk: Desk, train: int, node: int) -> bool:
    """Whether no other train waits on the section before this node."""
    own = desk.trains[train]
    before = node - own.step
    opposing = desk.taken[before, _FROM_ABOVE if own.step > 0 else _FROM_BELOW]
    leader = desk.taken[node, _column(desk, train, node, APPROACH)]
    return node == own.trial_at or not (leader or (opposing and not desk.places[min(before, node)].double))


@inlined
def _main_is_open(desk: Desk, train: int, node: int) -> bool:
    if desk.taken[node, _column(desk, train, node, 0)]:
        return False
    return not desk.places[node].fixed_siding or desk.calls[train, node].fixed_track <= 0


@compiled
def _first_obstacle(desk: Desk, train: int, start: int) -> int:
    """The first node from `start` on that it cannot reach or get through, or _WAY_OUT."""
    own = desk.trains[train]
    for node in range(start, own.refuge + own.step, own.step):
        if desk.shift[0].pacing and not _can_reach(desk, train, node):
            return node
        if node != own.refuge and not _main_is_open(desk, train, node):
            free_siding = False
            for track in range(1, desk.stay.shape[2] if node != own.trial_at else 0):
                free_siding |= desk.stay[train, node, track] != BARRED and not desk.taken[node, track]
            if not free_siding:
                return node
    return _WAY_OUT


@inlined
def _draw_one_forward(desk: Desk, count: int) -> bool:
    """Make the first move that gives some train a way out, if there is one."""
    for n in range(count):
        train = desk.to_clear[n]
        own, tried = desk.trains[train], 0
        for node in range(_first_node(desk, train), own.refuge, own.step):
            if tried == _PLACES_TRIED or not _can_reach(desk, train, node):
                break
            if desk.places[node].tracks > 1 and node != own.trial_at:
                tried += 1
                if _frees_a_train(desk, train, node, count):
                    for k in range(count):
                        desk.trains[desk.to_clear[k]].stopped_at = _first_node(desk, desk.to_clear[k])
                    return True
            if not _main_is_open(desk, train, node):
                break
    return False


@inlined
def _frees_a_train(desk: Desk, train: int, node: int, count: int) -> bool:
    """Try each berth at this node. The train stays in the first that gives some train a way out."""
    own = desk.trains[train]
    was_at, old_berth = own.trial_at, own.trial_berth
    _mark(desk, train, False)
    for k in range(desk.stay.shape[2]):
        track = desk.track_order[node, k]
        if desk.stay[train, node, track] == BARRED or desk.taken[node, _column(desk, train, node, track)]:
            continue
        own.trial_at, own.trial_berth = node, track
        _mark(desk, train, True)
        for n in range(count):
            other = desk.to_clear[n]
            was_stopped_by_it = abs(desk.trains[other].stopped_at - was_at) <= (old_berth == APPROACH)
            if was_stopped_by_it and _first_obstacle(desk, other, _first_node(desk, other)) == _WAY_OUT:
                return True
        _mark(desk, train, False)
    own.trial_at, own.trial_berth = was_at, old_berth
    _mark(desk, train, True)
    return False
