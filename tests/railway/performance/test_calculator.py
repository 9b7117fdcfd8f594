import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from meetpass.railway.performance.calculator import calculator
from meetpass.railway.performance.consist import BUILT_IN, Consist
from tests.support import example

MPH, FOOT = 0.44704, 0.3048
LONG = calculator("long", "imperial")


def variant(grade=0.0, **changes):
    return calculator(Consist(**BUILT_IN["long"].to_json() | changes), "imperial", grade)


@pytest.mark.parametrize("curve", example("meet-delay-table-6")["options"]["train"]["curves"])
def test_the_long_train_matches_table_4(curve):
    distance, time = LONG.change(curve["from_speed"] * MPH, curve["to_speed"] * MPH)
    assert (distance / FOOT, time) == pytest.approx((curve["distance"], curve["time_s"]), rel=0.1)


def test_the_long_train_balances_and_passes_one_block_where_the_paper_says():
    assert LONG.balancing_speed / MPH == pytest.approx(70, abs=3)
    assert brentq(lambda mph: LONG.change(mph * MPH, 0).distance / FOOT - 5280, 20, 69) == pytest.approx(53, abs=2)


@pytest.mark.parametrize(
    ("name", "feet", "tonnes"), [("short", 4946, 10759), ("medium", 7419, 16139), ("long", 9892, 21518)]
)
def test_built_in_trains_are_those_of_table_3_in_any_units(name, feet, tonnes):
    train = calculator(name, "metric")
    assert (train.length / FOOT, train.forces.mass / 1000) == pytest.approx((feet, tonnes), abs=0.6)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.integers(0, 180), st.floats(-1, 0.6), st.floats(0, 0.9), st.floats(0.1, 0.99))
def test_it_agrees_with_a_general_integrator(cars, grade, low_share, high_share):
    train = variant(grade, cars=cars, braking_safety_factor=1)
    forces, high = train.forces, high_share * train.balancing_speed
    low = low_share * high

    def integrated(force, start, end):
        def arrived(time, state):
            return state[1] - end

        arrived.terminal = True
        found = solve_ivp(
            lambda time, state: [state[1], (force(time, state[1]) - forces.resistance(state[1])) / forces.inertia],
            (0, 1e6),
            [0, start],
            events=arrived,
            rtol=1e-7,
        )
        return pytest.approx((found.y_events[0][0][0], found.t_events[0][0]), rel=0.003)

    assert train.change(low, high) == integrated(lambda time, speed: forces.traction(speed), low, high)
    assert train.change(high, low) == integrated(lambda time, speed: -forces.brake(np.array([time]))[0], high, low)
    distance, time = train.change(0, high)
    assert train.time_to_cover(distance) == pytest.approx(time, rel=1e-6)


def test_a_start_is_limited_by_adhesion_not_power():
    weight, axles = 23_720 * 2000, 4 * 6 + 160 * 4
    pounds = 0.3 * 4 * 210 * 2000 - 1.5 * 23_720 - 18 * axles
    expected = 5 * MPH / (pounds / (weight * 1.04) * 9.80665)
    assert variant(locomotive_power=9000).change(0, 5 * MPH).time == pytest.approx(expected, rel=0.001)
    assert LONG.change(0, 5 * MPH).time == pytest.approx(expected, rel=0.001)


def test_distributed_power_shortens_a_stop():
    head_end, middle, both = (
        variant(mid_train_locomotives=mid, rear_locomotives=rear).change(50 * MPH, 0).distance
        for mid, rear in [(0, 0), (1, 0), (1, 1)]
    )
    assert head_end > middle > both


def test_the_safety_factor_stretches_braking_distance_only():
    bare = variant(braking_safety_factor=1)
    distance, time = bare.change(20, 0)
    assert LONG.change(20, 0) == pytest.approx((1.25 * distance, time))
    assert LONG.stop_loss(20) == pytest.approx(bare.stop_loss(20))


def test_a_rising_grade_slows_a_train_and_lengthens_the_opposing_stop():
    up, down = variant(0.5), variant(-0.5)
    assert up.balancing_speed < LONG.balancing_speed < down.balancing_speed
    assert up.change(8, 0).distance < LONG.change(8, 0).distance < down.change(8, 0).distance == up.opposing_stop(8)


def test_the_schemas_load_nothing_heavier_than_numpy():
    code = (
        "import sys, meetpass.studies.meet_delay.schema, meetpass.railway.train_type;"
        "import meetpass.studies.delay_fit.schema;"
        "print({'scipy', 'numba', 'altair', 'statsmodels', 'pandas', 'ortools'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
