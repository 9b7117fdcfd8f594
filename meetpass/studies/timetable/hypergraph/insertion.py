"""A first freight timetable, found in milliseconds."""

import math
from collections.abc import Mapping
from itertools import islice

from meetpass.studies.timetable.hypergraph.budget import Budget
from meetpass.studies.timetable.hypergraph.limits import Room
from meetpass.studies.timetable.hypergraph.reach import Reach
from meetpass.studies.timetable.hypergraph.runs import FreightRun, Path, Run
from meetpass.studies.timetable.hypergraph.tracks import choose_tracks, stays_in

_DEPARTURES_TRIED = 30


def insert_in_turn(
    room: Room, trains: list[FreightRun], budget: Budget, earlier: Mapping[str, Path] | None = None
) -> dict[str, Path]:
    """Each train takes its cheapest path around those before it.

    Trains keep their `earlier` paths where those still fit, even when time is up. Of the rest, those that ran go first.
    """
    room, earlier, paths = room.copy(), earlier or {}, {}
    for train in trains:
        if (path := earlier.get(train.id)) and fits(room, train.run, path):
            room.place(train.run, path)
            paths[train.id] = path
    for train in sorted(trains, key=lambda train: (train.id not in earlier, train.ready)):
        if budget.spent:
            break
        if train.id not in paths and (path := _cheapest_path(room, train)):
            room.place(train.run, path)
            paths[train.id] = path
    return paths


def _cheapest_path(room: Room, train: FreightRun) -> Path | None:
    best, least = None, math.nextafter(train.lost_cost, math.inf)
    for path in islice(Reach(train.run, room).quickest_paths(), _DEPARTURES_TRIED):
        if (cost := train.cost(path)) < least and has_tracks(room, train.run, path):
            best, least = path, cost
        # The next departure is later still.
        if (path[0] + 1 - train.ready) * train.departure_price >= least:
            break
    return best


def fits(room: Room, run: Run, path: Path) -> bool:
    """Whether the path is one of the run's own, and the line has room for it."""
    return Reach(run, room).allows(path) and has_tracks(room, run, path)


def has_tracks(room: Room, run: Run, path: Path) -> bool:
    """Whether the trains can each keep one track at every siding, with this one added."""
    blocks = room.limits.line.blocks
    return all(
        choose_tracks(stays_in(b, blocks[b], _company(b, run, path, room)), len(blocks[b].tracks)) is not None
        for b in (span.block for span in run.spans[::2])
        if room.limits.needs_track_choice(b)
    )


def _company(b: int, run: Run, path: Path, room: Room) -> list[tuple[Run, Path]]:
    """The train, and those that are in the block with it or with each other. Only their tracks can depend on its."""
    trains = [(run, path), *room.placed]
    stays = [
        (own[point], own[point + 2], n)
        for n, (other, own) in enumerate(trains)
        if (point := other.entry(b)) is not None
    ]
    together: list[int] = []
    empty_from = 0
    for enters, leaves, n in sorted(stays):
        if enters >= empty_from:
            if 0 in together:
                break
            together = []
        together.append(n)
        empty_from = max(empty_from, leaves)
    return [trains[n] for n in together]
