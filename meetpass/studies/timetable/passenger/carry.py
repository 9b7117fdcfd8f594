"""Start the passenger level from an earlier timetable, or from an empty one."""

import numpy as np

from meetpass.studies.timetable.hypergraph.budget import Budget
from meetpass.studies.timetable.hypergraph.insertion import fits, has_tracks
from meetpass.studies.timetable.hypergraph.limits import Room
from meetpass.studies.timetable.hypergraph.reach import Reach, instants
from meetpass.studies.timetable.hypergraph.runs import Path
from meetpass.studies.timetable.passenger.model import Paths
from meetpass.studies.timetable.passenger.riders import Profile
from meetpass.studies.timetable.passenger.service import Service


def carried_over(
    room: Room, profile: Profile, services: list[Service], earlier: Paths, trains: int, budget: Budget
) -> Paths | None:
    """The earlier trains, and as many more as are wanted, each where it serves riders best. None if they do not fit."""
    room, timetable = room.copy(), [list(paths) for paths in earlier]
    for service, paths in zip(services, timetable, strict=True):
        for path in paths:
            if len(paths) > trains or not fits(room, service.run, path):
                return None
            room.place(service.run, path)
    for _ in range(trains - len(timetable[0])):
        for service, paths in zip(services, timetable, strict=True):
            if budget.spent or (added := _best_addition(room, profile, service, paths)) is None:
                return None
            room.place(service.run, added)
            paths[:] = sorted([*paths, added])
    return timetable


def _best_addition(room: Room, profile: Profile, service: Service, paths: list[Path]) -> Path | None:
    run, offsets = service.run, service.run.offsets()
    departures = np.array(instants(Reach(run.rigid(), room).possible()[0]), int)
    costs = np.zeros(len(departures))
    for riders, point in zip(service.boarding(), run.leaves, strict=True):
        others = np.tile(np.array([path[point] for path in paths], int), (len(departures), 1))
        costs += riders * profile.cost(np.sort(np.column_stack([others, departures + offsets[point]])))
    for departure in departures[costs.argsort(kind="stable")].tolist():
        added = [departure + offset for offset in offsets]
        if service.in_order(sorted([*paths, added])) and has_tracks(room, run, added):
            return added
    return None
