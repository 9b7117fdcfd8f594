"""Who gives way. A train that could go waits if its weighted loss by waiting is less than another's if it goes."""

from meetpass.engine.jit import compiled, inlined
from meetpass.engine.problem import BARRED, NEVER, NOBODY
from meetpass.simulator.dispatcher.desk import APPROACH, OFF_LINE, Desk

_MISSED_WINDOW = 1000.0  # how many times worse a loss is if it makes a train miss a latest time

# What a train loses if it waits, what the other loses if it does not, and at which node.
Losses = tuple[int, int, int]
_NO_CLASH = 0, 0, 0


@inlined
def gives_way_to(desk: Desk, train: int, leaves: int, end: int) -> tuple[int, int]:
    """The train to wait for rather than run to `end`, or NOBODY, and for about how long."""
    own, place = desk.trains[train], desk.places[end]
    taken = _berths_taken(desk, train, train, end, 1) + _berths_taken(desk, train, train, end, -1)
    takes_last_track = end != own.last and not place.two_mains and taken + 1 >= place.tracks
    for n in range(desk.shift[0].active):
        number = desk.active[n]
        other = desk.trains[number]
        if number == train or other.expected == NEVER:
            continue
        if other.step == own.step:
            wait, its_loss, where = _if_passed(desk, train, number, leaves)
        else:
            wait, its_loss, where = _if_met(desk, train, number, leaves, end)
        if takes_last_track and other.weight > own.weight:
            crowded_out = _if_crowded_out(desk, train, number, leaves, end)
            if crowded_out[1] > its_loss:
                wait, its_loss, where = crowded_out
        if its_loss <= 0 or wait <= 0 or _waits_for(desk, number, train):
            continue
        if not _can_get_by(desk, train, number) and (other.last - own.at) * other.step > 0:
            continue
        it_leaves = _departure(desk, number, other.expected, where)
        if _cost(desk, train, own.at, leaves, wait) < _cost(desk, number, where, it_leaves, its_loss):
            return number, wait
    return NOBODY, 0


@inlined
def _if_met(desk: Desk, train: int, opposing: int, leaves: int, end: int) -> Losses:
    """On the first single track that both would want at once."""
    own, other, clear = desk.trains[train], desk.trains[opposing], desk.shift[0].clear
    step = own.step
    near = own.at if (own.at - other.last) * step >= 0 else other.last
    while (end - near) * step > 0 and (other.at - near) * step > 0:
        far = near + step
        if not desk.places[min(near, far)].double:
            while far != other.at and far != own.last and not _can_meet(desk, train, opposing, far):
                far += step
            its_loss = _arrival(desk, train, leaves, far) + clear - _departure(desk, opposing, other.expected, far)
            if its_loss > 0:
                wait = _arrival(desk, opposing, other.expected, near) + clear - _departure(desk, train, leaves, near)
                return wait, its_loss, far
        near = far
    return _NO_CLASH


@inlined
def _if_passed(desk: Desk, train: int, follower: int, leaves: int) -> Losses:
    """Unless it passes here, the follower stays behind as far as the next siding."""
    shift, own, other = desk.shift[0], desk.trains[train], desk.trains[follower]
    here, step = own.at, own.step
    if (here - other.at) * step < 0 or (other.last - here) * step <= 0:
        return _NO_CLASH
    far = here + step
    while far != own.last and far != other.last and not _has_a_siding(desk, train, follower, far):
        far += step
    it_leaves = _departure(desk, follower, other.expected, here)
    its_arrival, arrival = _arrival(desk, follower, other.expected, far), _arrival(desk, train, leaves, far)
    wait, its_loss = it_leaves - leaves, max(leaves - it_leaves, arrival - its_arrival)
    if shift.absolute_block:
        wait += desk.calls[follower, here + step].run
        its_loss = max(its_loss, leaves + desk.calls[train, here + step].run - it_leaves)
    return max(1, wait + shift.headway), its_loss + shift.headway, here


