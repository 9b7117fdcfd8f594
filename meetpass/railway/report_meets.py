"""Every meet and pass of a plan: where it happens, and who waits."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from meetpass.railway.clock import clock, seconds
from meetpass.railway.plan import track_name
from meetpass.railway.report_schema import Meet, Wait
from meetpass.railway.verifier.calls import Calls
from meetpass.railway.verifier.occupation import Uses, section_uses


def find_meets(calls: Calls) -> list[Meet]:
    """In order of time."""
    meets, met = [], set()
    for meet in chain(_at_locations(calls), _on_double_track(calls)):
        # Where a section takes no time, two opposing trains can be together at both of its ends.
        if meet.kind == "meet" and frozenset(meet.trains) in met:
            continue
        met.add(frozenset(meet.trains))
        meets.append(meet)
    return sorted(meets, key=lambda meet: (seconds(meet.time), meet.position))


def _at_locations(calls: Calls) -> Iterator[Meet]:
    stays = Uses(calls.place, calls.arrival, calls.departure, np.arange(len(calls.place))).in_order()
    order = stays.call.tolist()
    for earlier, later in stays.overlaps(stays.leaves, stays.enters - 1):
        first, second = order[earlier], order[later]
        if pair := _meeting(calls, first, second):
            location = calls.line.locations[calls.place[first]]
            yield Meet(
                kind="pass" if calls.forward[first] == calls.forward[second] else "meet",
                trains=[calls.who(call) for call in pair],
                location=location.id,
                position=location.position,
                time=clock(int(calls.arrival[second])),
                waiting=[_wait(calls, call) for call in pair if calls.held[call]],
            )


def _meeting(calls: Calls, first: int, second: int) -> tuple[int, int] | None:
    """Two calls at a location together, if their trains meet or pass there. The one that gets ahead comes first."""
    if calls.forward[first] != calls.forward[second]:
        return (first, second) if calls.through[first] or calls.through[second] else None
    if not (calls.through[first] and calls.through[second]):
        return None

    def order_after(call: int) -> tuple[int, int, int]:
        return calls.departure[call], calls.arrival[call + 1], call

    led, leads = order_after(first - 1) < order_after(second - 1), order_after(first) < order_after(second)
    if led == leads:
        return None
    return (first, second) if leads else (second, first)


def _wait(calls: Calls, call: int) -> Wait:
    wait = max(0, int(calls.departure[call] - calls.ready[call]))
    return Wait(train=calls.who(call), track=track_name(calls.track[call]), wait_min=round(wait / 60, 2))


def _on_double_track(calls: Calls) -> Iterator[Meet]:
    if calls.line.double.any():
        uses = section_uses(calls)
        uses = uses.only(calls.line.double[uses.group])
        for first, second in uses.opposing_overlaps(calls.forward[uses.call], uses.enters):
            yield _running_meet(calls, uses.call[first], uses.call[second])


def _running_meet(calls: Calls, first: int, second: int) -> Meet:
    """After these two calls. The trains are taken to cross the section at a steady speed."""
    enters, takes = int(calls.departure[first]), int(calls.arrival[first + 1] - calls.departure[first])
    other_enters, other_leaves = int(calls.departure[second]), int(calls.arrival[second + 1])
    share = (other_leaves - enters) / (takes + other_leaves - other_enters)
    start, end = (calls.line.locations[calls.place[call]].position for call in (first, first + 1))
    return Meet(
        kind="meet",
        trains=[calls.who(first), calls.who(second)],
        location=calls.section_after(first),
        position=round(start + share * (end - start), 3),
        time=clock(round(enters + share * takes)),
        waiting=[],
    )
