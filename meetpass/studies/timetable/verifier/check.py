"""Every rule, in one call."""

from collections.abc import Iterator
from itertools import pairwise

from meetpass.studies.timetable.schema import TimetableRequest, TimetableResult
from meetpass.studies.timetable.verifier.costs import cost_faults
from meetpass.studies.timetable.verifier.journeys import route_faults, running_faults, waiting_faults, window_faults
from meetpass.studies.timetable.verifier.reading import Reading
from meetpass.studies.timetable.verifier.separation import Tracks, block_faults, headway_faults, transition_faults


def faults(request: TimetableRequest, result: TimetableResult) -> list[str]:
    """What is wrong with a result that holds a timetable. Each fault starts with the name of its rule."""
    reading = Reading(request, result)
    # The other rules make sense only for whole trains on a whole line.
    if found := [*_layout_faults(reading)] or [f for j in reading.journeys for f in route_faults(reading, j)]:
        return found
    for journey in reading.journeys:
        found += [*running_faults(reading, journey), *waiting_faults(reading, journey)]
        if journey.listed:
            found += window_faults(reading, journey, journey.listed)
    tracks = Tracks(reading)
    for rule in (block_faults, transition_faults, headway_faults):
        found += rule(reading, tracks)
    return [*found, *_service_faults(reading), *cost_faults(reading)]


def _layout_faults(reading: Reading) -> Iterator[str]:
    """The blocks cover the line end to end, and a location's block holds its position."""
    blocks, places = reading.result.blocks, reading.request.corridor.locations
    edges = [places[0].position, *(p for b in blocks for p in (b.start_position, b.end_position)), places[-1].position]
    joined = all(abs(end - start) < 1e-6 for end, start in zip(edges[::2], edges[1::2], strict=True))
    placed = all(
        (block.start_position - place.position) * (block.end_position - place.position) <= 0
        for block in blocks
        if (place := reading.location(block))
    )
    sections = {section for block in blocks if block.location is None for section in reading.sections(block)}
    if not (joined and placed and sections == set(range(len(places) - 1))):
        yield "Blocks: they do not cover the corridor."


def _service_faults(reading: Reading) -> Iterator[str]:
    result, service = reading.result, reading.options.passenger
    passengers = [journey for journey in reading.journeys if not journey.listed]
    freight = [journey for journey in reading.journeys if journey.listed]
    listed = sorted(train.id for train in reading.request.traffic.trains)
    if sorted([*(journey.id for journey in freight), *result.freight.lost]) != listed:
        yield "Trains: a freight train is not either run or lost."
    if [[journey.id for journey in kind] for kind in (passengers, freight)] != [
        result.passenger.trains,
        result.freight.trains,
    ]:
        yield "Trains: those of the timetable are not those that the two levels name."
    if reading.options.freight.balance_directions and sum(journey.way for journey in freight) != 0:
        yield "Balance: more freight trains run one way than the other."
    for way in (1, -1):
        trains = sorted((j for j in passengers if j.way == way), key=lambda journey: journey.visits[0].enters)
        if len(trains) != service.trains_each_way:
            yield f"Trains: {len(trains)} passenger trains run one way, not {service.trains_each_way}."
        for first, second in pairwise(trains):
            if any(
                second.departures[s] <= first.departures[s] for s in service.stations if s in first.departures
            ) or any(second.arrivals[s] < first.arrivals[s] for s in service.stations if s in first.arrivals):
                yield f"Order: '{second.id}' does not follow '{first.id}' at every station."
