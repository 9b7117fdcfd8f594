"""The passenger timetables that cost as little as the best."""

from contextlib import suppress

from ortools.sat.python.cp_model import IntVar

from meetpass.studies.timetable.hypergraph.budget import Budget, GiveUp
from meetpass.studies.timetable.hypergraph.limits import Room
from meetpass.studies.timetable.hypergraph.model import LEAN, Model
from meetpass.studies.timetable.hypergraph.runs import Path
from meetpass.studies.timetable.hypergraph.variables import TrainVariables
from meetpass.studies.timetable.passenger.bounds import Relaxation
from meetpass.studies.timetable.passenger.model import Paths, add_passenger_trains, split
from meetpass.studies.timetable.passenger.riders import Profile

# Beyond this many, one model of both levels is quicker than planning freight around each.
_MOST_LISTED = 6


class Ties:
    def __init__(self, room: Room, profile: Profile, relaxations: list[Relaxation], best: Paths, margin: float) -> None:
        """`room` is empty, and `margin` covers the rounding in the relaxations."""
        self._room, self._profile, self._relaxations, self._margin = room, profile, relaxations, margin
        self.listed = [best]
        # Whether there is no other.
        self.all_listed = False

    @property
    def limit(self) -> float:
        """The most that a tie costs. Equal costs differ by rounding when they are summed in another order."""
        least = min(map(self.cost, self.listed))
        return least + min(1e-9 * least, 1e-4) + 1e-14 * least + 1e-9

    def cost(self, paths: Paths) -> float:
        return sum(r.service.cost(self._profile, own) for r, own in zip(self._relaxations, paths, strict=True))

    def add_to(self, model: Model) -> list[list[TrainVariables]]:
        """Give a model each direction's trains, free to take any tie and nothing else."""
        excess = self.limit - sum(relaxation.bound for relaxation in self._relaxations) + self._margin
        directions = add_passenger_trains(model, self._relaxations, excess)
        model.hold_cost(self.limit, precision=self.limit - min(map(self.cost, self.listed)))
        return directions

    def list_more(self, budget: Budget) -> None:
        if self.all_listed or len(self.listed) > _MOST_LISTED:
            return
        with suppress(GiveUp):
            model = Model(self._room, budget, sum(relaxation.dearest for relaxation in self._relaxations))
            directions = self.add_to(model)
            model.keep_within_limits()
            for paths in self.listed:
                _rule_out(model, directions, paths)
            while len(self.listed) <= _MOST_LISTED:
                answer = model.solve(LEAN | {"stop_after_first_solution": True})
                if (found := split(answer.paths, len(directions[0]))) is None:
                    self.all_listed = answer.status == "infeasible"
                    break
                _rule_out(model, directions, found)
                self.listed.append(found)
        # One found now may be a fraction of a cent cheaper than the first.
        self.listed = [paths for paths in self.listed if self.cost(paths) <= self.limit]


def paths_taken(trains: list[TrainVariables], paths: list[Path]) -> list[Path | None]:
    """What each of a direction's variables does. A train that loses no time has one for each departure."""
    if trains[0].run.is_flexible:
        return list(paths)
    by_departure = {path[0]: path for path in paths}
    return [by_departure.get(slot.stages[0].shifts[0]) for slot in trains]


def _rule_out(model: Model, directions: list[list[TrainVariables]], timetable: Paths) -> None:
    taken: list[IntVar] = []
    for trains, paths in zip(directions, timetable, strict=True):
        for train, path in zip(trains, paths_taken(trains, paths), strict=True):
            taken += train.taking(path) if path else []
    model.cp.add_bool_or([~literal for literal in taken])
