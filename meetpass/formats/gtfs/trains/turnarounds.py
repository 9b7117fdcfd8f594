"""Turnarounds: trips with one `block_id` are worked by one set, each after the last."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

from meetpass.formats.gtfs.trains.runs import Run
from meetpass.formats.gtfs.words import counted, listed

_LONGEST_ASSUMED_S = 600


def turnarounds(runs: list[Run], turnaround_min: float | None, notes: list[str]) -> dict[Run, dict[str, Any]]:
    """Each train's `after`. `runs` are in order of departure."""
    waits_for = _links(runs, notes)
    if not waits_for:
        return {}
    # A published layover has slack in it. The shortest at a place is the best evidence of what is needed there.
    least_s: dict[str, int] = defaultdict(lambda: _LONGEST_ASSUMED_S)
    for run, before in waits_for.items():
        least_s[run.origin] = min(least_s[run.origin], run.start - before.end)
    minutes = {
        place: round(least / 60, 4) if turnaround_min is None else turnaround_min for place, least in least_s.items()
    }
    note = f"block_id gives {counted(len(waits_for), 'turnaround')}, where a train waits for its set to arrive."
    if turnaround_min is None:
        assumed = listed(f"{least:g} min at {place}" for place, least in minutes.items())
        note += (
            f" Each needs the shortest published layover at its station, up to {_LONGEST_ASSUMED_S // 60} min: "
            f"{assumed}. --turnaround-min sets it."
        )
    notes.append(note)
    return {run: {"train": before.id, "turnaround_min": minutes[run.origin]} for run, before in waits_for.items()}


def _links(runs: list[Run], notes: list[str]) -> dict[Run, Run]:
    blocks = defaultdict(list)
    for run in runs:
        for block in sorted(run.trip.blocks):
            blocks[run.trip.day, block].append(run)
    waits_for: dict[Run, Run] = {}
    impossible = []
    for (_, block), workings in blocks.items():
        if any(run.start < before.end for before, run in pairwise(workings)):
            impossible.append(block[:40])
            continue
        for before, run in pairwise(workings):
            # Of two sets that are coupled, the train waits for the later.
            if before.destination == run.origin and before.end >= waits_for.get(run, before).end:
                waits_for[run] = before
    if impossible:
        said = listed(dict.fromkeys(impossible))
        notes.append(f"A block_id whose trips run at the same time is not one set, and gave no turnarounds: {said}.")
    return waits_for
