"""A first freight timetable, found in milliseconds."""

from itertools import islice

from meetpass.studies.timetable.hypergraph.budget import Budget
from meetpass.studies.timetable.hypergraph.limits import Room
from meetpass.studies.timetable.hypergraph.reach import Reach
from meetpass.studies.timetable.hypergraph.runs import FreightRun, Path, Run
from meetpass.studies.timetable.hypergraph.tracks import choose_tracks, stays_in

_DEPARTURES_TRIED = 30


def insert_in_turn(room: Room, trains: list[FreightRun], budget: Budget) -> dict[str, Path]:
    """Each train takes its cheapest path around those before it."""
    room, paths = room.copy(), {}
    for train in sorted(trains, key=lambda train: train.ready):
        if budget.spent:
            break
        for path in sorted(islice(Reach(train.run, room).quickest_paths(), _DEPARTURES_TRIED), key=train.cost):
            if train.cost(path) <= train.lost_cost and has_tracks(room, train.run, path):
                room.place(train.run, path)
                paths[train.id] = path
                break
    return paths


def has_tracks(room: Room, run: Run, path: Path) -> bool:
    blocks, placed = room.limits.line.blocks, [*room.placed, (run, path)]
    return all(
        choose_tracks(stays_in(span.block, blocks[span.block], placed), len(blocks[span.block].tracks)) is not None
        for span in run.spans[::2]
        if room.limits.needs_track_choice(span.block)
    )
