"""The rules for one train: its route, running times, waits and windows."""

import math
from collections.abc import Iterator
from itertools import pairwise

from meetpass.railway.clock import seconds, whole_seconds
from meetpass.railway.running import Running
from meetpass.railway.traffic import Train
from meetpass.studies.timetable.verifier.reading import Journey, Reading


def route_faults(reading: Reading, journey: Journey) -> Iterator[str]:
    """The train runs through every block between its ends, without a gap, and its calls say the same."""
    visits, ends = journey.visits, [journey.places[0].id, journey.places[-1].id]
    stations, listed = reading.options.passenger.stations, journey.listed
    allowed = [[listed.origin, listed.destination]] if listed else [[s[0], s[-1]] for s in (stations, stations[::-1])]
    low, high = sorted(reading.index[end] for end in ends)
    blocks = [b for b in reading.result.blocks if all(low <= section < high for section in reading.sections(b))]
    if (
        ends not in allowed
        or journey.places != reading.request.corridor.locations[low : high + 1][:: journey.way]
        or [visit.block for visit in visits] != blocks[:: journey.way]
        or any(left.leaves != entered.enters for left, entered in pairwise(visits))
    ):
        yield f"Route: '{journey.id}' does not run from its origin to its destination block by block."
        return
    times = [time for visit in visits for time in (visit.enters, visit.moves, visit.leaves)]
    if any((time - reading.start) % reading.step or not reading.start <= time <= reading.end for time in times):
        yield f"Horizon: '{journey.id}' has a time outside the horizon or between two steps."
    arrivals, departures, tracks = {}, {}, dict.fromkeys(journey.tracks, "main")
    for near, far in pairwise(journey.places):
        section = {min(reading.index[near.id], reading.index[far.id])}
        inside = [visit for visit in visits if reading.sections(visit.block) == section]
        departures[near.id], arrivals[far.id] = inside[0].enters, inside[-1].leaves
    tracks |= {visit.block.location: visit.track for visit in visits if visit.block.location}
    if (arrivals, departures, tracks) != (journey.arrivals, journey.departures, journey.tracks):
        yield f"Calls: those of '{journey.id}' differ from its times or tracks in the blocks."


def running_faults(reading: Reading, journey: Journey) -> Iterator[str]:
    fastest, *slower = (_block_seconds(reading, journey, running) for running in reading.runnings(journey))
    for n, visit in enumerate(journey.visits):
        if visit.leaves - visit.moves not in {max(fastest[n], times[n]) for times in (fastest, *slower)}:
            yield f"Running: '{journey.id}' does not take its running time in {visit.block.name}."


def waiting_faults(reading: Reading, journey: Journey) -> Iterator[str]:
    service, stopped = reading.options.passenger, 0
    stations = [stop.location for stop in journey.listed.stops] if journey.listed else service.stations
    for station in stations:
        dwells_here = station in journey.arrivals and station in journey.departures
        if dwells_here and all(visit.block.location != station for visit in journey.visits):
            yield f"Dwell: '{journey.id}' has no block to stand in at {station}."
    for visit in journey.visits:
        block, place, wait = visit.block, reading.location(visit.block), reading.wait(journey, visit)
        if wait < 0:
            yield f"Dwell: '{journey.id}' leaves {block.name} too soon."
        elif not journey.listed and block.location in stations:
            if wait and visit.moves - visit.enters > whole_seconds(service.max_layover_min or 0):
                yield f"Dwell: '{journey.id}' stands longer than its longest layover at {block.name}."
        elif wait:
            stopped += wait
            fits = place is not None and any(siding.length >= journey.length - 1e-6 for siding in place.sidings)
            if not (fits or reading.is_yard(block) or reading.is_double(block)):
                yield f"Waiting: '{journey.id}' waits in {block.name}, where it does not fit."
            stands_at = place.position if place else (block.start_position + block.end_position) / 2
            if not reading.runnings(journey)[0].can_restart([stands_at])[0]:
                yield f"Waiting: '{journey.id}' waits in {block.name}, where it could not start again."
    if not journey.listed and stopped > whole_seconds(service.stop_allowance_min):
        yield f"Waiting: '{journey.id}' stops for longer than its allowance."


def window_faults(reading: Reading, journey: Journey, train: Train) -> Iterator[str]:
    windows: list[tuple[int, str | None, str | None]]
    windows = [(journey.visits[0].enters, train.earliest_departure, train.latest_departure)]
    for stop in train.stops:
        windows.append((journey.arrivals[stop.location], stop.earliest_arrival, stop.latest_arrival))
        if stop.location in journey.departures:
            windows.append((journey.departures[stop.location], stop.earliest_departure, None))
    if any((opens and time < seconds(opens)) or (closes and time > seconds(closes)) for time, opens, closes in windows):
        yield f"Windows: '{journey.id}' leaves or arrives outside one of its windows."
    unimpeded = sum(visit.leaves - visit.moves + reading.dwell(journey, visit) for visit in journey.visits)
    delay = journey.visits[-1].leaves - reading.ready(train) - unimpeded
    if delay > reading.options.freight.delay_tolerance * unimpeded + 1e-3:
        yield f"Tolerance: '{journey.id}' is delayed by more than the delay tolerance."


def _block_seconds(reading: Reading, journey: Journey, running: Running) -> list[int]:
    exits = [visit.block.end_position if journey.way > 0 else visit.block.start_position for visit in journey.visits]
    exact = running.time_to([*exits[:-1], journey.places[-1].position]).tolist()
    rounded = [0]
    for time in exact:
        rounded.append(max(rounded[-1] + 1, math.floor(time / reading.step + 0.500001)))
    return [(later - earlier) * reading.step for earlier, later in pairwise(rounded)]
