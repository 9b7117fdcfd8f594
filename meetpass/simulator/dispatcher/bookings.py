"""Who is booked on each section and track, and how long another train must wait for them: rules 6 to 8, and closures.

A berth is booked with no end. A wait behind one is NEVER, and marks its train as being in the way.
"""

from meetpass.engine.jit import compiled, inlined
from meetpass.engine.problem import NEVER
from meetpass.simulator.dispatcher.desk import APPROACH, MOST_PACING_S, Desk


@compiled
def section_wait(desk: Desk, train: int, node: int, enters: int, leaves: int, from_siding: bool) -> tuple[int, int]:
    """How much later the train must enter the section after `node`, and when the last train that it follows leaves."""
    shift, step = desk.shift[0], desk.trains[train].step
    ahead, section = node + step, min(node, node + step)
    wait, leader_leaves = 0, -NEVER
    for n in range(len(desk.closures)):
        closed = desk.closures[n, 0] <= section <= desk.closures[n, 1]
        if closed and enters < desk.closures[n, 3] and desk.closures[n, 2] < leaves:
            wait = max(wait, desk.closures[n, 3] - enters)
    row = 2 * section + 1
    for n in range(1, desk.users[row, 0] + 1):
        number = desk.users[row, n]
        other = desk.trains[number]
        same_way = other.step == step
        if number == train or (desk.places[section].double and not same_way):
            continue
        its_end = ahead if same_way else node
        it_enters, it_leaves = desk.calls[number, its_end - other.step].departure, desk.calls[number, its_end].arrival
        by_headway, gap = same_way and not shift.absolute_block, shift.headway if same_way else shift.clear
        # Going first leaves room for a turnout, since the other may yet be put in a siding.
        if by_headway and enters + shift.clear <= it_enters and leaves + shift.clear <= it_leaves:
            continue
        if leaves + gap <= it_enters and not by_headway:
            continue
        if other.berth == APPROACH and other.at == its_end:
            other.in_the_way, wait = shift.attempts, NEVER
        elif by_headway:
            wait = max(wait, it_enters + (shift.clear if from_siding else shift.headway) - enters)
            leader_leaves = max(leader_leaves, it_leaves)
        else:
            wait = max(wait, it_leaves + gap - enters)
    return wait, leader_leaves


@inlined
def share_a_track(desk: Desk, train: int, other: int, node: int, track: int) -> bool:
    """Whether `other` is booked on what would be this train's `track`."""
    own_main = track == 0 and desk.places[node].two_mains and desk.trains[other].step != desk.trains[train].step
    return other != train and desk.calls[other, node].track == track and not own_main


@compiled
def track_wait(desk: Desk, train: int, node: int, track: int, arrives: int, leaves: int, ignored: int) -> int:
    """How much later the train must arrive on this track."""
    shift, wait = desk.shift[0], 0
    gap = shift.clear if track else shift.headway
    for n in range(1, desk.users[2 * node, 0] + 1):
        other = desk.users[2 * node, n]
        call = desk.calls[other, node]
        if other == ignored or not share_a_track(desk, train, other, node, track) or leaves + gap <= call.arrival:
            continue
        if call.departure == NEVER:
            desk.trains[other].in_the_way, wait = shift.attempts, NEVER
        else:
            wait = max(wait, call.departure + gap - arrives)
    return wait


@inlined
def book_section(desk: Desk, train: int, section: int) -> None:
    shift, row, kept = desk.shift[0], 2 * section + 1, 0
    # A train that has just arrived may yet be given a slower run, so the recent past is kept.
    matters_from = shift.now - MOST_PACING_S - shift.clear
    for n in range(1, desk.users[row, 0] + 1):
        number = desk.users[row, n]
        other = desk.trains[number]
        its_end = section + 1 if other.step > 0 else section
        if desk.calls[number, its_end].arrival >= matters_from or (other.berth == APPROACH and other.at == its_end):
            kept += 1
            desk.users[row, kept] = number
    desk.users[row, 0], desk.users[row, kept + 1] = kept + 1, train


@compiled
def book_track(desk: Desk, train: int, node: int) -> None:
    if desk.places[node].yard:
        return
    shift, row, kept = desk.shift[0], 2 * node, 0
    # A train's track is settled only as it leaves, so all that has happened since it arrived is kept.
    matters_from = shift.now
    for n in range(1, desk.users[row, 0] + 1):
        call = desk.calls[desk.users[row, n], node]
        if call.departure == NEVER:
            matters_from = min(matters_from, call.arrival)
    for n in range(1, desk.users[row, 0] + 1):
        if desk.calls[desk.users[row, n], node].departure + shift.clear >= matters_from:
            kept += 1
            desk.users[row, kept] = desk.users[row, n]
    desk.users[row, 0], desk.users[row, kept + 1] = kept + 1, train
