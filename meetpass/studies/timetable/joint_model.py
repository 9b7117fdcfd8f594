"""One model of both levels: freight's cost, with the passenger trains free to take any of their ties."""

from collections.abc import Iterator
from typing import Any

from ortools.sat.python.cp_model import IntVar

from meetpass.studies.timetable.freight.model import FreightPlan, add_freight_trains
from meetpass.studies.timetable.hypergraph.budget import Budget
from meetpass.studies.timetable.hypergraph.cost import Cost
from meetpass.studies.timetable.hypergraph.limits import Room
from meetpass.studies.timetable.hypergraph.model import ALL_CORES, ONE_CORE, Model
from meetpass.studies.timetable.hypergraph.runs import Path
from meetpass.studies.timetable.passenger.model import Paths, split
from meetpass.studies.timetable.passenger.ties import Ties, paths_taken

# In CP-SAT's deterministic seconds.
_EFFORT = ONE_CORE | {"max_deterministic_time": 1.0}
_WINDOW_SIZES = (4, 6, 8)


class JointModel:
    def __init__(self, room: Room, ties: Ties, paths: Paths, freight: FreightPlan, budget: Budget) -> None:
        """`room` is empty, and `paths` and `freight` are the timetable to start from."""
        self.paths, self.freight = paths, freight.part(freight.trains)
        self._model = model = Model(room, budget, ties.limit)
        self._directions = ties.add_to(model)
        model.cost = Cost(freight.dearest(room))
        balance = room.limits.line.request.options.freight.balance_directions
        self._able = add_freight_trains(model, freight, balance=balance)
        model.keep_within_limits()

    def improvements(self) -> Iterator[tuple[Paths, FreightPlan]]:
        """The best timetable after each try. Its bound holds for all ties."""
        ready, budget = sorted(train.ready for train in self._able), self._model.budget
        sizes = [size for size in _WINDOW_SIZES if size < len(ready)]
        if sizes:
            yield self._solve(_EFFORT)
        windows = budget.share(0.6)
        for size in sizes:
            for first in range(0, len(ready) - size // 2, size // 2):
                if not (windows.spent or self.freight.proven):
                    yield self._solve(_EFFORT, (ready[first], ready[first : first + size][-1]))
        if not self.freight.proven:
            yield self._solve(ALL_CORES)

    def _solve(self, parameters: dict[str, Any], window: tuple[int, int] | None = None) -> tuple[Paths, FreightPlan]:
        """With a `window`, only the freight that is ready in it may move, and the passenger trains that it may meet."""
        model, before = self._model, self.freight
        taken = [path for own in zip(self._directions, self.paths, strict=True) for path in paths_taken(*own)]
        count = len(taken)
        taken += [before.paths.get(train.id) for train in self._able]
        model.cp.clear_hints()
        for train, path in zip(model.trains, taken, strict=True):
            train.hint(model.cp, path)
        answer = model.solve(parameters, self._outside(window, taken) if window else [])
        if answer.status == "infeasible":
            raise RuntimeError("The model of both levels refuses the timetable that it started from.")
        if found := split(answer.paths[:count], len(self._directions[0])):
            running = {train.id: path for train, path in zip(self._able, answer.paths[count:], strict=True) if path}
            if (after := FreightPlan(before.trains, running, before.bound)).cost < before.cost:
                self.paths, self.freight = found, after
        if window is None:
            plan = self.freight
            plan.proven = answer.status == "optimal"
            plan.bound = plan.cost if plan.proven else max(plan.bound, answer.bound)
        return self.paths, self.freight

    def _outside(self, window: tuple[int, int], taken: list[Path | None]) -> list[IntVar]:
        """The literals that hold every other train where it is."""
        inside = [window[0] <= train.ready <= window[1] for train in self._able]
        ends = max(train.ready + train.run.offsets()[-1] for train in self._able if train.ready <= window[1])
        passenger = [train for trains in self._directions for train in trains]
        # A variable that no train takes stands for one departure.
        times = [
            path or [train.stages[0].shifts[0] + offset for offset in train.offsets]
            for train, path in zip(passenger, taken, strict=False)
        ]
        may_move = [path[0] <= ends and path[-1] >= window[0] for path in times] + inside
        held: list[Any] = []
        for train, path, moves in zip(self._model.trains, taken, may_move, strict=True):
            if not moves:
                held += train.taking(path) if path else [~train.runs]
        return held
