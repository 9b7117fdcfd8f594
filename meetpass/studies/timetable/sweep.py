"""The same study at other values of one parameter, and what each change is worth."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain, pairwise

from meetpass.railway.calculated import is_calculated
from meetpass.railway.consistency import traffic_problems
from meetpass.railway.units import convert_speed
from meetpass.studies.timetable.earlier import better, checkpoint_of, rank
from meetpass.studies.timetable.hypergraph.budget import Budget
from meetpass.studies.timetable.hypergraph.line import Line
from meetpass.studies.timetable.levels import solve_levels
from meetpass.studies.timetable.options import TimetableSweep
from meetpass.studies.timetable.passenger.search import PassengerPlan
from meetpass.studies.timetable.passenger.service import services
from meetpass.studies.timetable.results import Checkpoint, TimetableSweepRow
from meetpass.studies.timetable.schema import TimetableRequest, TimetableResult

_NOT_REACHED = "The study stopped before it reached this value."
_UNPROVEN = (
    "The timetables for some of the values are not proven optimal, so the gain or loss from one value to the next may "
    "come from the search and not from the change. Allow more time."
)


class Sweep:
    """Values are solved in rising order, each from the timetable of the one before."""

    def __init__(
        self,
        request: TimetableRequest,
        sweep: TimetableSweep,
        own: TimetableResult,
        passengers: PassengerPlan | None,
        budget: Budget,
    ) -> None:
        """`own` answers the request as written. After a restart it holds the rows that were saved."""
        self.request, self.parameter, self.budget = request, sweep.parameter, budget
        self.values = sorted(set(sweep.values))
        self.rows = {row.value: row for row in own.sweep if row.status != "unknown" and row.value in self.values}
        self.notes = {v: [text for text in own.warnings if text.startswith(self._at(v))] for v in self.rows}
        of_the_sweep = {_UNPROVEN, *(text for notes in self.notes.values() for text in notes)}
        self.own = own.model_copy(update={"warnings": [text for text in own.warnings if text not in of_the_sweep]})
        self.before = [own.checkpoint] if own.checkpoint else []
        self.timetables: dict[float, list[Checkpoint]] = {}
        self.passengers: PassengerPlan | None = None
        self._share(passengers or self._saved_passengers())

    def run(self, overrun_s: float = 0.0) -> TimetableResult:
        """`overrun_s` is how far the request's own solve went past its share, which each row will do too."""
        control = self.budget.control
        self._solve_each(self._values_left(), max(0.0, overrun_s))
        # Time that is left goes to the unproven rows. A better row for one tolerance would outdo the next one's.
        if self.parameter != "delay_tolerance" and not self.budget.spent:
            self._solve_each([value for value in sorted(self.rows) if self.rows[value].status == "feasible"])
        finished = not control.cancelled and len(self.rows) == len(self.values)
        for value in self.values:
            self.rows.setdefault(value, TimetableSweepRow(value=value, status="unknown", reason=_NOT_REACHED))
        return self._result().model_copy(update={"checkpoint": None} if finished else {})

    def _solve_each(self, values: list[float], overrun_s: float = 0.0) -> None:
        control = self.budget.control
        for n, value in enumerate(values):
            control.best = self._result().model_copy
            control.report(fraction=(len(self.rows) + 1) / (len(self.values) + 2))
            # Writing and verifying a row comes after its search, and the rows to come need time for that too.
            to_come = len(values) - n
            searching = replace(self.budget, ends_s=self.budget.ends_s - overrun_s * to_come)
            share = searching.share(min(1, 1.5 / to_come))
            self._solve(value, share)
            overrun_s = max(overrun_s, control.elapsed_s - share.ends_s)

    def _values_left(self) -> list[float]:
        left = {value for value in self.values if value not in self.rows}
        # The last row that was saved may have been cut short.
        if self.rows and self.rows[max(self.rows)].status == "feasible":
            left.add(max(self.rows))
        # The request's own tolerance takes its turn too, or a tighter one could do better than the main result.
        tolerance = self.request.options.freight.delay_tolerance
        if self.parameter == "delay_tolerance" and tolerance > max(self.rows, default=self.values[0]):
            left.add(tolerance)
        return sorted(left)

    def _solve(self, value: float, budget: Budget) -> None:
        changed = variant(self.request, self.parameter, value)
        is_own = changed == self.request
        out_of_time = self.budget.spent
        # However late it is, the main result must be as good as that of a tighter tolerance.
        must_follow = self.parameter == "delay_tolerance" and not _is_no_dearer(self.own, self.rows.values())
        if is_own and (self.own.status in ("optimal", "infeasible") or (out_of_time and not must_follow)):
            point = self.own
        elif out_of_time and not is_own:
            return
        elif self.parameter == "freight_speed" and (reason := _cannot_run(changed)):
            point = TimetableResult(status="infeasible", reason=reason)
        else:
            starts = self.timetables.get(value, self.before) + checkpoint_of(self.request, self.own)
            point, passengers = solve_levels(changed, budget, starts, self.passengers, stage=self._stage(value))
            self._share(passengers)
            if is_own:
                point = self.own = better(point, self.own)
        self._keep(value, point)

    def _share(self, passengers: PassengerPlan | None) -> None:
        """The passenger level does not depend on freight, so a sweep over freight solves it once."""
        if self.parameter != "trains_each_way" and passengers and passengers.status != "unknown":
            self.passengers = passengers

    def _keep(self, value: float, point: TimetableResult) -> None:
        row, saved = _row(value, point), self.rows.get(value)
        if saved is not None and _rank(saved) < _rank(row):
            return
        self.before = self.timetables[value] = checkpoint_of(self.request, point) or self.before
        if value in self.values:
            self.rows[value] = row
            self.notes[value] = [self._at(value) + text for text in point.warnings if text not in self.own.warnings]

    def _result(self) -> TimetableResult:
        rows = [self.rows[value].model_copy() for value in sorted(self.rows)]
        for before, row in pairwise(rows):
            self._add_marginals(before, row)
        warnings = self.own.warnings + [text for value in sorted(self.notes) for text in self.notes[value]]
        if len(rows) > 1 and any(row.status == "feasible" for row in rows):
            warnings.append(_UNPROVEN)
        checkpoint = self.before[0] if self.before else None
        return self.own.model_copy(update={"sweep": rows, "warnings": warnings, "checkpoint": checkpoint})

    def _add_marginals(self, before: TimetableSweepRow, row: TimetableSweepRow) -> None:
        if row.freight_cost is None or before.freight_cost is None:
            return
        row.marginal_freight_cost = round(row.freight_cost - before.freight_cost, 2)
        # With no trains there is no schedule delay to compare with.
        if self.parameter != "trains_each_way" or before.value:
            row.marginal_passenger_benefit = round(self._rule_of_one_half(before, row), 2)
            row.net_marginal_benefit = round(row.marginal_passenger_benefit - row.marginal_freight_cost, 2)

    def _rule_of_one_half(self, before: TimetableSweepRow, after: TimetableSweepRow) -> float:
        """Those who rode before gain the whole fall in cost per rider, and new riders half of it.

        Demand grows alike at every station, so the totals give the same as a sum over stations and directions.
        """
        elasticity = self.request.options.passenger.demand_elasticity
        growth = (after.value / before.value) ** elasticity if self.parameter == "trains_each_way" else 1
        fall = (before.schedule_delay_cost or 0) - (after.schedule_delay_cost or 0) / growth
        return float(fall * (1 + growth) / 2)

    def _saved_passengers(self) -> PassengerPlan | None:
        """An unproven passenger timetable stays as it is after a restart, so that all rows share it."""
        level, saved = self.own.passenger, checkpoint_of(self.request, self.own)
        if level.status != "feasible" or level.cost is None or not saved:
            return None
        return PassengerPlan(services(Line(self.request)), "feasible", saved[0].passenger, level.cost, level.bound or 0)

    def _stage(self, value: float) -> str:
        return f"{self.parameter} {value:g}: "

    def _at(self, value: float) -> str:
        return f"At {self._stage(value)}"


