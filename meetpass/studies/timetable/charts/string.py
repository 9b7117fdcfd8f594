"""The string chart of a timetable in blocks."""

from collections.abc import Iterator
from functools import partial

from meetpass.charts.string import Undrawn, Visit, string_chart
from meetpass.railway.clock import seconds
from meetpass.studies.timetable.schema import TimetableRequest, TimetableResult


def string_charts(request: TimetableRequest, result: TimetableResult) -> dict[str, Undrawn]:
    if not result.timetable or (running := result.traffic) is None:
        return {}
    # Freight is drawn as it was listed, so that its wait to leave shows.
    listed = {train.id: train for train in request.traffic.trains}
    traffic = running.model_copy(update={"trains": [listed.get(train.id, train) for train in running.trains]})
    title = request.corridor.name or "Passenger and freight timetable"
    if lost := len(result.freight.lost):
        title += f", without {lost:,} lost freight train{'s' * (lost > 1)}"
    stands = list(_stands(request, result))
    plan = request.corridor, traffic, result.timetable
    return {"string": partial(string_chart, *plan, title=title, blocks=True, stands=stands)}


def _stands(request: TimetableRequest, result: TimetableResult) -> Iterator[tuple[str, Visit]]:
    """A train is drawn as standing at the middle of its block, half way through its run over it."""
    at = {place.id: place.position for place in request.corridor.locations}
    for row in result.occupancy:
        enters, moves, leaves = map(seconds, (row.enters, row.moves, row.leaves))
        if moves > enters:
            block, half = result.blocks[row.block - 1], (leaves - moves) // 2
            position = at[block.location] if block.location else (block.start_position + block.end_position) / 2
            yield row.train, Visit(block.name, position, enters + half, moves + half, row.track)
