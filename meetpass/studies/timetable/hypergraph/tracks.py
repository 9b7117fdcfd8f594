"""Give each train one track for its whole stay in a block."""

from collections.abc import Sequence
from dataclasses import dataclass

from meetpass.studies.timetable.hypergraph.blocks import Block
from meetpass.studies.timetable.hypergraph.runs import Path, Run


@dataclass(frozen=True)
class Stay:
    train: int
    enters: int
    leaves: int
    # The tracks that it may take, the preferred one first.
    tracks: tuple[int, ...]


def stays_in(b: int, block: Block, placed: Sequence[tuple[Run, Path]]) -> list[Stay]:
    stays = []
    for train, (run, path) in enumerate(placed):
        if (point := run.entry(b)) is not None:
            enters, moves, leaves = path[point : point + 3]
            usable = [n for n in block.usable(run.way, run.length) if block.tracks[n].is_open(enters, leaves)]
            # A train that waits leaves the main to the others.
            waits = moves - enters > run.spans[point].choices[0]
            usable.sort(key=lambda n: (waits == (block.tracks[n].name == "main"), n))
            stays.append(Stay(train, enters, leaves, tuple(usable)))
    return stays


def choose_tracks(stays: list[Stay], track_count: int) -> dict[int, int] | None:
    """Each train's track, or None if they cannot all have one."""
    stays = sorted(stays, key=lambda stay: (stay.enters, -stay.leaves))
    # Tracks that suit the same trains are interchangeable, which keeps the states few.
    suits = [tuple(n in stay.tracks for stay in stays) for n in range(track_count)]
    kinds = [suits.index(suit) for suit in suits]
    # When each track is free again, and the choices so far.
    states: list[tuple[list[int], tuple[int, ...]]] = [([0] * track_count, ())]
    for stay in stays:
        following: dict[tuple[tuple[int, int], ...], tuple[list[int], tuple[int, ...]]] = {}
        for free_at, chosen in states:
            for track in stay.tracks:
                if free_at[track] <= stay.enters:
                    after = [stay.leaves if n == track else max(t, stay.enters) for n, t in enumerate(free_at)]
                    following.setdefault(tuple(sorted(zip(kinds, after, strict=True))), (after, (*chosen, track)))
        states = list(following.values())
    return {stay.train: track for stay, track in zip(stays, states[0][1], strict=True)} if states else None