@inlined
def _if_crowded_out(desk: Desk, train: int, dearer: int, leaves: int, end: int) -> Losses:
    """If the train takes the last track at `end`, one of those there must run on before the other can get by."""
    shift, own, other = desk.shift[0], desk.trains[train], desk.trains[dearer]
    for node in (own.at, end):
        if (node - other.at) * other.step < 0 or (other.last - node) * other.step < 0:
            return _NO_CLASH
    if end == other.at or end == other.last:
        return _NO_CLASH
    if other.step == own.step:
        wait = _departure(desk, dearer, other.expected, own.at) + shift.headway - leaves
    else:
        wait = _arrival(desk, dearer, other.expected, own.at) + shift.clear - leaves
    arrival, before = _arrival(desk, train, leaves, end), end - other.step
    # That may be at once or take another run like this one, so reckon on half.
    room_again = arrival + (arrival - leaves) // 2 + shift.clear
    return wait, room_again - _departure(desk, dearer, other.expected, before), before


@compiled
def _departure(desk: Desk, train: int, leaves: int, node: int) -> int:
    """When it would leave `node`, if it left its berth at `leaves` and nothing held it."""
    call, start = desk.calls[train, node], desk.calls[train, desk.trains[train].at]
    return max(leaves + call.elapsed - start.elapsed, call.alone)


@inlined
def _arrival(desk: Desk, train: int, leaves: int, node: int) -> int:
    return _departure(desk, train, leaves, node - desk.trains[train].step) + desk.calls[train, node].run


@compiled
def _has_a_siding(desk: Desk, train: int, other: int, node: int) -> bool:
    """Whether either train fits one there."""
    found = desk.places[node].yard
    for track in range(1, desk.stay.shape[2]):
        found |= desk.stay[train, node, track] != BARRED or desk.stay[other, node, track] != BARRED
    return found


@compiled
def _berths_taken(desk: Desk, train: int, other: int, node: int, step: int) -> int:
    """By third trains that run in that direction."""
    count = 0
    for n in range(1, desk.users[2 * node, 0] + 1):
        third = desk.users[2 * node, n]
        standing = desk.calls[third, node].departure == NEVER and desk.trains[third].step == step
        count += standing and third != train and third != other
    return count


@compiled
def _can_meet(desk: Desk, train: int, opposing: int, node: int) -> bool:
    """A place that fills with trains of one direction is no use to one of the other."""
    place = desk.places[node]
    if place.two_mains:
        return True
    ahead = _berths_taken(desk, train, opposing, node, desk.trains[train].step)
    return ahead + 2 <= place.tracks and _has_a_siding(desk, train, opposing, node)


@inlined
def _can_get_by(desk: Desk, train: int, other: int) -> bool:
    """Whether waiting where it is would let the other by."""
    own, place = desk.trains[train], desk.places[desk.trains[train].at]
    if own.berth == OFF_LINE:
        return True
    if desk.trains[other].step != own.step:
        return _can_meet(desk, train, other, own.at)
    if own.berth == APPROACH or desk.trains[other].at == own.at:
        return own.berth != APPROACH
    opposing = 1 if place.two_mains else _berths_taken(desk, train, other, own.at, -own.step)
    room = _berths_taken(desk, train, other, own.at, own.step) + opposing + 2 <= place.tracks
    return room and _has_a_siding(desk, train, other, own.at)


@inlined
def _waits_for(desk: Desk, train: int, other: int) -> bool:
    """Directly or through others."""
    while train != NOBODY and train != other:
        train = desk.trains[train].waits_for
    return train == other


@compiled
def _cost(desk: Desk, train: int, node: int, leaves: int, wait: int) -> float:
    """Of leaving `node` this much after `leaves`."""
    own, call = desk.trains[train], desk.calls[train, node]
    stands_anyway = call.stop or node == own.first or (node == own.at and leaves > call.arrival)
    if not stands_anyway:
        shortest_hold = NEVER
        for track in range(desk.stay.shape[2]):
            if desk.stay[train, node, track] != BARRED:
                shortest_hold = min(shortest_hold, desk.stay[train, node, track])
        if shortest_hold != NEVER:
            wait = max(wait, shortest_hold) + call.restart
    weight = own.weight * (1 + (leaves - call.alone) / desk.shift[0].ageing_s)
    return weight * wait * (_MISSED_WINDOW if leaves <= call.leave_by < leaves + wait else 1.0)
