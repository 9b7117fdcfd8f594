"""The upper level as a CP-SAT model, over the departures that a bound leaves in.

As in the paper's F4, a variable stands for each pair of departures of two consecutive trains. Here those variables
carry a flow from one train to the next, which implies (7), (8.2), (8.3) and (9) and is tighter.
"""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from ortools.sat.python.cp_model import IntVar

from meetpass.railway.plan import Status
from meetpass.studies.timetable.hypergraph.budget import Budget
from meetpass.studies.timetable.hypergraph.limits import Room
from meetpass.studies.timetable.hypergraph.model import ALL_CORES, LEAN, Model
from meetpass.studies.timetable.hypergraph.reach import Reach, instants
from meetpass.studies.timetable.hypergraph.runs import Path, Run
from meetpass.studies.timetable.hypergraph.variables import TrainVariables
from meetpass.studies.timetable.passenger.bounds import Chain, Relaxation

_NEAR_STEPS = 2

# For each direction, its trains' paths in order.
Paths = list[list[Path]]
# For each train, the literal of each shift.
Choices = list[dict[int, IntVar]]


@dataclass
class Found:
    status: Status
    bound: float
    paths: Paths | None = None


def solve_within(
    room: Room, relaxations: list[Relaxation], excess: float, budget: Budget, near: Paths | None = None
) -> Found:
    """The best timetable among those in which no choice raises the bound by more than `excess`.

    With `near`, only departures within a few steps of those paths are looked at.
    """
    model = Model(room, budget, sum(relaxation.dearest for relaxation in relaxations))
    if not (directions := add_passenger_trains(model, relaxations, excess, near)):
        return Found("infeasible", np.inf)
    model.keep_within_limits()
    answer = model.solve(LEAN)
    return Found(answer.status, answer.bound, split(answer.paths, len(directions[0])))


def add_passenger_trains(
    model: Model, relaxations: list[Relaxation], excess: float, near: Paths | None = None
) -> list[list[TrainVariables]]:
    """Each direction's variables, with their costs charged. None at all if some train has no choice left."""
    directions = []
    for n, relaxation in enumerate(relaxations):
        add = _add_flexible_trains if relaxation.service.run.is_flexible else _add_rigid_trains
        if not (trains := add(model, relaxation, excess, near[n] if near else None)):
            return []
        directions.append(trains)
    return directions


def fit_most(room: Room, runs: list[Run], trains: int, budget: Budget) -> Found:
    """As many trains each way as fit, up to `trains`, at any cost. The bound is on how many are left out."""
    model = Model(room, budget, trains)
    left_out = model.cp.new_int_var(0, trains, "")
    model.cost.add(1, left_out)
    directions = []
    for run in runs:
        possible = Reach(run, room).possible()
        if run.is_flexible:
            added = [model.add_train(run, possible, priced=False) for _ in range(trains)]
            _keep_order(model, added)
        else:
            added = list(_add_slots(model, run, instants(possible[0])).values())
        model.cp.add(sum(train.runs for train in added) + left_out == trains)
        directions.append(len(added))
    model.keep_within_limits()
    answer = model.solve(ALL_CORES)
    return Found(answer.status, answer.bound, split(answer.paths, directions[0]))


def split(paths: list[Path | None], first: int) -> Paths | None:
    """The paths of the trains that run, by direction. The `first` variables are those of one."""
    return [[path for path in part if path] for part in (paths[:first], paths[first:])] if paths else None


def _add_slots(model: Model, run: Run, departures: list[int]) -> dict[int, TrainVariables]:
    offsets = run.offsets()
    return {start: model.add_train(run, [1 << start + offset for offset in offsets]) for start in departures}


