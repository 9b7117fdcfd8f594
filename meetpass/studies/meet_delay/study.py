"""The `meet-delay` study: every train, control system, fleeting strategy and speed."""

from collections.abc import Iterator
from itertools import product

from meetpass.control import Control
from meetpass.railway.performance.calculator import Calculator
from meetpass.railway.performance.measures import MEASURES, Measures
from meetpass.railway.performance.speed_changes import Performance, attains
from meetpass.studies.meet_delay.curves import MissingCurve
from meetpass.studies.meet_delay.options import MeetDelayOptions
from meetpass.studies.meet_delay.rows import delay_row, elasticity_rows
from meetpass.studies.meet_delay.schema import (
    MeetBestSpeed,
    MeetDelayRequest,
    MeetDelayResult,
    MeetDelayRow,
    MeetPerformance,
    MeetScenario,
    MeetTrainSummary,
)


def run(request: MeetDelayRequest, control: Control) -> MeetDelayResult:
    options, measures = request.options, MEASURES[request.options.units]
    trains = {
        name: train.performance(options.units, options.grade_percent) for _, name, train in options.named_trains()
    }
    result = MeetDelayResult(
        units=options.units,
        rows=[],
        best_speeds=[],
        elasticities=[],
        trains=[_summary(name, train, measures) for name, train in trains.items()],
        performance=[row for name, train in trains.items() for row in _performance(name, train, options)],
    )
    if options.grade_percent and not all(isinstance(train, Calculator) for train in trains.values()):
        result.warnings.append(
            "The grade applies only to consists and measured forces. Measured curves were used as given."
        )
    cases = list(product(trains.items(), options.controls, options.fleetings))
    speeds = options.line_speeds()
    for done, ((name, train), system, fleeting) in enumerate(cases):
        if control.should_stop():
            result.warnings.append(f"Stopped after {len(result.rows)} of {len(cases) * len(speeds)} scenarios.")
            break
        layout = options.layout(system, fleeting)
        *scenarios, base = (
            MeetScenario(train=name, control=system, fleeting=fleeting, speed=speed)
            for speed in [*speeds, options.base_speed()]
        )
        rows = [delay_row(scenario, train, layout, measures) for scenario in scenarios]
        result.rows += rows
        result.best_speeds += _best(rows)
        result.elasticities += elasticity_rows(base, train, layout, measures, options.elasticity_change_percent)
        control.report(stage="calculating meets", fraction=(done + 1) / len(cases))
    return result


def _best(rows: list[MeetDelayRow]) -> list[MeetBestSpeed]:
    possible = [row for row in rows if row.delay_per_conflict_min is not None]
    ranked = sorted(possible, key=lambda row: (row.delay_per_conflict_min, -row.speed))
    return [MeetBestSpeed.model_validate(vars(row)) for row in ranked[:1]]


def _summary(name: str, train: Performance, measures: Measures) -> MeetTrainSummary:
    return MeetTrainSummary(
        id=name,
        length=round(train.length / measures.length, 3),
        weight=round(train.forces.mass / measures.mass, 3) if isinstance(train, Calculator) else None,
        balancing_speed=train.balancing_speed and round(train.balancing_speed / measures.speed, 3),
    )


def _performance(name: str, train: Performance, options: MeetDelayOptions) -> Iterator[MeetPerformance]:
    """Between each studied speed and both rest and turnout speed, and whatever else was asked for."""
    measures = MEASURES[options.units]
    turnout = round(options.turnout_speed_si() / measures.speed, 6)
    pairs = [(asked.from_speed, asked.to_speed) for asked in options.speed_changes]
    for speed in options.line_speeds():
        pairs += [pair for low in (0, turnout) if low < speed for pair in ((speed, low), (low, speed))]
    for start, end in dict.fromkeys(pairs):
        distance = time = reason = None
        if start < end and not attains(train, end * measures.speed):
            reason = "The train cannot pass its balancing speed."
        else:
            try:
                metres, time = train.change(start * measures.speed, end * measures.speed)
            except MissingCurve:
                continue  # no meet needs it, or the request would have been refused
            distance = round(metres / measures.length, 3)
        yield MeetPerformance(train=name, from_speed=start, to_speed=end, distance=distance, time_s=time, reason=reason)
