"""Capacity at today's mix with other speeds (Shih 2017, section 2.3) or another departure flexibility."""

from collections.abc import Iterator
from math import inf

from meetpass.railway.traffic import Traffic
from meetpass.railway.units import SPEED_NAME
from meetpass.simulator.mix import with_flexibility, with_speeds
from meetpass.simulator.outcome import interval
from meetpass.simulator.period import most_daily_trains
from meetpass.simulator.runner import Runner, Scenario
from meetpass.simulator.schema import running_types
from meetpass.studies.capacity.result import CapacityIf, Factor
from meetpass.studies.capacity.schema import MAX_VOLUME
from meetpass.studies.capacity.space import Space
from meetpass.studies.experiments.jackknife import jackknife
from meetpass.studies.experiments.ladder import Ladder, climb


def what_if_rows(space: Space, runner: Runner, capacity_today: float | None) -> list[CapacityIf]:
    """Today's traffic is found again in the same way and on the same draws, so that the changes are like for like."""
    options = space.request.options
    if not (options.speeds or options.departure_flexibilities_min):
        return []
    floor = space.floor(space.today)
    start = sum(space.freight.values()) if capacity_today is None else capacity_today - floor
    cases = list(_cases(space))
    ladders = [_ladder(space, traffic, start) for _, _, traffic in cases]
    levels = {name: (level, space.measures[name]) for name, level in space.levels_at(space.today).items()}
    if not climb(runner, "simulating other speeds and flexibilities", ladders, [levels]):
        return []
    crossings = [ladder.crossing(levels) for ladder in ladders]
    rows = []
    for (factor, setting, _), (capacity, totals) in zip(cases, crossings, strict=True):
        row = CapacityIf(factor=factor, setting=setting, **dict(capacity))
        if totals is not None and (before := crossings[0].totals) is not None:
            change, half = jackknife(totals - before)
            row.change_trains_per_day = round(change, 2)
            row.low_change_trains_per_day, row.high_change_trains_per_day = interval(change, half, -inf)
        rows.append(row)
    return rows


def _cases(space: Space) -> Iterator[tuple[Factor, str, Traffic]]:
    options, traffic = space.request.options, space.traffic
    assert traffic
    yield "today", "today", traffic
    for speeds in options.speeds:
        setting = ", ".join(f"{name} at {speed:g} {SPEED_NAME[traffic.units]}" for name, speed in speeds.items())
        yield "speed", setting, with_speeds(traffic, speeds)
    for minutes in options.departure_flexibilities_min:
        flexible = with_flexibility(traffic, options.flexible_types or running_types(traffic), minutes)
        yield "departure-flexibility", f"within {minutes:g} min of schedule", flexible


def _ladder(space: Space, traffic: Traffic, start: float) -> Ladder:
    request = space.request
    assert request.corridor

    def scenario(total: float, stream: int) -> Scenario:
        return space.scenario(space.today, total, 2 * request.options.replications, stream, traffic)

    most = min(MAX_VOLUME, most_daily_trains(request.corridor, traffic, request.options))
    return Ladder(scenario, space.floor(space.today), start, most)
