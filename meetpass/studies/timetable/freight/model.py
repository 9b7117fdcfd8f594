"""The lower level as a CP-SAT model (equations 5.1 to 5.8), for some of the freight trains."""

from dataclasses import dataclass

from meetpass.studies.timetable.hypergraph.budget import Budget, GiveUp
from meetpass.studies.timetable.hypergraph.limits import Room
from meetpass.studies.timetable.hypergraph.model import ALL_CORES, ONE_CORE, Model
from meetpass.studies.timetable.hypergraph.reach import Reach
from meetpass.studies.timetable.hypergraph.runs import FreightRun, Path


@dataclass
class FreightPlan:
    trains: list[FreightRun]
    # By id. A train that has none is lost.
    paths: dict[str, Path]
    bound: float = 0.0
    proven: bool = False

    @property
    def cost(self) -> float:
        return sum(train.cost(self.paths.get(train.id)) for train in self.trains)

    @property
    def surplus(self) -> int:
        """How many more trains run one way than the other."""
        return sum(train.run.way for train in self.trains if train.id in self.paths)

    def dearest(self, room: Room) -> float:
        return sum(train.dearest(room.limits.line.grid.last) for train in self.trains)

    def part(self, trains: list[FreightRun]) -> "FreightPlan":
        return FreightPlan(trains, {train.id: self.paths[train.id] for train in trains if train.id in self.paths})

    def adopt(self, part: "FreightPlan") -> None:
        replaced = {train.id for train in part.trains}
        self.paths = {name: path for name, path in self.paths.items() if name not in replaced} | part.paths


def add_freight_trains(model: Model, plan: FreightPlan, *, balance: bool) -> list[FreightRun]:
    """Charge for all the plan's trains, and return those that have a path, in the order of their variables."""
    able, surplus = [], []
    for train in plan.trains:
        possible = Reach(train.run, model.room).possible()
        if not possible[0]:
            model.cost.add(train.lost_cost, 1)
            continue
        able.append(train)
        variables = model.add_train(train.run, possible)
        variables.hint(model.cp, plan.paths.get(train.id))
        model.charge_time(train.departure_price, variables.stages[0].above(train.ready))
        model.cost.add(train.lost_cost, 1 - variables.runs)
        surplus.append(train.run.way * variables.runs)
    if balance and able:
        model.cp.add(sum(surplus) == plan.surplus)
    return able


def improve(room: Room, plan: FreightPlan, budget: Budget, *, balance: bool, effort: float | None = None) -> None:
    """Solve for the plan's trains, and keep what is better. With `balance`, its surplus stays as it is.

    With `effort`, in CP-SAT's deterministic seconds, one core works and the answer repeats exactly.
    """
    try:
        model = Model(room, budget, plan.dearest(room))
        able = add_freight_trains(model, plan, balance=balance)
        if not able:
            plan.bound, plan.proven = plan.cost, True
            return
        model.keep_within_limits()
        answer = model.solve(ALL_CORES if effort is None else ONE_CORE | {"max_deterministic_time": effort})
    except GiveUp:
        return
    if answer.status == "infeasible":
        raise RuntimeError("The freight model refuses the timetable that it started from.")
    if answer.paths:
        paths = {train.id: path for train, path in zip(able, answer.paths, strict=True) if path}
        if answer.status == "optimal" or FreightPlan(plan.trains, paths).cost < plan.cost:
            plan.paths, plan.proven = paths, answer.status == "optimal"
    plan.bound = plan.cost if plan.proven else min(plan.cost, max(plan.bound, answer.bound))
