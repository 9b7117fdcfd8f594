"""The lower level: freight trains around the fixed passenger trains."""

import math
from collections.abc import Callable, Mapping, Sequence

from meetpass.studies.timetable.freight.groups import independent_groups
from meetpass.studies.timetable.freight.model import FreightPlan, improve
from meetpass.studies.timetable.hypergraph.budget import Budget, GiveUp
from meetpass.studies.timetable.hypergraph.insertion import insert_in_turn
from meetpass.studies.timetable.hypergraph.limits import Limits, Room
from meetpass.studies.timetable.hypergraph.line import Line
from meetpass.studies.timetable.hypergraph.runs import FreightRun, Path, Run

# In CP-SAT's deterministic seconds: the first try at a whole group, and each try at a few of its trains.
_FIRST_EFFORT = 2.0
_WINDOW_EFFORT = 1.0
_WINDOW_SIZES = (6, 10, 14)


def passenger_room(line: Line, runs: list[Run], timetable: list[list[Path]], trains: list[FreightRun]) -> Room:
    """`runs` and `timetable` are those of the passenger trains, by direction."""
    room = Room(Limits(line, [*runs, *(train.run for train in trains)]))
    for run, paths in zip(runs, timetable, strict=True):
        for path in paths:
            room.place(run, path)
    return room


def plan_freight(
    room: Room,
    trains: list[FreightRun],
    budget: Budget,
    starts: Sequence[Mapping[str, Path]] = (),
    *,
    to_beat: float = math.inf,
    on_progress: Callable[[FreightPlan], None] = lambda plan: None,
) -> FreightPlan:
    """Losing every train is a timetable, so there always is one. It costs no more than the first start, if that fits.

    The search ends once it is sure that nothing costs less than `to_beat`.
    """
    balance = room.limits.line.request.options.freight.balance_directions
    starts = [start for n, start in enumerate(starts) if start and start not in starts[:n]]
    # One whole round of insertion is worth more than any search, so it may overrun a short share.
    first, *others = [*starts, dict[str, Path]()]
    firsts = [FreightPlan(trains, insert_in_turn(room, trains, budget.stretched(0.3), first))]
    firsts += [FreightPlan(trains, insert_in_turn(room, trains, budget, start)) for start in others if not budget.spent]
    plan = min(firsts, key=lambda tried: tried.cost).part(trains)
    if not balance:
        _search(room, plan, _parts(room, plan, budget), budget, to_beat, on_progress, balance=False)
        return plan
    on_progress(_balanced(plan))
    _search(room, plan, _parts(room, plan, budget), budget.share(0.5), to_beat, lambda _: None, balance=False)
    if plan.surplus:
        # Balance ties the groups together. The bound without it still holds.
        firsts += [FreightPlan(trains, insert_in_turn(room, trains, budget.share(0), start)) for start in starts]
        paths = min(map(_balanced, (plan, *firsts)), key=lambda tried: tried.cost).paths
        plan = FreightPlan(trains, paths, plan.bound)
        _search(room, plan, [FreightPlan(trains, paths, plan.bound)], budget, to_beat, on_progress, balance=True)
    return plan


def bound_by_windows(room: Room, plan: FreightPlan, budget: Budget, size: int = _WINDOW_SIZES[0]) -> float:
    """A few consecutive trains cost no more alone than they do among the rest."""
    trains = sorted(plan.trains, key=lambda train: train.ready)
    alone = [plan.part(trains[first : first + size]) for first in range(0, len(trains), size)]
    for window in alone:
        improve(room, window, budget, balance=False, effort=_WINDOW_EFFORT)
    return sum(window.bound for window in alone)


def _parts(room: Room, plan: FreightPlan, budget: Budget) -> list[FreightPlan]:
    try:
        return [plan.part(group) for group in independent_groups(room, plan.trains, budget)]
    except GiveUp:
        return [plan.part(plan.trains)] if plan.trains else []


def _search(
    room: Room,
    plan: FreightPlan,
    parts: list[FreightPlan],
    budget: Budget,
    to_beat: float,
    on_progress: Callable[[FreightPlan], None],
    *,
    balance: bool,
) -> None:
    """Most groups are proven at the first try. The others share the time that is left."""

    def gather(part: FreightPlan) -> None:
        plan.adopt(part)
        plan.proven = all(part.proven for part in parts)
        plan.bound = plan.cost if plan.proven else sum(part.bound for part in parts)
        on_progress(plan)

    plan.proven = not parts
    on_progress(plan)
    first_tries = budget.share(0.6)
    for part in parts:
        if plan.bound < to_beat:
            improve(room, part, first_tries, balance=balance, effort=_FIRST_EFFORT)
            gather(part)
    hard = [part for part in parts if not part.proven]
    for n, part in enumerate(hard):
        if plan.bound >= to_beat:
            return
        own = budget.share(len(part.trains) / sum(len(other.trains) for other in hard[n:]))
        _work_through_the_day(room, part, own.share(0.5), balance=balance)
        gather(part)
        improve(room, part, own, balance=balance)
        gather(part)


def _work_through_the_day(room: Room, plan: FreightPlan, budget: Budget, *, balance: bool) -> None:
    """Solve a few consecutive trains at a time: among the rest for a better timetable, and alone for a bound."""
    trains = sorted(plan.trains, key=lambda train: train.ready)
    for size in (size for size in _WINDOW_SIZES if size < len(trains)):
        for first in range(0, len(trains) - size // 2, size // 2):
            if budget.spent:
                return
            window, among = plan.part(trains[first : first + size]), room.copy()
            for train in trains[:first] + trains[first + size :]:
                if train.id in plan.paths:
                    among.place(train.run, plan.paths[train.id])
            improve(among, window, budget, balance=balance, effort=_WINDOW_EFFORT)
            plan.adopt(window)
        plan.bound = min(plan.cost, max(plan.bound, bound_by_windows(room, plan, budget, size)))


def _balanced(plan: FreightPlan) -> FreightPlan:
    """Lose the trains of the busier direction that are cheapest to lose."""
    surplus, balanced = plan.surplus, plan.part(plan.trains)
    busier = [train for train in plan.trains if train.id in plan.paths and train.run.way * surplus > 0]
    busier.sort(key=lambda train: train.lost_cost - train.cost(plan.paths[train.id]))
    balanced.adopt(FreightPlan(busier[: abs(surplus)], {}))
    return balanced
