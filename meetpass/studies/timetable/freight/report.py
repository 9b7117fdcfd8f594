"""The freight side of a result."""

from meetpass.studies.timetable.freight.model import FreightPlan
from meetpass.studies.timetable.hypergraph.limits import Room
from meetpass.studies.timetable.hypergraph.reach import Reach
from meetpass.studies.timetable.hypergraph.runs import FreightRun
from meetpass.studies.timetable.results import FreightLevel, FreightTrainRow, gap

# A study that was stopped must return at once, and each explanation takes a search.
_MAX_EXPLAINED = 100


def freight_level(plan: FreightPlan) -> FreightLevel:
    running = [(train, plan.paths[train.id]) for train in plan.trains if train.id in plan.paths]
    lost = [train for train in plan.trains if train.id not in plan.paths]
    bound = plan.cost if plan.proven else plan.bound
    return FreightLevel(
        status="optimal" if plan.proven else "feasible",
        cost=round(plan.cost, 2),
        bound=round(bound, 2),
        gap=gap(plan.cost, bound),
        departure_delay_cost=round(sum((path[0] - train.ready) * train.departure_price for train, path in running), 2),
        enroute_delay_cost=round(sum(train.run.span_cost(path) for train, path in running), 2),
        lost_demand_cost=round(sum(train.lost_cost for train in lost), 2),
        trains=[train.id for train, _ in running],
        lost=[train.id for train in lost],
    )


def freight_rows(room: Room, plan: FreightPlan) -> list[FreightTrainRow]:
    """`room` holds the passenger trains."""
    grid, rows = room.limits.line.grid, []
    for listed, train in zip(room.limits.line.request.traffic.trains, plan.trains, strict=True):
        path = plan.paths.get(train.id)
        row = FreightTrainRow(
            train=train.id,
            origin=listed.origin,
            destination=listed.destination,
            lost=path is None,
            cost=round(train.cost(path), 2),
        )
        if path is None:
            row.reason = _why_lost(room, plan, train)
        else:
            row.departure, row.arrival = grid.clock(path[0]), grid.clock(path[-1])
            row.departure_delay_min = grid.minutes(path[0] - train.ready)
            row.enroute_delay_min = grid.minutes(sum(train.run.extras(path)))
        rows.append(row)
    return rows


def _why_lost(room: Room, plan: FreightPlan, train: FreightRun) -> str:
    if train.overruns(room.limits.line.grid.last):
        return "It is listed too late to finish within the horizon."
    explain = plan.proven or len(plan.trains) - len(plan.paths) <= _MAX_EXPLAINED
    if explain and not Reach(train.run, room).possible()[0]:
        if Reach(train.run, Room(room.limits)).possible()[0]:
            return "The passenger trains leave it no path within its delay tolerance."
        return "Even alone it has no path within the horizon, the closures, its own windows and its delay tolerance."
    if not plan.proven:
        return "The best timetable found in the time allowed does without it."
    balance = room.limits.line.request.options.freight.balance_directions
    return f"Running it would save nothing, given the other freight trains{' and the balance' if balance else ''}."
