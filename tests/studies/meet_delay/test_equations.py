"""Meets small enough to work by hand: a train that brakes and accelerates at 0.5 m/s²."""

from dataclasses import dataclass, replace
from math import sqrt

import pytest

from meetpass.railway.performance.measures import MEASURES
from meetpass.railway.performance.speed_changes import Run, Scaled
from meetpass.studies.meet_delay.layout import FixedBlocks, Layout, MovingBlock
from meetpass.studies.meet_delay.meet import meet


@dataclass
class Even:
    length: float = 1000
    balancing_speed: float = 40

    def change(self, start, end):
        return Run(abs(end**2 - start**2), 2 * abs(end - start))

    def opposing_stop(self, speed):
        return speed**2

    def time_to_cover(self, distance):
        return 2 * sqrt(distance)

    def time_to_reach(self, speed):
        return 2 * speed


FIXED = Layout(FixedBlocks(1200, 1), 1500, foul_length=100, turnout_speed=20, clear_time=10, superior=1, inferior=1)
MOVING = replace(FIXED, signals=MovingBlock(50))


def parts(found):
    return found.braking, found.acceleration, found.clearing, found.waiting, found.fleet


def test_a_single_meet():
    # The superior head is 200 + 1200 - 1500 m short of the switch, and its tail 1000 m behind that.
    found = meet(Even(), FIXED, 20)
    assert parts(found) == pytest.approx((20, 20, 10, 45, 0))
    assert (found.duration, found.headway) == pytest.approx((40 + 55 + 40, 3400 / 20))


def test_a_superior_fleet_adds_one_headway():
    assert meet(Even(), replace(MOVING, superior=2), 20).waiting == pytest.approx(150 / 20 + 1450 / 20)


def test_the_turnout_limits_braking_and_acceleration():
    found = meet(Even(), FIXED, 30)
    # 500 m in 20 s to turnout speed, 1000 m at it, and 400 m in 40 s; leaving, 700 m at it until the tail is clear.
    assert (found.braking, found.acceleration) == pytest.approx((110 - 1900 / 30, 95 - 1600 / 30))
    assert found.turnout_limits_braking and found.turnout_limits_acceleration


def test_the_turnout_does_not_limit_a_train_that_is_slower_there_anyway():
    found = meet(Scaled(Even(), braking=4, acceleration=3), MOVING, 30)
    assert (found.braking, found.acceleration) == pytest.approx((4 * 30, 3 * 30))
    assert not found.turnout_limits_braking and not found.turnout_limits_acceleration


@pytest.mark.parametrize(
    ("layout", "fleet"),
    [
        # Parked one block apart. Each of the two trains waits a headway less that block: (3400 - 1200) / 20.
        (FIXED, 2 * 110),
        (MOVING, 2 * (1450 - 1050) / 20),
    ],
)
def test_fleet_delay_keeps_the_headway_arriving_and_leaving(layout, fleet):
    found = meet(Even(), replace(layout, siding_length=2500, superior=2, inferior=2), 20)
    assert (found.fleet, found.braking, found.clearing) == pytest.approx((fleet, 40, 20))


def test_a_slow_leader_holds_its_follower_until_it_has_cleared_the_block():
    layout = replace(FIXED, siding_length=2500, superior=2, inferior=2)
    assert meet(Scaled(Even(), acceleration=4), layout, 20).fleet == pytest.approx(110 + 4 * sqrt(1100))


def test_every_train_of_a_longer_fleet_waits_its_turn():
    layout = replace(FIXED, siding_length=3600, superior=3, inferior=3)
    assert meet(Even(), layout, 20).fleet == pytest.approx(3 * 220)


@pytest.mark.parametrize(("siding", "turnout", "running"), [(1651, 20, True), (1649, 20, False), (9000, 19, False)])
def test_a_running_meet_needs_the_room_and_the_turnout_speed(siding, turnout, running):
    found = meet(Even(), replace(MOVING, siding_length=siding, turnout_speed=turnout), 20)
    assert (found.running, found.delay == 0) == (running, running)
    assert found.waiting >= 0


@pytest.mark.parametrize(
    ("layout", "speed", "words"),
    [
        (replace(FIXED, signals=FixedBlocks(400, 1)), 20, None),
        (replace(FIXED, signals=FixedBlocks(399, 1)), 20, "400 m to stop"),
        (replace(FIXED, signals=FixedBlocks(200, 2)), 20, None),
        (replace(FIXED, signals=FixedBlocks(199, 2)), 20, "398 m of warning"),
        (MOVING, 39.9, None),
        (MOVING, 40, "balancing speed of 144 km/h"),
        (replace(MOVING, siding_length=1200), 20, None),
        (replace(MOVING, siding_length=1199), 20, "needs 1,200 m"),
        (replace(FIXED, siding_length=2400, inferior=2), 20, None),
        (replace(FIXED, siding_length=2399, inferior=2), 20, "A fleet of 2 needs 2,400 m"),
    ],
)
def test_what_cannot_happen_says_why(layout, speed, words):
    reason = layout.impossible(Even(), speed, MEASURES["metric"])
    assert words in reason if words else reason is None
