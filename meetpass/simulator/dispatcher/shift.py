"""The dispatcher's work in order of time: take the train that is due a decision, and send it on or hold it."""

from collections.abc import Callable

import numpy as np

from meetpass.engine.jit import compiled, inlined, kernel
from meetpass.engine.problem import BARRED, NEVER, NOBODY, Floats, Paths, Problem
from meetpass.simulator.backlog import Stopped
from meetpass.simulator.dispatcher.desk import OFF_LINE, Desk, set_up
from meetpass.simulator.dispatcher.legs import NOWHERE, book_leg, find_leg
from meetpass.simulator.dispatcher.weighing import gives_way_to

_DECISIONS_BETWEEN_POLLS = 2000
_LEAST_LOOKAHEAD_S = 3600
_PATIENCE = 3  # a train gives way at one place for at most this many lookaheads


def dispatch(problem: Problem, weights: Floats, ageing_s: float, should_stop: Callable[[], bool]) -> Paths:
    """Run every train to its destination. Latest times are aims: a train that cannot keep them runs late."""
    desk = set_up(problem, weights, ageing_s)
    while _work(desk, _DECISIONS_BETWEEN_POLLS):
        if should_stop():
            raise Stopped
    trains, calls, nodes = problem.trains, desk.calls, np.arange(len(desk.places))
    placed = desk.trains["at"] == trains.last
    if not placed.all():
        raise RuntimeError(f"The dispatcher left {np.count_nonzero(~placed)} trains short of their destinations.")
    departure = np.where(nodes == trains.last[:, None], calls["arrival"], calls["departure"])
    longest = (departure.max(axis=1) - trains.earliest).max(initial=0)
    return Paths(calls["arrival"].copy(), departure, calls["track"].copy(), placed, np.array([longest]))


@kernel
def _work(desk: Desk, decisions: int) -> bool:
    """Whether there is more to do."""
    shift = desk.shift[0]
    if shift.lookahead == 0:
        shift.lookahead = _LEAST_LOOKAHEAD_S
        for train in range(len(desk.trains)):
            _study_route(desk, train)
    for _ in range(decisions):
        due, time = NOBODY, NEVER
        for n in range(shift.active):
            if desk.trains[desk.active[n]].wake < time:
                due, time = desk.active[n], desk.trains[desk.active[n]].wake
        if shift.known < len(desk.trains) and desk.trains[desk.by_time[shift.known]].earliest - shift.lookahead <= time:
            desk.trains[desk.by_time[shift.known]].known = True
            _take_on(desk, desk.by_time[shift.known])
            shift.known += 1
        elif due == NOBODY:
            return False
        else:
            shift.now = time
            _decide(desk, due)
    return True


@inlined
def _study_route(desk: Desk, train: int) -> None:
    """Fill in its calls, and look far enough ahead to see whom its longest leg would hold up."""
    shift, own = desk.shift[0], desk.trains[train]
    desk.calls[train, own.first].alone = own.earliest
    running, leg = 0, 0
    for node in range(own.first + own.step, own.last + own.step, own.step):
        call, before = desk.calls[train, node], desk.calls[train, node - own.step]
        call.run, running = call.elapsed - running, call.elapsed
        call.elapsed = before.elapsed + call.run + call.dwell
        call.alone = max(before.alone + call.run + call.dwell, call.not_before)
        leg += call.run
        shift.lookahead = max(shift.lookahead, leg)
        if desk.places[node].tracks > 1 and _can_stand(desk, train, node):
            leg = 0
    for node in range(own.last, own.first, -own.step):
        call, before = desk.calls[train, node], desk.calls[train, node - own.step]
        before.leave_by = min(before.leave_by, min(call.closes, call.leave_by - call.dwell) - call.run)
    _find_refuge(desk, train)


@compiled
def _can_stand(desk: Desk, train: int, node: int) -> bool:
    found = False
    for track in range(desk.stay.shape[2]):
        found |= desk.stay[train, node, track] != BARRED
    return found


@compiled
def _find_refuge(desk: Desk, train: int) -> None:
    own = desk.trains[train]
    own.refuge = own.at + own.step
    while own.refuge != own.last and not (desk.places[own.refuge].yard and _can_stand(desk, train, own.refuge)):
        own.refuge += own.step


