"""All that the dispatcher knows, as arrays of records: compiled code passes these far faster than an array a field."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from meetpass.engine.problem import BARRED, NEVER, NOBODY, Flags, Floats, Ints, Problem

Records = NDArray[Any]

# A train's `berth` is a track, or one of these.
OFF_LINE = -1  # at its origin, at its destination or in a yard, where it is in nobody's way
APPROACH = -2  # with pacing: on the section before a place where it may not stand

MOST_PACING_S = 1800  # on one section, where a train could be held instead
# Of like trains that queue at an origin only so many are considered, or a saturated line would take for ever.
_QUEUE_SEEN = 4


def _record(ints: str, flags: str = "", floats: str = "") -> np.dtype[Any]:
    kinds = ((ints, np.int64), (floats, np.float64), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


_SHIFT = _record(
    "headway clear "  # h and h + t
    "lookahead "  # a train is known this long before it is ready
    "now known active "  # the time, and how many trains have become known and are in `Desk.active`
    "legs attempts",  # counts so far
    flags="absolute_block pacing",
    floats="ageing_s",
)
_PLACE = _record("tracks", flags="yard two_mains double fixed_siding")  # `double` is of the next section
_TRAIN = _record(
    "first last step earliest turnaround "
    "outbound sibling "  # the first train that waits for this one's arrival, and the next that waits for the same
    "behind "  # the train that this one's departure brings into view
    "at berth refuge "  # where its last leg ends, and the next place after that where it is off the line
    "soonest wake retry "  # it cannot leave before; is looked at again; might leave after a failed attempt
    "expected "  # when others should reckon that it leaves, or NEVER if nobody can tell
    "waits_for giving_way_since "
    "in_the_way prompted "  # the last attempt that it blocked, and the count of legs when it was last asked to move
    "watches_to "  # a leg that starts no further on than this may free it
    "trial_at trial_berth stopped_at",  # its place, and what stops it, while a way to clear the line is sought
    flags="known hidden watching unsafe",  # `watching`: another train's leg may free it; `unsafe`: any leg
    floats="weight",
)
_CALL = _record(
    "run "  # from the node before
    "dwell not_before opens closes restart fixed_track "
    "elapsed "  # running and dwell from its origin to leaving here
    "alone "  # its departure with the line to itself
    "leave_by "  # the last departure that can keep its windows
    "arrival departure track",
    flags="stop siding_clear",  # it arrives far enough behind the train ahead to take a siding
)


class Desk(NamedTuple):
    shift: Records  # just one
    places: Records  # by node
    trains: Records
    calls: Records  # by train and node
    stay: Ints  # as in `Trains`
    closures: Ints
    by_time: Ints
    track_order: Ints  # by node: sidings that few trains fit come first, and the main last
    active: Ints  # the known trains that have a leg to come, in the order that they became known
    users: Ints  # row 2k is for node k and row 2k + 1 for section k: a count, then the trains lately booked there
    to_clear: Ints  # working space for `clearing`
    taken: Flags  # by node and berth, likewise


def set_up(problem: Problem, weights: Floats, ageing_s: float) -> Desk:
    line, given = problem.line, problem.trains
    count, nodes, tracks = given.stay.shape
    fitting = (given.stay[:, :, 1:] != BARRED).sum(axis=0)

    shift = np.zeros(1, _SHIFT)
    # A second apart at least, so that there is no dead heat.
    shift["headway"], shift["clear"] = max(1, line.headway), max(1, line.headway + line.turnout)
    shift["absolute_block"], shift["pacing"], shift["ageing_s"] = line.absolute_block, line.pacing, ageing_s

    places = np.zeros(nodes, _PLACE)
    places["yard"], places["two_mains"], places["double"][:-1] = line.yard, line.two_mains, line.double
    places["fixed_siding"] = (given.fixed_track > 0).any(axis=0)
    places["tracks"] = np.where(line.yard, NEVER, 1 + line.two_mains + (fitting > 0).sum(axis=1))

    return Desk(
        shift=shift,
        places=places,
        trains=_trains(problem, weights),
        calls=_calls(problem),
        stay=np.ascontiguousarray(given.stay),
        closures=line.closures,
        by_time=problem.by_time,
        track_order=np.column_stack([1 + np.argsort(fitting, axis=1, kind="stable"), np.zeros(nodes, np.int64)]),
        active=np.zeros(count, np.int64),
        users=np.zeros((2 * nodes, 1 + count), np.int64),
        to_clear=np.zeros(count, np.int64),
        taken=np.zeros((nodes, tracks + 3), bool),
    )


def _trains(problem: Problem, weights: Floats) -> Records:
    given, trains = problem.trains, np.zeros(problem.size, _TRAIN)
    for field in ("first", "last", "earliest", "turnaround"):
        trains[field] = getattr(given, field)
    trains["step"], trains["at"] = np.sign(given.last - given.first), given.first
    trains["berth"], trains["soonest"] = OFF_LINE, given.earliest
    for field in ("outbound", "sibling", "behind", "waits_for", "prompted"):
        trains[field] = NOBODY
    trains["giving_way_since"], trains["weight"] = NEVER, weights

    for train in np.flatnonzero(given.after != NOBODY):
        inbound = trains[given.after[train]]
        trains["sibling"][train], inbound["outbound"] = inbound["outbound"], train
    trains["hidden"] = given.after != NOBODY

    free = problem.by_time[given.after[problem.by_time] == NOBODY]
    kinds = np.array([given.first, given.last, weights])
    queue = free[np.lexsort(kinds[:, free])]
    front, back = queue[:-_QUEUE_SEEN], queue[_QUEUE_SEEN:]
    alike = (kinds[:, front] == kinds[:, back]).all(axis=0)
    trains["behind"][front[alike]], trains["hidden"][back[alike]] = back[alike], True
    return trains


def _calls(problem: Problem) -> Records:
    given = problem.trains
    calls = np.zeros(given.running.shape, _CALL)
    for field in ("dwell", "not_before", "opens", "closes", "restart", "fixed_track", "stop"):
        calls[field] = getattr(given, field)
    calls["elapsed"] = given.running
    calls["leave_by"] = NEVER
    calls["leave_by"][np.arange(problem.size), given.first] = given.latest
    return calls
