"""Where the paths of undispatched trains cross."""

from dataclasses import dataclass

import numpy as np

from meetpass.engine.problem import Flags, Floats, Ints
from meetpass.simulator.line import passing_places
from meetpass.simulator.replication import Run, Simulator

_CELLS_AT_ONCE = 500_000


@dataclass(frozen=True)
class Conflicts:
    """One row a conflict."""

    first: Ints  # the train that was ready sooner
    second: Ints
    position: Floats
    is_pass: Flags


def find_conflicts(simulator: Simulator, run: Run) -> Conflicts:
    """Crossings that the line already has room for are left out: meets on double track, and any at a passing place."""
    trains, nodes = run.problem.trains, np.arange(len(simulator.positions))
    rising = trains.last > trains.first
    # A path has two points a node, its low side and its high side, between which the train may stand.
    arrival, departure = simulator.free_arrival[run.service], simulator.free_departure[run.service]
    sides = np.where(rising[:, None, None], np.dstack([arrival, departure]), np.dstack([departure, arrival]))
    times = (sides + trains.earliest[:, None, None]).astype(float)
    times[
        (nodes < np.minimum(trains.first, trains.last)[:, None])
        | (nodes > np.maximum(trains.first, trains.last)[:, None])
    ] = np.nan
    times, positions = times.reshape(len(rising), 2 * len(nodes)), np.repeat(simulator.positions, 2)

    # Each train is paired with those that are ready before it has finished.
    every = np.arange(len(rising))
    later = np.searchsorted(trains.earliest, trains.earliest + simulator.alone[run.service], side="right") - every - 1
    firsts = np.repeat(every, later)
    seconds = firsts + 1 + np.arange(len(firsts)) - np.repeat(np.cumsum(later) - later, later)
    pieces = np.array_split(np.arange(len(firsts)), 1 + len(firsts) * len(positions) // _CELLS_AT_ONCE)
    found = [_crossings(times, firsts[piece], seconds[piece]) for piece in pieces]
    first, second, point, share = (np.concatenate(column) for column in zip(*found, strict=True))

    position = positions[point] + share * (positions[point + 1] - positions[point])
    is_pass = rising[first] == rising[second]
    on_double = np.append(run.problem.line.double, False)[point // 2] & (point % 2 == 1)
    places = simulator.positions[passing_places(simulator.corridor)]
    at_place = np.isin(position.round(4), places.round(4))
    open_ = ~(at_place | (on_double & ~is_pass))
    return Conflicts(first[open_], second[open_], position[open_], is_pass[open_])


def _crossings(times: Floats, firsts: Ints, seconds: Ints) -> tuple[Ints, Ints, Ints, Floats]:
    """The two trains, the point after which they change order, and how far toward the next point."""
    lead = times[seconds] - times[firsts]
    ahead, shared = lead >= 0, ~np.isnan(lead)
    pair, point = np.nonzero((ahead[:, :-1] != ahead[:, 1:]) & shared[:, :-1] & shared[:, 1:])
    return firsts[pair], seconds[pair], point, lead[pair, point] / (lead[pair, point] - lead[pair, point + 1])


def indices(conflicts: Conflicts, rank: Ints) -> Floats:
    """Each train's total conflicts, adjusted priority and inferior passes (Shih 2017, section 5.2.2)."""
    own, other = np.append(conflicts.first, conflicts.second), np.append(conflicts.second, conflicts.first)
    inferior, equal = rank[own] > rank[other], rank[own] == rank[other]
    weights = [np.ones(len(own)), inferior + equal / 2, inferior & np.tile(conflicts.is_pass, 2)]
    return np.column_stack([np.bincount(own, weight, len(rank)) for weight in weights])