def _add_rigid_trains(
    model: Model, relaxation: Relaxation, excess: float, near: list[Path] | None
) -> list[TrainVariables]:
    """A train that loses no time is fixed by its departure, so no variable need say which train it is."""
    (chain,), trains, cp = relaxation.chains, relaxation.trains, model.cp
    kept = np.array([np.isin(chain.shifts, _kept(relaxation, chain, n, excess, near)) for n in range(trains)])
    allowed = np.zeros(chain.pair.shape, dtype=bool)
    for n in range(trains - 1):
        model.budget.check()
        added = chain.pair_excess(n)
        allowed |= np.isfinite(added) & (added <= excess) & kept[n][:, None] & kept[n + 1]
    places = np.flatnonzero(kept.any(0)).tolist()
    slots = list(_add_slots(model, relaxation.service.run, chain.shifts[places].tolist()).values())
    cp.add(sum(slot.runs for slot in slots) == trains)
    # One path through the departures: each that runs is the first or follows one, and is the last or precedes one.
    rows, columns = np.nonzero(allowed)
    pairs = [cp.new_bool_var("") for _ in rows]
    model.charge_each(chain.pair[rows, columns].tolist(), pairs)
    for ends, train, edge in ((columns, 0, chain.before_first), (rows, -1, chain.after_last)):
        outermost = {place: cp.new_bool_var("") for place in np.flatnonzero(kept[train]).tolist()}
        cp.add_exactly_one(outermost.values())
        model.charge_each(edge[list(outermost)].tolist(), list(outermost.values()))
        touching = _by_end([*ends.tolist(), *outermost], [*pairs, *outermost.values()])
        for place, slot in zip(places, slots, strict=True):
            cp.add_exactly_one(~slot.runs, *touching[place])
    return slots


def _by_end(ends: list[int], pairs: list[IntVar]) -> dict[int, list[IntVar]]:
    touching = defaultdict(list)
    for end, pair in zip(ends, pairs, strict=True):
        touching[end].append(pair)
    return touching


def _add_flexible_trains(
    model: Model, relaxation: Relaxation, excess: float, near: list[Path] | None
) -> list[TrainVariables]:
    run, trains = relaxation.service.run, []
    offsets = run.offsets()
    for n in range(relaxation.trains):
        only = {
            chain.point: sum(1 << shift + offsets[chain.point] for shift in _kept(relaxation, chain, n, excess, near))
            for chain in relaxation.chains
        }
        possible = Reach(run, model.room, only).possible()
        if not possible[0]:
            return []
        trains.append(model.add_train(run, possible))
        model.cp.add(trains[-1].runs == 1)
    _keep_order(model, trains)
    for chain in relaxation.chains:
        stages = [train.stage(chain.point) for train in trains]
        _charge_schedule_delay(model, chain, [dict(zip(s.shifts, s.at, strict=True)) for s in stages], excess)
    return trains


def _kept(relaxation: Relaxation, chain: Chain, n: int, excess: float, near: list[Path] | None) -> list[int]:
    added = chain.through(n) - chain.least()
    if near:
        shift = near[n][chain.point] - relaxation.service.run.offsets()[chain.point]
        added[np.abs(chain.shifts - shift) > _NEAR_STEPS] = np.inf
    return chain.shifts[np.isfinite(added) & (added <= excess)].tolist()


def _keep_order(model: Model, trains: list[TrainVariables]) -> None:
    """Trains leave each station one after another (7), and reach each in the same order (A.1)."""
    run = trains[0].run
    for first, second in pairwise(trains):
        for point, apart in [*((point, 1) for point in run.leaves), *((point, 0) for point in run.arrives)]:
            ahead, behind = first.stage(point), second.stage(point)
            for shift, by in zip(behind.shifts, behind.by, strict=True):
                model.cp.add_bool_or([~by, *ahead.at_most(shift - apart)])


def _charge_schedule_delay(model: Model, chain: Chain, choices: Choices, excess: float) -> None:
    places = [np.searchsorted(chain.shifts, list(choice)) for choice in choices]
    for n, choice in enumerate(choices):
        model.charge_each(chain.own[n, places[n]].tolist(), list(choice.values()))
    for n, (first, second) in enumerate(pairwise(choices)):
        model.budget.check()
        among = np.ix_(places[n], places[n + 1])
        added = chain.pair_excess(n)[among]
        rows, columns = np.nonzero(np.isfinite(added) & (added <= excess))
        pairs = [model.cp.new_bool_var("") for _ in rows]
        model.charge_each(chain.pair[among][rows, columns].tolist(), pairs)
        for choice, ends in ((first, rows), (second, columns)):
            touching = _by_end(ends.tolist(), pairs)
            for end, literal in enumerate(choice.values()):
                model.cp.add_exactly_one(~literal, *touching[end])
