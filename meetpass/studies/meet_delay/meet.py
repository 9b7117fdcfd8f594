"""The least delay of one meet: equations 1 to 16 of Diaz de Rivera, Dick and Evans (2020). All in SI."""

from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from math import isclose
from typing import NamedTuple

from meetpass.railway.performance.speed_changes import Performance, Run
from meetpass.studies.meet_delay.layout import Layout


@dataclass(frozen=True)
class Meet:
    """Seconds of delay, summed over the trains in the siding."""

    # Between superior trains.
    headway: float
    braking: float = 0.0
    acceleration: float = 0.0
    clearing: float = 0.0
    waiting: float = 0.0
    fleet: float = 0.0
    # From the lead train's braking until it is back at speed (equation 1).
    duration: float = 0.0
    running: bool = False
    turnout_limits_braking: bool = False
    turnout_limits_acceleration: bool = False

    @property
    def fixed(self) -> float:
        return self.braking + self.acceleration + self.clearing

    @property
    def variable(self) -> float:
        return self.waiting + self.fleet

    @property
    def delay(self) -> float:
        return self.fixed + self.variable


class _Phase(NamedTuple):
    run: Run
    limited_by_turnout: bool


def meet(train: Performance, layout: Layout, speed: float) -> Meet:
    """For a meet that `layout.impossible` allows."""
    if isclose(speed, layout.turnout_speed):  # converting units must not decide which is the higher
        layout = replace(layout, turnout_speed=speed)
    headway = layout.headway(train.length, train.opposing_stop(speed), speed)
    passing = _passing_time(train, layout, speed, headway)
    if passing < 0 and speed <= layout.turnout_speed:  # equation 16
        return Meet(headway, running=True)
    passing = max(0.0, passing)

    spacing = layout.parked_spacing(train)
    # How far past the entry switch each train stops (equation 6).
    parks = [layout.siding_length - layout.foul_length - n * spacing for n in range(layout.inferior)]
    stops = [_braking(train, layout, speed, park) for park in parks]
    starts = [_acceleration(train, layout, speed, park) for park in parks]
    # A safety factor on distance alone can make a short stop look quicker than not stopping.
    braking = [max(0.0, stop.run.loss(speed)) for stop in stops]
    acceleration = [start.run.loss(speed) for start in starts]
    fleet = _fleet_delays(train, layout, speed, braking, acceleration) if layout.inferior > 1 else [0.0]
    return Meet(
        headway,
        braking=sum(braking),
        acceleration=sum(acceleration),
        clearing=layout.clear_time * layout.inferior,
        waiting=passing * layout.inferior,
        fleet=sum(fleet),
        duration=stops[0].run.time + (passing + layout.clear_time + fleet[0]) + starts[0].run.time,  # equation 12
        turnout_limits_braking=any(stop.limited_by_turnout for stop in stops),
        turnout_limits_acceleration=any(start.limited_by_turnout for start in starts),
    )


def _passing_time(train: Performance, layout: Layout, speed: float, headway: float) -> float:
    """Until the last superior train clears the exit switch (equations 10 and 11); negative if it already has."""
    sighting = layout.signals.sighting(train.opposing_stop(speed))
    approach = speed * layout.clear_time + sighting - layout.siding_length
    return (approach + train.length) / speed + (layout.superior - 1) * headway


def _braking(train: Performance, layout: Layout, speed: float, park: float) -> _Phase:
    """Equations 7 to 9."""
    turnout = layout.turnout_speed
    if turnout < speed and (stop := train.change(turnout, 0)).distance < park:
        slow = train.change(speed, turnout)
        return _Phase(Run(slow.distance + park, slow.time + (park - stop.distance) / turnout + stop.time), True)
    return _Phase(train.change(speed, 0), False)


def _acceleration(train: Performance, layout: Layout, speed: float, park: float) -> _Phase:
    """Equations 13 to 15. The turnout limits a train that reaches its speed before the tail is clear of it."""
    turnout = layout.turnout_speed
    to_clear = train.length + layout.siding_length - park
    if turnout < speed and (start := train.change(0, turnout)).distance < to_clear:
        rest = train.change(turnout, speed)
        time = start.time + (to_clear - start.distance) / turnout + rest.time
        return _Phase(Run(to_clear + rest.distance, time), True)
    return _Phase(train.change(0, speed), False)


def _fleet_delays(
    train: Performance, layout: Layout, speed: float, braking: list[float], acceleration: list[float]
) -> list[float]:
    """Each train stands until the last one has stopped, and then until those ahead have drawn far enough away."""
    spacing, entry = layout.parked_spacing(train), min(speed, layout.turnout_speed)
    headway = {at: layout.headway(train.length, train.change(at, 0).distance, at) for at in (speed, entry)}
    stopped = [n * (max(headway.values()) - spacing / speed) + loss for n, loss in enumerate(braking)]
    release = layout.signals.release_time(train, layout.foul_length, entry)
    # The follower starts `spacing` behind, which is already part of its headway.
    gaps = [
        max(release, headway[entry] - spacing / entry, headway[speed] - spacing / speed - (behind - ahead))
        for ahead, behind in pairwise(acceleration)
    ]
    return [max(stopped) - time + late for time, late in zip(stopped, accumulate(gaps, initial=0.0), strict=True)]
