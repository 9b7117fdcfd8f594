"""A timetable read into numbers, and whatever stops it from being read."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import zip_longest

import numpy as np

from meetpass.railway.clock import seconds
from meetpass.railway.corridor import Corridor
from meetpass.railway.plan import Call, TrainPlan, track_number
from meetpass.railway.running import Ints
from meetpass.railway.traffic import Traffic, Train
from meetpass.railway.verifier.calls import NOBODY, Calls, Trains
from meetpass.railway.verifier.line import Line
from meetpass.railway.verifier.schedules import Schedules
from meetpass.railway.verifier.soundness import malformed, sound_calls
from meetpass.railway.verifier.violation import Violation


def read_timetable(
    corridor: Corridor, traffic: Traffic, timetable: Sequence[TrainPlan]
) -> tuple[Calls, list[Violation]]:
    """The calls of each train whose plan can be read, and the faults of the rest."""
    line = Line(corridor)
    schedules, names = Schedules(line, traffic), [location.id for location in corridor.locations]
    plans = defaultdict(list)
    for plan in timetable:
        plans[plan.train].append(plan.calls)
    calls: list[Call] = []
    faults, readable = [], []
    for train, path in zip(traffic.trains, schedules.routes, strict=True):
        listed = plans.pop(train.id, [])
        found = _plan_faults(train, [names[place] for place in path], listed)
        calls += [] if found else listed[0]
        faults += found
        readable.append(not found)
    faults += [malformed(name, None, "is in the timetable but not in the traffic") for name in plans]

    trains = _trains(traffic.trains).only(np.array(readable, bool))
    tracks = np.array([0 if call.track == "main" else track_number(call.track) for call in calls], np.int64)
    read, unsound = sound_calls(Calls(line, schedules, trains, lambda n: traffic.trains[n].id, _times(calls), tracks))
    return read, [*faults, *unsound]


def _trains(trains: Sequence[Train]) -> Trains:
    number, every = {train.id: n for n, train in enumerate(trains)}, np.arange(len(trains))
    after = [number.get(train.after.train, NOBODY) if train.after else NOBODY for train in trains]
    return Trains(every, every, np.zeros_like(every), np.array(after, np.int64), np.zeros(len(trains), bool))


def _times(calls: Sequence[Call]) -> tuple[Ints, Ints]:
    arrivals = [seconds(call.arrival or "0:00") for call in calls]
    # Most calls are not stops, and reading a clock time is most of the work.
    departures = [
        arrival if call.departure == call.arrival else seconds(call.departure or "0:00")
        for call, arrival in zip(calls, arrivals, strict=True)
    ]
    return np.array(arrivals, np.int64), np.array(departures, np.int64)


def _plan_faults(train: Train, path: list[str], plans: list[list[Call]]) -> list[Violation]:
    if len(plans) != 1:
        return [malformed(train.id, None, f"is in the timetable {len(plans)} times" if plans else "has no plan")]
    listed = [call.location for call in plans[0]]
    return list(_missing_times(train, plans[0])) if listed == path else [_first_stray(train, path, listed)]


def _first_stray(train: Train, path: list[str], locations: list[str]) -> Violation:
    due, listed = next((due, listed) for due, listed in zip_longest(path, locations) if due != listed)
    if due is None:
        return malformed(train.id, listed, f"calls at {listed} after its destination, {train.destination}")
    instead = "" if listed is None else f" where the timetable has {listed}"
    return malformed(train.id, due, f"needs a call at {due}{instead}: one at every location of its route, in order")


def _missing_times(train: Train, calls: list[Call]) -> Iterator[Violation]:
    if calls[0].arrival is not None:
        yield malformed(train.id, train.origin, f"starts at {train.origin}, so it has no arrival there")
    for at in (call.location for call in calls[1:] if call.arrival is None):
        yield malformed(train.id, at, f"needs an arrival at {at}")
    for at in (call.location for call in calls[:-1] if call.departure is None):
        yield malformed(train.id, at, f"needs a departure at {at}")
    if calls[-1].departure is not None:
        yield malformed(train.id, train.destination, f"ends at {train.destination}, so it has no departure there")
