"""The two levels together: of the best passenger timetables, the one that is best for freight."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from meetpass.studies.timetable.freight.model import FreightPlan
from meetpass.studies.timetable.freight.search import bound_by_windows, passenger_room, plan_freight
from meetpass.studies.timetable.hypergraph.budget import Budget, GiveUp
from meetpass.studies.timetable.hypergraph.limits import Room
from meetpass.studies.timetable.hypergraph.line import Line
from meetpass.studies.timetable.joint_model import JointModel
from meetpass.studies.timetable.passenger.model import Paths
from meetpass.studies.timetable.passenger.riders import Profile
from meetpass.studies.timetable.passenger.search import PassengerPlan, plan_passengers
from meetpass.studies.timetable.passenger.service import services
from meetpass.studies.timetable.passenger.ties import Ties
from meetpass.studies.timetable.report import no_timetable, report
from meetpass.studies.timetable.results import Checkpoint
from meetpass.studies.timetable.schema import TimetableRequest, TimetableResult
from meetpass.studies.timetable.verifier.check import faults

_PASSENGER_SHARE = 0.7
# Takes a function that builds and verifies the best result so far.
Saver = Callable[[Callable[[], TimetableResult]], None]


def solve_levels(
    request: TimetableRequest,
    budget: Budget,
    starts: Sequence[Checkpoint] = (),
    passengers: PassengerPlan | None = None,
    *,
    stage: str = "",
    save: Saver = lambda build: None,
) -> tuple[TimetableResult, PassengerPlan]:
    """The result is no worse than the first start, if that fits. `passengers` is that level, if it is known."""
    line = Line(request)
    profile = Profile(request.options.passenger, line.grid)
    if passengers is None:
        budget.control.report(stage=f"{stage}passenger trains", objective=None, bound=None)
        own = budget.share(_PASSENGER_SHARE if request.traffic.trains else 1)
        trains, earlier = request.options.passenger.trains_each_way, [start.passenger for start in starts]
        passengers = plan_passengers(line, profile, services(line), trains, own, earlier)
    if passengers.paths is None:
        return no_timetable(line, passengers), passengers
    budget.control.report(stage=f"{stage}freight trains", objective=None, bound=None)
    search = _FreightSearch(line, profile, passengers, starts, budget, save)
    if passengers.ties is None or not request.traffic.trains:
        search.plan_around(passengers.paths, budget, alone=True)
    else:
        search.settle(passengers.ties)
    return search.result(), passengers


class _FreightSearch:
    def __init__(
        self,
        line: Line,
        profile: Profile,
        passengers: PassengerPlan,
        starts: Sequence[Checkpoint],
        budget: Budget,
        save: Saver,
    ) -> None:
        self.line, self.profile, self.passengers = line, profile, passengers
        self.starts, self.budget, self.save = starts, budget, save
        self.trains = [line.freight_run(train) for train in line.request.traffic.trains]
        # The best passenger timetable so far, and the freight around it.
        self.best: tuple[Paths, FreightPlan] | None = None
        # No freight timetable costs less, around any passenger timetable that is in question.
        self.bound = 0.0
        self.settled = False

    @property
    def cost(self) -> float:
        return self.best[1].cost if self.best else math.inf

    def settle(self, ties: Ties) -> None:
        ties.list_more(self.budget.share(0.3))
        timetables = self._in_question(ties)
        if not ties.all_listed:
            self._settle_many(ties, timetables)
        elif len(timetables) == 1:
            self.plan_around(timetables[0], self.budget, alone=True)
        else:
            # The first has most of the time, and the others start from what it finds.
            first = self.plan_around(timetables[0], self.budget.share(0.5))
            self.bound = min(plan.bound for plan in (first, *self._plan_around_each(timetables[1:])))

    def plan_around(self, paths: Paths, budget: Budget, *, alone: bool = False) -> FreightPlan:
        """With `alone`, no other passenger timetable is in question."""

        def offer(plan: FreightPlan) -> None:
            if alone:
                self.bound, self.settled = plan.bound, self.passengers.status == "optimal"
            self._offer(paths, plan)

        starts = [start.freight for start in self.starts] + ([self.best[1].paths] if self.best else [])
        plan = plan_freight(self._room(paths), self.trains, budget, starts, to_beat=self.cost, on_progress=offer)
        offer(plan)
        return plan

    def result(self) -> TimetableResult:
        assert self.best
        return self._verified(*self.best, self.bound, self.settled)

    def _in_question(self, ties: Ties) -> list[Paths]:
        """The ties that are known. Those that earlier timetables chose come first."""
        trains = self.line.request.options.passenger.trains_each_way
        chosen = [start.passenger for start in self.starts if len(start.passenger[0]) == trains]
        known = [paths for paths in chosen if ties.cost(paths) <= ties.limit] + ties.listed
        return [paths for n, paths in enumerate(known) if paths not in known[:n]]

    def _plan_around_each(self, timetables: list[Paths]) -> list[FreightPlan]:
        count = len(timetables)
        return [self.plan_around(paths, self.budget.share(1 / (count - n))) for n, paths in enumerate(timetables)]

    def _settle_many(self, ties: Ties, timetables: list[Paths]) -> None:
        """`timetables` are only some of the ties."""
        first, empty = self.plan_around(timetables[0], self.budget.share(0.8)), self._room([[], []])
        # Freight that is hard around one timetable is far harder around all of them.
        if first.proven and first.cost > 0:
            with suppress(GiveUp):
                for paths, plan in JointModel(empty, ties, timetables[0], first, self.budget.share(0.9)).improvements():
                    self.bound = plan.bound
                    self._offer(paths, plan)
        if self.bound < self.cost:
            self.bound = max(self.bound, bound_by_windows(empty, first, self.budget.share(0.5)))
        if self.bound < self.cost:
            earlier = [start.passenger for start in self.starts]
            # However late it is, an earlier result's timetable is tried, so that this one is no worse.
            self._plan_around_each([paths for paths in timetables[1:] if paths in earlier or not self.budget.spent])

    def _offer(self, paths: Paths, plan: FreightPlan) -> None:
        if plan.cost < self.cost:
            self.best = paths, plan.part(self.trains)
            self.save(partial(self._verified, *self.best, self.bound, self.settled))
        self.budget.control.report(objective=self.cost, bound=min(self.bound, self.cost))

    def _room(self, timetable: Paths) -> Room:
        runs = [service.run for service in self.passengers.services]
        return passenger_room(self.line, runs, timetable, self.trains)

    def _verified(self, paths: Paths, plan: FreightPlan, bound: float, settled: bool) -> TimetableResult:
        proven = bound >= plan.cost
        freight = replace(plan, bound=min(bound, plan.cost), proven=proven)
        passengers = replace(self.passengers, paths=paths)
        if ties := passengers.ties:
            passengers.cost = passengers.bound = ties.cost(paths)
        settled = settled or (proven and passengers.status == "optimal")
        result = report(self._room(paths), self.profile, passengers, freight, settled=settled)
        if found := faults(self.line.request, result):
            raise RuntimeError(f"The timetable breaks its own rules, and is withheld: {' '.join(found[:5])}")
        return result
