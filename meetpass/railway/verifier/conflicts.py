"""Closures, and rules 6 to 8, which keep two trains apart."""

from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from meetpass.railway.plan import track_name
from meetpass.railway.running import Ints
from meetpass.railway.verifier.calls import Calls
from meetpass.railway.verifier.occupation import Uses
from meetpass.railway.verifier.schedules import NEVER
from meetpass.railway.verifier.violation import Rule, Violation, duration, moment


def closed_sections_are_empty(calls: Calls, sections: Uses, now: int) -> Iterator[Violation]:
    for section, closures in sorted(calls.line.closures.items()):
        first, last = np.searchsorted(sections.group, (section, section + 1))
        uses, where = sections.only(np.arange(first, last)), calls.line.section_name(section)
        by_start = [(-NEVER, -NEVER), *sorted(closures)]
        last_to_end = np.array(list(accumulate(by_start, _later_to_end)))
        starts, ends = last_to_end[np.searchsorted([start for start, _ in by_start], uses.leaves) - 1].T
        for n in np.flatnonzero((uses.enters >= now) & (uses.enters < ends)).tolist():
            train, time = calls.who(uses.call[n]), moment(max(starts[n], uses.enters[n]))
            message = (
                f"{train} is on {where} from {moment(uses.enters[n])} to {moment(uses.leaves[n])}, "
                f"and it is closed from {moment(starts[n])} to {moment(ends[n])}."
            )
            yield Violation(rule="closure", trains=[train], location=where, time=time, message=message)


def opposing_trains_take_turns(calls: Calls, sections: Uses, now: int) -> Iterator[Violation]:
    line = calls.line
    uses, gap = sections.only(~line.double[sections.group]), line.headway + line.turnout
    for other, n in uses.opposing_overlaps(calls.forward[uses.call], _clear_by(uses.enters, gap, now)):
        pair, where = (calls.who(uses.call[other]), calls.who(uses.call[n])), line.section_name(uses.group[n])
        event = f"the opposing {pair[0]} leaves it"
        yield _too_soon("opposing", pair, where, f"enters {where}", uses.enters[n], event, uses.leaves[other], gap)


def followers_wait_for_an_empty_block(calls: Calls, fleet: Uses, now: int) -> Iterator[Violation]:
    line = calls.line
    for leader, n in fleet.overlaps(fleet.leaves, _clear_by(fleet.enters, line.headway, now)):
        pair, where = (calls.who(fleet.call[leader]), calls.who(fleet.call[n])), line.section_name(fleet.group[n])
        does, event = f"enters the block {where}", f"{pair[0]} leaves it"
        yield _too_soon("following", pair, where, does, fleet.enters[n], event, fleet.leaves[leader], line.headway)


def followers_keep_their_headway(calls: Calls, fleet: Uses, now: int) -> Iterator[Violation]:
    line, enters, leaves = calls.line, fleet.enters, fleet.leaves
    entry_gap, exit_gap = (line.headway + line.turnout * (calls.track[fleet.call + end] > 0) for end in (0, 1))
    entered_by = _clear_by(enters, entry_gap, now)
    for leader, n in fleet.overlaps(enters, entered_by):
        pair, where = (calls.who(fleet.call[leader]), calls.who(fleet.call[n])), line.section_name(fleet.group[n])
        does, event = f"enters {where}", f"{pair[0]} does"
        yield _too_soon("following", pair, where, does, enters[n], event, enters[leader], entry_gap[n])
    for leader, n in fleet.overlaps(leaves, _clear_by(leaves, exit_gap, now)):
        if enters[leader] <= entered_by[n]:  # else this pair has been told
            pair, where = (calls.who(fleet.call[leader]), calls.who(fleet.call[n])), line.section_name(fleet.group[n])
            does, event = f"leaves {where}", f"{pair[0]}, which it follows, does"
            yield _too_soon("following", pair, where, does, leaves[n], event, leaves[leader], exit_gap[n])


def tracks_hold_one_train(calls: Calls, uses: Uses, now: int) -> Iterator[Violation]:
    track = calls.track[uses.call]
    gap = np.maximum(1, calls.line.headway + calls.line.turnout * (track > 0))
    for other, n in uses.overlaps(uses.leaves, np.where(uses.enters > now, uses.enters - gap, NEVER)):
        pair, where = (calls.who(uses.call[other]), calls.who(uses.call[n])), calls.where(uses.call[n])
        does, event = f"arrives on {track_name(track[n])} at {where}", f"{pair[0]} leaves that track"
        yield _too_soon("one-train-a-track", pair, where, does, uses.enters[n], event, uses.leaves[other], gap[n])


def _later_to_end(one: tuple[int, int], other: tuple[int, int]) -> tuple[int, int]:
    return other if other[1] > one[1] else one


def _clear_by(time: Ints, gap: Ints | int, now: int) -> Ints:
    """When the train before must be done. Two times that are both before `now` are not compared."""
    return np.where(time >= now, time - gap, now - 1)


def _too_soon(
    rule: Rule, pair: tuple[str, str], where: str, does: str, time: int, event: str, event_time: int, gap: int
) -> Violation:
    margin = f"{duration(gap)} after " if gap else "when "
    message = f"{pair[1]} {does} at {moment(time)}. It may not until {moment(event_time + gap)}, {margin}{event}."
    return Violation(rule=rule, trains=list(pair), location=where, time=moment(time), message=message)
