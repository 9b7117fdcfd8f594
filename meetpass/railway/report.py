"""What a plan costs, and who is delayed."""

from collections import defaultdict
from collections.abc import Sequence
from math import fsum
from typing import NamedTuple

import numpy as np

from meetpass.railway.clock import clock, seconds
from meetpass.railway.corridor import Corridor
from meetpass.railway.plan import TrainPlan
from meetpass.railway.report_meets import find_meets
from meetpass.railway.report_schema import Cost, PlanReport, TrainDelay, TypeDelay
from meetpass.railway.running import Ints
from meetpass.railway.traffic import Traffic, Train
from meetpass.railway.train_type import TrainType
from meetpass.railway.verifier import PlanRejected
from meetpass.railway.verifier.calls import Calls
from meetpass.railway.verifier.timetable import read_timetable


class _Delay(NamedTuple):
    train: Train
    kind: TrainType
    departure: int
    arrival: int
    holds: int
    total_s: int
    late_departure_s: int

    def price(self, time_s: int) -> float:
        return self.kind.delay_cost_per_hour * time_s / 3600


def report_plan(
    corridor: Corridor, traffic: Traffic, timetable: Sequence[TrainPlan], *, now: str | None = None, meets: bool = True
) -> PlanReport:
    """The report on a complete timetable, valid or not. With `now`, time lost running before then counts as delay."""
    calls, faults = read_timetable(corridor, traffic, timetable)
    if faults:
        raise PlanRejected(f"The timetable is not complete. {faults[0].message}")
    delays = _delays(calls, -1 if now is None else seconds(now))
    by_type = defaultdict(list)
    for delay in delays:
        by_type[delay.train.type].append(delay)
    return PlanReport(
        cost=Cost(
            late_departure=fsum(delay.price(delay.late_departure_s) for delay in delays),
            enroute_delay=fsum(delay.price(delay.total_s - delay.late_departure_s) for delay in delays),
        ),
        trains=[_train_row(delay) for delay in delays],
        train_types=[_type_row(kind.id, by_type[kind.id]) for kind in traffic.train_types if kind.id in by_type],
        meets=find_meets(calls) if meets else [],
    )


def _delays(calls: Calls, now: int) -> list[_Delay]:
    """Late departure is the lateness that leaving late would add on an empty line, so slack absorbs it first."""
    schedules, departure, arrival = calls.schedules, calls.departure[calls.first], calls.arrival[calls.last]
    takes, soonest_arrival = _runs_alone(calls, now)
    alone = np.maximum(schedules.earliest + takes, soonest_arrival)
    due = [seconds(train.due) if train.due else time for train, time in zip(schedules.trains, alone, strict=True)]
    total = np.maximum(0, arrival - due)
    added = np.maximum(departure + takes, soonest_arrival) - np.maximum(due, alone)
    holds = np.bincount(calls.train[calls.held], minlength=len(due))
    figures = np.array([departure, arrival, holds, total, added.clip(0, total)], np.int64).T.tolist()
    return [_Delay(schedules.trains[n], schedules.types[n], *row) for n, row in enumerate(figures)]


def _runs_alone(calls: Calls, now: int) -> tuple[Ints, Ints]:
    """By train: its running times and dwells together, and the soonest arrival that its stops' times allow."""
    # A section counts as the plan has it, which may be a second off the exact time, unless it may be run slowly.
    planned = calls.arrival[1:] - calls.departure[:-1] - calls.restart_loss[:-1]
    may_be_slow = calls.line.rules.pacing | (calls.departure[:-1] < now)
    steps = calls.dwell.copy()
    steps[1:] += np.where(may_be_slow, calls.schedules.whole_running[calls.row[1:]], planned) * calls.onward[:-1]
    elapsed = steps.cumsum()
    still_to_go = elapsed[calls.last][calls.train] - elapsed
    return still_to_go[calls.first], np.maximum.reduceat(calls.not_before + still_to_go, calls.first)


def _minutes(time_s: float) -> float:
    return round(time_s / 60, 2)


def _train_row(delay: _Delay) -> TrainDelay:
    return TrainDelay(
        id=delay.train.id,
        type=delay.train.type,
        departure=clock(delay.departure),
        arrival=clock(delay.arrival),
        delay_min=_minutes(delay.total_s),
        late_departure_min=_minutes(delay.late_departure_s),
        enroute_delay_min=_minutes(delay.total_s - delay.late_departure_s),
        holds=delay.holds,
        cost=delay.price(delay.total_s),
    )


def _type_row(name: str, delays: list[_Delay]) -> TypeDelay:
    times = [delay.total_s for delay in delays]
    return TypeDelay(
        id=name,
        trains=len(times),
        delay_min=_minutes(sum(times)),
        mean_delay_min=_minutes(sum(times) / len(times)),
        max_delay_min=_minutes(max(times)),
        cost=delays[0].price(sum(times)),
    )
