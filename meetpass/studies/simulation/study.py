"""The kind `simulation`."""

from collections.abc import Iterator

import numpy as np

from meetpass.control import Control
from meetpass.engine.compile import rising
from meetpass.railway.corridor import Corridor
from meetpass.railway.plan import TrainPlan
from meetpass.railway.traffic import Train
from meetpass.railway.units import DISTANCE_NAME
from meetpass.simulator.notes import run_warnings, saturation_warning
from meetpass.simulator.outcome import Outcome
from meetpass.simulator.period import measured_days, warm_up_days
from meetpass.simulator.runner import EVERYTHING, Runner, Scenario, warm_up
from meetpass.simulator.schema import running_types
from meetpass.studies.simulation.schema import (
    DelayQuantile,
    LocationDelay,
    ReplicationDelay,
    SimulatedType,
    SimulationRequest,
    SimulationResult,
)

__all__ = ["run", "warm_up"]


def run(request: SimulationRequest, control: Control) -> SimulationResult:
    corridor, traffic, options = request.corridor, request.traffic, request.options
    runner = Runner(options, request.solver.seed, control)
    scenario = Scenario(corridor, traffic, options.replications)
    [outcome] = runner.run("simulating", [scenario], EVERYTHING)
    types = [name for name in running_types(traffic) if outcome.trains(name)]
    days = measured_days(traffic, options) * len(outcome.replications)
    rows = [_type_row(outcome, name, days) for name in types]
    sample = next((one for one in outcome.replications if "timetable" in one), {})
    return SimulationResult(
        distance_unit=DISTANCE_NAME[corridor.units],
        warm_up_days=warm_up_days(corridor, traffic, options),
        saturated=any(row.saturated for row in rows),
        effort=runner.effort,
        train_types=rows,
        quantiles=[
            DelayQuantile(type=name, percent=percent, delay_per_100=delay)
            for name in types
            for percent, delay in outcome.percentiles(name).items()
        ],
        locations=[row for name in types for row in _location_rows(outcome, name, corridor, days)],
        observations=[
            ReplicationDelay(
                replication=one["number"] + 1,
                type=name,
                trains=totals["trains"],
                delay_per_100=round(Outcome([one]).delay(name), 3),
            )
            for one in outcome.replications
            for name, totals in one["types"].items()
        ],
        sample_trains=[Train.parse(train) for train in sample.get("sample_trains", [])],
        timetable=[TrainPlan.parse(plan) for plan in sample.get("timetable", [])],
        warnings=[*runner.warnings(), *_warnings(request, rows, ran=bool(outcome.replications))],
    )


def _type_row(outcome: Outcome, name: str, days: int) -> SimulatedType:
    trains, percentiles = outcome.trains(name), outcome.percentiles(name)
    delay, late = (outcome.each(name, total).sum() / 60 / trains for total in ("delay_s", "waiting_s"))
    low, high = outcome.delay_interval(name)
    running = outcome.of("running")
    low_running, high_running = running.delay_interval(name)
    return SimulatedType(
        id=name,
        trains=trains,
        mean_delay_per_100=round(outcome.delay(name), 3),
        low_delay_per_100=low,
        high_delay_per_100=high,
        running_delay_per_100=round(running.delay(name), 3),
        low_running_delay_per_100=low_running,
        high_running_delay_per_100=high_running,
        waiting_delay_per_100=round(outcome.of("waiting").delay(name), 3),
        median_delay_per_100=percentiles[50],
        p90_delay_per_100=percentiles[90],
        p95_delay_per_100=percentiles[95],
        max_delay_per_100=percentiles[100],
        mean_delay_min=round(delay, 3),
        late_departure_min=round(late, 3),
        enroute_delay_min=round(delay - late, 3),
        delay_cost_per_day=round(outcome.each(name, "cost").sum() / days, 2),
        missed_windows=int(outcome.each(name, "missed").sum()),
        saturated=outcome.saturated(name),
    )


def _location_rows(outcome: Outcome, name: str, corridor: Corridor, days: int) -> Iterator[LocationDelay]:
    waits = np.sum([one["waits"][name] for one in outcome.replications if name in one["waits"]], axis=0)
    for location, delay_s, holds in zip(rising(corridor).locations, *waits, strict=True):
        yield LocationDelay(
            location=location.id,
            position=location.position,
            type=name,
            delay_min_per_day=round(delay_s / 60 / days, 3),
            holds_per_day=round(holds / days, 3),
        )


def _warnings(request: SimulationRequest, rows: list[SimulatedType], ran: bool) -> Iterator[str]:
    yield from saturation_warning([row.id for row in rows if row.saturated])
    yield from run_warnings(request.corridor, request.traffic, request.options)
    if missed := sum(row.missed_windows for row in rows):
        yield (
            f"{missed} runs of listed trains could not keep their latest times, and ran late instead. "
            "A `dispatch` study looks for a plan that keeps every window."
        )
    for name in running_types(request.traffic):
        if ran and name not in (row.id for row in rows):
            yield f"No '{name}' train ran on a measured day. Simulate more days."