@compiled
def _take_on(desk: Desk, train: int) -> None:
    shift, own = desk.shift[0], desk.trains[train]
    if own.known and not own.hidden:
        own.wake = own.expected = max(shift.now, own.soonest)
        desk.active[shift.active] = train
        shift.active += 1


@inlined
def _decide(desk: Desk, train: int) -> None:
    shift, own = desk.shift[0], desk.trains[train]
    # A train that is in another's way is looked at before its time.
    leaves = max(shift.now, own.soonest)
    early = leaves > shift.now
    shift.attempts += 1
    own.waits_for = NOBODY
    leg = find_leg(desk, train, leaves)
    if leg.end != NOWHERE:
        patience = min(own.giving_way_since, leaves) + _PATIENCE * shift.lookahead - leaves
        other, wait = gives_way_to(desk, train, leaves, leg.end) if patience > 0 else (NOBODY, 0)
        if other == NOBODY:
            start = own.at
            book_leg(desk, train, leaves, leg)
            _after_leg(desk, train, start)
            return
        own.waits_for, own.watching, own.expected = other, False, leaves + wait
        own.giving_way_since = min(own.giving_way_since, leaves)
        own.wake = leaves if early else leaves + min(wait, patience)
    elif own.watching:
        own.wake, own.expected = (leaves, own.expected) if early else (own.retry, own.retry)
        _prompt_those_in_the_way(desk, train)
    else:
        own.soonest = own.expected = own.retry
        own.wake = shift.now if own.prompted == shift.legs else own.retry
    for n in range(shift.active):
        if desk.trains[desk.active[n]].waits_for == train:
            _look_again(desk, desk.active[n])


@inlined
def _look_again(desk: Desk, train: int) -> None:
    own = desk.trains[train]
    own.wake = min(own.wake, max(desk.shift[0].now, own.soonest))


@inlined
def _prompt_those_in_the_way(desk: Desk, train: int) -> None:
    """Their next legs would put an end to their berths. Without this, a fleet would need a berth for each train."""
    shift, own = desk.shift[0], desk.trains[train]
    for n in range(shift.active):
        other = desk.trains[desk.active[n]]
        # A cheaper train would use the room to move up into a dearer one's path.
        if other.weight > own.weight and other.step != own.step:
            continue
        if other.in_the_way == shift.attempts and other.prompted != shift.legs and other.soonest > shift.now:
            other.wake, other.prompted = shift.now, shift.legs


@inlined
def _may_be_freed(desk: Desk, train: int, start: int) -> bool:
    """By a leg from `start`: only the berth that it gives up matters, unless the train waits for the line to clear."""
    own = desk.trains[train]
    return own.unsafe or min(own.at, own.watches_to) <= start <= max(own.at, own.watches_to)


@inlined
def _after_leg(desk: Desk, train: int, start: int) -> None:
    shift, own = desk.shift[0], desk.trains[train]
    call = desk.calls[train, own.at]
    shift.legs += 1
    own.soonest = own.wake = own.expected = max(call.arrival + call.dwell, call.not_before)
    own.watching, own.giving_way_since = False, NEVER
    kept = 0
    for n in range(shift.active):
        number = desk.active[n]
        other = desk.trains[number]
        if other.watching and _may_be_freed(desk, number, start):
            # One that was asked to move before its time is asked again: a train behind it is still waiting.
            other.wake, other.prompted = shift.now, shift.legs if other.soonest > shift.now else other.prompted
        elif other.waits_for == train:
            other.waits_for = NOBODY
            _look_again(desk, number)
        if other.at != other.last:
            desk.active[kept] = number
            kept += 1
    shift.active = kept

    if start == own.first and own.behind != NOBODY:
        desk.trains[own.behind].hidden = False
        _take_on(desk, own.behind)
    if own.at == own.last:
        number = own.outbound
        while number != NOBODY:
            outbound = desk.trains[number]
            outbound.hidden, outbound.soonest = False, max(outbound.earliest, call.arrival + outbound.turnaround)
            _take_on(desk, number)
            number = outbound.sibling
    elif own.berth == OFF_LINE:
        _find_refuge(desk, train)
