"""Use earlier results: the one saved before a restart, and the rows of a sweep."""

import math
from collections import defaultdict

from meetpass.documents import Result
from meetpass.studies.timetable.hypergraph.grid import Grid
from meetpass.studies.timetable.results import Checkpoint
from meetpass.studies.timetable.schema import TimetableRequest, TimetableResult
from meetpass.studies.timetable.verifier.check import faults


def resumable(request: TimetableRequest, saved: Result | None) -> TimetableResult | None:
    """The saved result, if it holds anything and still keeps the rules: another release may have written it."""
    if not isinstance(saved, TimetableResult) or not (saved.timetable or saved.sweep):
        return None
    if saved.timetable and faults(request, saved):
        return None
    if saved.status == "optimal" and not saved.ties_settled:
        rows = [
            row.model_copy(update={"status": "feasible"}) if row.status == "optimal" else row for row in saved.sweep
        ]
        return saved.model_copy(update={"status": "feasible", "sweep": rows})
    return saved


def checkpoint_of(request: TimetableRequest, result: TimetableResult | None) -> list[Checkpoint]:
    """The result's timetable, or none if it has none."""
    if result is None or not result.timetable:
        return []
    grid, paths = Grid.of(request.options), defaultdict[str, list[int]](list)
    for row in result.occupancy:
        # A train enters each block as it leaves the one before.
        paths[row.train][-1:] = map(grid.not_before, (row.enters, row.moves, row.leaves))
    passenger = [paths[name] for name in result.passenger.trains]
    each_way = len(passenger) // 2
    freight = {name: paths[name] for name in result.freight.trains}
    return [Checkpoint(passenger=[passenger[:each_way], passenger[each_way:]], freight=freight)]


def rank(status: str, passenger_cost: float | None, freight_cost: float | None) -> tuple[float, float, bool]:
    """Lower is better: riders first, then freight, and of equals the one that is proven."""
    if passenger_cost is None or freight_cost is None:
        return math.inf, math.inf, status != "infeasible"
    return passenger_cost, freight_cost, status != "optimal"


def better(new: TimetableResult, old: TimetableResult | None) -> TimetableResult:
    if old is None or new.status == "optimal":
        return new
    return min(new, old, key=lambda result: rank(result.status, result.passenger.cost, result.freight.cost))
