"""Finding a train's next leg for a given second, and booking it.

A berth is only a promise of room. Whether the train stood in it or ran through on the main is settled as it leaves.
"""

from typing import NamedTuple

from meetpass.engine.jit import inlined
from meetpass.engine.problem import BARRED, NEVER, NOBODY
from meetpass.simulator.dispatcher.bookings import book_section, book_track, section_wait, share_a_track, track_wait
from meetpass.simulator.dispatcher.clearing import can_clear
from meetpass.simulator.dispatcher.desk import APPROACH, MOST_PACING_S, OFF_LINE, Desk

NOWHERE = -1
_NO_BERTH = -3
_RUNS_THROUGH, _HELD_ON_MAIN, _HELD_IN_SIDING = 0, 1, 2


class Leg(NamedTuple):
    """Its times and tracks after the first node are in `Desk.calls`."""

    end: int  # NOWHERE if there is no leg
    berth: int
    # At the node that it leaves:
    arrival: int
    track: int
    displaced: int  # the train that takes a siding so that this one can run through, or NOBODY
    siding: int


@inlined
def find_leg(desk: Desk, train: int, leaves: int) -> Leg:
    """Without a leg, the train's `retry` and `watching` say when there may be one."""
    own = desk.trains[train]
    node, call = own.at, desk.calls[train, own.at]
    own.retry, own.watching, own.unsafe, own.watches_to = NEVER, False, False, node
    starts = node == own.first
    for way in (_RUNS_THROUGH, _HELD_ON_MAIN, _HELD_IN_SIDING):
        arrival, track = call.arrival, call.track if way == _HELD_IN_SIDING else 0
        displaced, siding = NOBODY, 0
        if starts or own.berth == APPROACH:
            if way != _RUNS_THROUGH:
                break
            arrival = leaves
        elif way == _RUNS_THROUGH:
            if leaves > max(arrival + call.dwell, call.not_before):
                if not _could_have_paced(desk, train, leaves):
                    continue
                arrival = leaves
            if call.fixed_track > 0:
                continue
        elif desk.stay[train, node, track] == BARRED or (way == _HELD_IN_SIDING and track == 0):
            continue
        elif leaves < arrival + desk.stay[train, node, track]:
            if own.watching or own.retry == NEVER:
                own.retry = min(own.retry, arrival + desk.stay[train, node, track])
            continue

        if track != call.track or own.berth == APPROACH:
            if way == _RUNS_THROUGH:
                displaced, siding = _make_room_on_main(desk, train, arrival)
            wait = track_wait(desk, train, node, 0, arrival, leaves, displaced)
            if wait > 0:
                if own.berth == APPROACH:
                    _note_wait(desk, train, leaves, wait)
                continue

        if displaced != NOBODY:
            desk.trains[displaced].berth = siding
        rolling = way == _RUNS_THROUGH and not starts
        held = track > 0 or (way == _HELD_ON_MAIN and leaves > arrival)
        end, berth = _run_to_a_berth(desk, train, leaves, track > 0, call.restart if held else 0, rolling)
        if displaced != NOBODY:
            desk.trains[displaced].berth = 0
            own.watching |= own.berth == APPROACH
        if end != NOWHERE:
            return Leg(end, berth, arrival, track, displaced, siding)
    return Leg(NOWHERE, OFF_LINE, 0, 0, NOBODY, 0)


@inlined
def _note_wait(desk: Desk, train: int, leaves: int, wait: int) -> None:
    own = desk.trains[train]
    if wait >= NEVER:
        own.watching = True
    else:
        own.retry = min(own.retry, leaves + wait)


@inlined
def _could_have_paced(desk: Desk, train: int, arrives: int) -> bool:
    """Whether it could have run the last section more slowly, and so need not stop (rule 10)."""
    own = desk.trains[train]
    call, before = desk.calls[train, own.at], desk.calls[train, own.at - own.step]
    if not desk.shift[0].pacing or call.stop or arrives - call.arrival > MOST_PACING_S:
        return False
    wait, _ = section_wait(desk, train, own.at - own.step, before.departure, arrives, before.track > 0)
    return wait == 0