def variant(request: TimetableRequest, parameter: str, value: float) -> TimetableRequest:
    changed = request.model_copy(deep=True)
    service = changed.options.passenger
    if parameter == "trains_each_way":
        factor = (value / service.trains_each_way) ** service.demand_elasticity
        service.trains_each_way = int(value)
        service.demand = [[riders * factor for riders in row] for row in service.demand]
    elif parameter == "delay_tolerance":
        changed.options.freight.delay_tolerance = value
    else:
        for kind in changed.traffic.train_types:
            if kind.id != service.type:
                kind.max_speed = convert_speed(value, request.corridor.units, request.traffic.units)
                # The blocks take no stop loss, and a consist might not reach this speed.
                if not is_calculated(request.corridor, kind):
                    kind.consist = None
    return changed


def _cannot_run(request: TimetableRequest) -> str | None:
    """At another speed a train may stall for want of momentum, or its brakes may not hold it."""
    traffic = request.traffic
    problems = [(kind.id, found) for kind in traffic.train_types for found in kind.consist_problems(traffic.units)]
    reasons = [f"Type '{name}' cannot have this speed. {problem.message}" for name, problem in problems]
    return next(chain(reasons, (problem.message for problem in traffic_problems(request.corridor, traffic))), None)


def _row(value: float, result: TimetableResult) -> TimetableSweepRow:
    passenger, freight = result.passenger, result.freight
    return TimetableSweepRow(
        value=value,
        status=result.status,
        reason=result.reason,
        riders=passenger.riders,
        schedule_delay_cost=passenger.schedule_delay_cost,
        passenger_cost=passenger.cost,
        passenger_gap=passenger.gap,
        freight_cost=freight.cost,
        freight_gap=freight.gap,
        departure_delay_cost=freight.departure_delay_cost,
        enroute_delay_cost=freight.enroute_delay_cost,
        lost_demand_cost=freight.lost_demand_cost,
        lost_trains=None if freight.cost is None else len(freight.lost),
    )


def _rank(row: TimetableSweepRow) -> tuple[float, float, bool]:
    return rank(row.status, row.passenger_cost, row.freight_cost)


def _is_no_dearer(result: TimetableResult, rows: Iterable[TimetableSweepRow]) -> bool:
    return all((result.freight.cost or 0) <= row.freight_cost for row in rows if row.freight_cost is not None)
