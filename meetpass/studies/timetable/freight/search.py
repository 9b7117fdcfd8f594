"""The lower level: freight trains around the fixed passenger trains."""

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


def passenger_room(line: Line, passengers: list[tuple[Run, Path]], trains: list[FreightRun]) -> Room:
    room = Room(Limits(line, [*(run for run, _ in passengers), *(train.run for train in trains)]))
    for run, path in passengers:
        room.place(run, path)
    return room


def plan_freight(room: Room, trains: list[FreightRun], budget: Budget) -> FreightPlan:
    """Losing every train is a timetable, so there always is one."""
    balance = room.limits.line.request.options.freight.balance_directions
    plan = FreightPlan(trains, insert_in_turn(room, trains, budget))
    budget.control.report(objective=plan.cost, bound=0.0)
    try:
        parts = [plan.part(group) for group in independent_groups(room, trains, budget)]
    except GiveUp:
        parts = [plan.part(trains)]
    _search(room, plan, parts, budget.share(0.5) if balance else budget, balance=False)
    if balance and plan.surplus:
        # Balance ties the groups together. The bound without it still holds.
        _drop_surplus(plan)
        whole = FreightPlan(trains, plan.paths, plan.bound)
        _search(room, plan, [whole], budget, balance=True)
    return plan


def _search(room: Room, plan: FreightPlan, parts: list[FreightPlan], budget: Budget, *, balance: bool) -> None:
    """Most groups are proven at the first try. The others share the time that is left."""

    def gather(part: FreightPlan) -> None:
        plan.adopt(part)
        plan.bound, plan.proven = sum(part.bound for part in parts), all(part.proven for part in parts)
        budget.control.report(objective=plan.cost, bound=plan.bound)

    plan.proven = not parts
    first_tries = budget.share(0.6)
    for part in parts:
        improve(room, part, first_tries, balance=balance, effort=_FIRST_EFFORT)
        gather(part)
    hard = [part for part in parts if not part.proven]
    for n, part in enumerate(hard):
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
        alone = [plan.part(trains[first : first + size]) for first in range(0, len(trains), size)]
        for window in alone:
            improve(room, window, budget, balance=False, effort=_WINDOW_EFFORT)
        plan.bound = min(plan.cost, max(plan.bound, sum(window.bound for window in alone)))


def _drop_surplus(plan: FreightPlan) -> None:
    """Lose the trains of the busier direction that are cheapest to lose."""
    surplus = plan.surplus
    busier = [train for train in plan.trains if train.id in plan.paths and train.run.way * surplus > 0]
    busier.sort(key=lambda train: train.lost_cost - train.cost(plan.paths[train.id]))
    plan.adopt(FreightPlan(busier[: abs(surplus)], {}))
