"""Who is on each section and each track, and when."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from meetpass.railway.running import Flags, Ints
from meetpass.railway.verifier.calls import Calls
from meetpass.railway.verifier.schedules import NEVER

# With a group's number times this added to its times, one sort or one running maximum serves all groups at once.
_APART = 4 * NEVER


class Uses(NamedTuple):
    """Trains on sections or on tracks, in the order in which the rules take them: by group, then by time."""

    group: Ints  # the section or the track
    enters: Ints
    leaves: Ints
    call: Ints  # on a section, the call that the train comes from

    def only(self, chosen: Flags | Ints) -> "Uses":
        return Uses._make(column[chosen] for column in self)

    def in_order(self) -> "Uses":
        """The sort is stable, so of two with the same times the train that is listed first stays first."""
        return self.only(np.lexsort((self.leaves, self.group * _APART + self.enters)))

    def overlaps(self, busy_until: Ints, clear_by: Ints) -> Iterator[tuple[int, int]]:
        """Each pair of uses in one group, earlier and later, where the earlier is busy past the later's `clear_by`."""
        offset = self.group * _APART
        latest, clear = np.maximum.accumulate(busy_until + offset), clear_by + offset
        blocked = (latest[:-1] > clear[1:]).nonzero()[0] + 1
        firsts = np.searchsorted(latest, clear[blocked], side="right")
        for first, later in zip(firsts.tolist(), blocked.tolist(), strict=True):
            for n in (busy_until[first:later] > clear_by[later]).nonzero()[0].tolist():
                yield first + n, later

    def opposing_overlaps(self, forward: Flags, clear_by: Ints) -> Iterator[tuple[int, int]]:
        """The same, for trains that run opposite ways and are busy until they leave."""
        for these in (forward, ~forward):
            yield from self.overlaps(np.where(these, -NEVER, self.leaves), np.where(these, clear_by, NEVER))


def section_uses(calls: Calls) -> Uses:
    start = np.flatnonzero(calls.onward)
    section = np.minimum(calls.place[start], calls.place[start + 1])
    return Uses(section, calls.departure[start], calls.arrival[start + 1], start).in_order()


def track_uses(calls: Calls) -> Uses:
    """Yards have room for all. Where each direction has its own main, the second is numbered after the sidings."""
    line, call = calls.line, np.flatnonzero(calls.through & ~calls.line.yard[calls.place])
    place, track, second_main = calls.place[call], calls.track[call], line.siding_length.shape[1]
    track = np.where((track == 0) & calls.forward[call] & line.two_mains[place], second_main, track)
    return Uses(place * (second_main + 1) + track, calls.arrival[call], calls.departure[call], call).in_order()
