"""Calls that no train could make, whatever the rules. Their trains are reported, and left out of the rest."""

from collections.abc import Iterator

import numpy as np

from meetpass.railway.plan import track_name
from meetpass.railway.verifier.calls import Calls
from meetpass.railway.verifier.violation import Violation

# Thousands of years. A time beyond it is a solver's mark for "none", and would overflow the sorting keys.
_LAST_TIME = 1 << 38


def malformed(train: str, location: str | None, what: str) -> Violation:
    return Violation(rule="calls", trains=[train], location=location, message=f"{train} {what}.")


def sound_calls(calls: Calls) -> tuple[Calls, Iterator[Violation]]:
    no_track = (calls.track < 0) | (calls.track > np.where(calls.through, calls.line.sidings[calls.place], 0))
    no_time = np.maximum(np.abs(calls.arrival), np.abs(calls.departure)) > _LAST_TIME
    arrives_first = np.append(False, calls.onward[:-1] & (calls.arrival[1:] < calls.departure[:-1]))[: len(no_time)]
    faulty = np.flatnonzero(no_track | no_time | arrives_first | (calls.departure < calls.arrival))

    def fault(call: int) -> Violation:
        at = calls.where(call)
        if no_track[call] and not calls.through[call]:
            what = f"{'starts' if calls.onward[call] else 'ends'} at {at}, so it takes no siding there"
        elif no_track[call]:
            what = f"takes {track_name(calls.track[call])} at {at}, which has no such track"
        elif no_time[call]:
            what = f"has no time at {at}"
        elif arrives_first[call]:
            what = f"reaches {at} before it leaves {calls.where(call - 1)}; after midnight, add 24 hours"
        else:
            what = f"leaves {at} before it gets there; after midnight, add 24 hours"
        return malformed(calls.who(call), at, what)

    sound = np.ones(len(calls.first), bool)
    sound[calls.train[faulty]] = False
    return calls.only(sound) if len(faulty) else calls, map(fault, faulty.tolist())
