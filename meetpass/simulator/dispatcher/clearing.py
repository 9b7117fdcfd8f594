"""Why there is no deadlock: a leg is booked only if the line can be cleared from where it leaves the trains.

The test is the banker's algorithm, with time left out. Any train that has a free track at each place up to its refuge
runs there. When none has, one train may draw forward to a berth that lets another do so. Each of these moves is a leg
that can be booked once all others have run, and leaves a line that passes the same test: so some train can always move.
"""

from meetpass.engine.jit import compiled, inlined
from meetpass.engine.problem import BARRED
from meetpass.simulator.dispatcher.desk import APPROACH, OFF_LINE, Desk

_PLACES_TRIED = 2  # by a train that draws forward


@compiled
def can_clear(desk: Desk, train: int, node: int, berth: int) -> bool:
    """With this train at that berth, and all others at theirs."""
    count = 0
    for n in range(desk.shift[0].active):
        number = desk.active[n]
        other = desk.trains[number]
        other.trial_at, other.trial_berth = (node, berth) if number == train else (other.at, other.berth)
        if other.trial_berth != OFF_LINE:
            desk.to_clear[count] = number
            count += 1
            _mark(desk, number, 1)
    while count:
        left = 0
        for n in range(count):
            number = desk.to_clear[n]
            if _has_a_way_out(desk, number, count):
                _mark(desk, number, 0)
                desk.trains[number].trial_berth = OFF_LINE
        for n in range(count):
            if desk.trains[desk.to_clear[n]].trial_berth != OFF_LINE:
                desk.to_clear[left] = desk.to_clear[n]
                left += 1
        if left == count and not _draw_one_forward(desk, count):
            break
        count = left
    for n in range(count):
        _mark(desk, desk.to_clear[n], 0)
    return count == 0


@inlined
def _column(desk: Desk, train: int, node: int, track: int) -> int:
    second_main = track == 0 and desk.places[node].two_mains and desk.trains[train].step < 0
    return desk.taken.shape[1] - 1 if second_main else track


@inlined
def _mark(desk: Desk, train: int, taken: int) -> None:
    node, berth = desk.trains[train].trial_at, desk.trains[train].trial_berth
    if berth >= 0:
        desk.taken[node, _column(desk, train, node, berth)] = taken


@inlined
def _main_is_open(desk: Desk, train: int, node: int) -> bool:
    return desk.calls[train, node].fixed_track <= 0 and not desk.taken[node, _column(desk, train, node, 0)]


@inlined
def _blocks_section(desk: Desk, other: int, train: int, until: int) -> bool:
    """Whether `other` waits on a section that the train needs on its way to `until`."""
    own, its = desk.trains[train], desk.trains[other]
    if its.trial_berth != APPROACH or other == train:
        return False
    section = min(its.trial_at, its.trial_at - its.step)
    on_its_way = min(own.trial_at, until) <= section < max(own.trial_at, until)
    return on_its_way and (its.step == own.step or not desk.places[section].double)


@compiled
def _has_a_way_out(desk: Desk, train: int, count: int) -> bool:
    own = desk.trains[train]
    if own.trial_berth == APPROACH and not _main_is_open(desk, train, own.trial_at):
        return False
    for n in range(count):
        other = desk.to_clear[n]
        node = desk.trains[other].trial_at
        if _blocks_section(desk, other, train, own.refuge):
            return False
        on_its_way = (node - own.trial_at) * own.step > 0 and (own.refuge - node) * own.step > 0
        if on_its_way and desk.trains[other].trial_berth >= 0 and not _main_is_open(desk, train, node):
            free_siding = False
            for track in range(1, desk.stay.shape[2]):
                free_siding |= desk.stay[train, node, track] != BARRED and not desk.taken[node, track]
            if not free_siding:
                return False
    return True


@inlined
def _draw_one_forward(desk: Desk, count: int) -> bool:
    """Make the first move that gives some train a way out, if there is one."""
    for n in range(count):
        train = desk.to_clear[n]
        own = desk.trains[train]
        node, tried = own.trial_at, 0
        goes_on = own.trial_berth != APPROACH or _main_is_open(desk, train, node)
        while goes_on and tried < _PLACES_TRIED and node + own.step != own.refuge:
            node += own.step
            for k in range(count):
                goes_on &= not _blocks_section(desk, desk.to_clear[k], train, node)
            if goes_on and desk.places[node].tracks > 1:
                tried += 1
                if _frees_a_train(desk, train, node, count):
                    return True
            goes_on &= _main_is_open(desk, train, node)
    return False


@inlined
def _frees_a_train(desk: Desk, train: int, node: int, count: int) -> bool:
    """Try each berth at this node. The train stays in the first that gives some train a way out."""
    own = desk.trains[train]
    was_at, old_berth = own.trial_at, own.trial_berth
    _mark(desk, train, 0)
    for k in range(desk.stay.shape[2]):
        track = desk.track_order[node, k]
        if desk.stay[train, node, track] == BARRED or desk.taken[node, _column(desk, train, node, track)]:
            continue
        own.trial_at, own.trial_berth = node, track
        _mark(desk, train, 1)
        for n in range(count):
            if _has_a_way_out(desk, desk.to_clear[n], count):
                return True
        _mark(desk, train, 0)
    own.trial_at, own.trial_berth = was_at, old_berth
    _mark(desk, train, 1)
    return False