@inlined
def _make_room_on_main(desk: Desk, train: int, arrives: int) -> tuple[int, int]:
    """A train that came earlier and has the main as its berth, and a siding that it could have taken instead."""
    node = desk.trains[train].at
    for n in range(1, desk.users[2 * node, 0] + 1):
        other = desk.users[2 * node, n]
        call = desk.calls[other, node]
        standing = call.departure == NEVER and call.arrival <= arrives
        if standing and share_a_track(desk, train, other, node, 0) and call.siding_clear:
            for k in range(desk.stay.shape[2] - 1):
                siding = desk.track_order[node, k]
                fits = desk.stay[other, node, siding] != BARRED
                if fits and track_wait(desk, other, node, siding, call.arrival, NEVER, train) == 0:
                    return other, siding
    return NOBODY, 0


@inlined
def _run_to_a_berth(
    desk: Desk, train: int, leaves: int, from_siding: bool, restart: int, rolling: bool
) -> tuple[int, int]:
    """The first node where the train can have a berth, and which. It runs through all before that on the main."""
    shift, own = desk.shift[0], desk.trains[train]
    node, enters = own.at, leaves
    while True:
        ahead = node + own.step
        call, place = desk.calls[train, ahead], desk.places[ahead]
        own.watches_to = ahead if (ahead - own.watches_to) * own.step > 0 else own.watches_to
        arrives = enters + call.run + restart
        wait, leader_leaves = section_wait(desk, train, node, enters, arrives, from_siding)
        too_soon = max(call.opens, leader_leaves + shift.headway) - arrives
        if wait == 0 and shift.pacing and rolling and 0 < too_soon <= MOST_PACING_S:
            arrives, too_soon = arrives + too_soon, 0
            wait, _ = section_wait(desk, train, node, enters, arrives, from_siding)
        if wait > 0 or too_soon > 0:
            _note_wait(desk, train, leaves, max(wait, too_soon))
            return NOWHERE, OFF_LINE
        call.arrival, call.track = arrives, 0

        if ahead == own.last or place.tracks > 1:
            berth = _free_berth(desk, train, ahead, leaves, leader_leaves + shift.clear - arrives)
            if berth != _NO_BERTH:
                return ahead, berth
            may_wait_short = shift.pacing and desk.stay[train, ahead, 0] == BARRED and not (call.stop or place.yard)
            if may_wait_short and ahead != own.last:
                wait, _ = section_wait(desk, train, node, enters, NEVER, from_siding)
                if wait == 0 and can_clear(desk, train, ahead, APPROACH):
                    return ahead, APPROACH
                own.unsafe |= wait == 0
        if ahead == own.refuge or call.fixed_track > 0:
            return NOWHERE, OFF_LINE

        call.departure = max(arrives + call.dwell, call.not_before)
        wait = track_wait(desk, train, ahead, 0, arrives, call.departure, NOBODY)
        if wait > 0:
            _note_wait(desk, train, leaves, wait)
            return NOWHERE, OFF_LINE
        # Leaving later does nothing further on until it has used up this stop's spare time.
        leaves += call.departure - arrives - call.dwell
        node, enters, from_siding, restart, rolling = ahead, call.departure, False, 0, True


@inlined
def _free_berth(desk: Desk, train: int, node: int, leaves: int, turnout_wait: int) -> int:
    """A siding if it can, which leaves the main to trains that fit none."""
    own, call = desk.trains[train], desk.calls[train, node]
    call.siding_clear = turnout_wait <= 0
    for k in range(desk.stay.shape[2]):
        track, wait = desk.track_order[node, k], 0
        if (track > 0) if node == own.last else (desk.stay[train, node, track] == BARRED):
            continue
        if node != own.last:
            wait = max(track_wait(desk, train, node, track, call.arrival, NEVER, NOBODY), turnout_wait if track else 0)
        berth = OFF_LINE if node == own.refuge else track
        if wait == 0 and can_clear(desk, train, node, berth):
            call.track = track
            return berth
        own.unsafe |= wait == 0
        _note_wait(desk, train, leaves, wait or NEVER)
    return _NO_BERTH


@inlined
def book_leg(desk: Desk, train: int, leaves: int, leg: Leg) -> None:
    own = desk.trains[train]
    start, call = own.at, desk.calls[train, own.at]
    call.arrival, call.departure, call.track = leg.arrival, leaves, leg.track
    if leg.displaced != NOBODY:
        desk.trains[leg.displaced].berth = desk.calls[leg.displaced, start].track = leg.siding
    if own.berth == APPROACH:
        book_track(desk, train, start)
    own.at, own.berth = leg.end, leg.berth
    desk.calls[train, leg.end].departure = NEVER
    for node in range(start + own.step, leg.end + own.step, own.step):
        book_section(desk, train, min(node, node - own.step))
        if node != leg.end or leg.berth >= 0:
            book_track(desk, train, node)
