"""The meet-by-meet dispatcher on cases that can be worked out by hand. Every run also passes the verifier."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meetpass.railway.corridor import Corridor
from meetpass.railway.traffic import Traffic
from meetpass.simulator.backlog import Stopped
from meetpass.simulator.plans import as_arrays, verifier_for
from meetpass.simulator.replication import Simulator
from meetpass.simulator.schema import RunOptions
from tests.simulator.random_lines import random_case
from tests.simulator.support import TYPES, both_ways, line, traffic, train

LONG = {"id": "long", "max_speed": 60, "length": 12_000, "delay_cost_per_hour": 1000}


def dispatched(corridor, trains, seed=0, **options):
    options = RunOptions(**{"days": 1, "warm_up_days": 0} | options)
    simulator = Simulator(Corridor.parse(corridor), Traffic.parse(trains), options)
    run = simulator.run([seed])
    verifier_for(simulator).require_valid(as_arrays(simulator, run))
    return simulator, run


def delays(corridor, *trains, of_every_type=None, **options):
    """In minutes, in the order given."""
    types = [kind | (of_every_type or {}) for kind in [*TYPES, LONG]]
    simulator, run = dispatched(corridor, traffic(trains) | {"train_types": types}, **options)
    return (simulator.delay(run)[run.service.argsort()] / 60).tolist()


def ruled(*sidings, **rules):
    return line(*sidings, rules={"headway_min": 3} | rules)


EAST, WEST = train("intermodal", "A", "06:00"), train("intermodal", "B", "06:01")


def test_the_earlier_of_two_equals_waits_at_a_planned_meet():
    assert delays(ruled(30), EAST, WEST, of_every_type={"stop_loss_min": 3}) == [4, 3]
    assert delays(ruled(30), EAST, WEST, dispatcher="priority") == [0, 62]


def test_where_none_may_stand_on_the_main_the_second_train_is_timed_to_run_through():
    assert delays(ruled(30, hold_on_main=False), EAST, WEST) == [6, 2]


def test_a_restart_loss_is_paid_only_by_a_train_that_is_held():
    assert delays(ruled(30), EAST, WEST | {"earliest_departure": "06:10"}, of_every_type={"restart_loss_min": 5}) == [
        18,
        0,
    ]


@pytest.mark.parametrize(("passenger_ready", "expected"), [("06:10", [73, 0]), ("06:59:30", [0, 3.5])])
def test_a_dear_train_waits_only_if_that_saves_a_cheap_one_far_more(passenger_ready, expected):
    passenger = train("passenger", "B", passenger_ready)
    assert delays(ruled(), EAST, passenger, weights={"intermodal": 1, "passenger": 10}) == expected


def test_weights_can_turn_the_order_round():
    passenger = train("passenger", "B", "06:10")
    assert delays(ruled(), EAST, passenger) == [73, 0]
    assert delays(ruled(), EAST, passenger, weights={"intermodal": 1, "passenger": 1}) == [0, 53]


def test_a_train_is_not_made_to_miss_a_latest_time_to_save_minutes():
    assert delays(ruled(), EAST | {"latest_departure": "06:30"}, train("passenger", "B", "06:10")) == [0, 53]


def test_a_slow_train_is_passed_at_a_siding():
    assert delays(ruled(20), train("bulk", "A", "06:00"), train("passenger", "A", "06:30")) == [13, 0]


@pytest.mark.parametrize("doubled", [[], [{"from": "A", "to": "B"}]])
def test_a_fleet_at_its_headway_loses_nothing_though_no_place_could_hold_it(doubled):
    fleet = [train("intermodal", "A", f"06:{minute:02}") for minute in range(0, 60, 3)]
    assert set(delays(ruled(20, 40) | {"double_track": doubled}, *fleet)) == {0}


def test_trains_meet_on_double_track_without_a_stop():
    assert delays(ruled(20, 40) | {"double_track": [{"from": "S20", "to": "S40"}]}, EAST, WEST) == [0, 0]


@pytest.mark.parametrize(("pacing", "expected"), [(True, [13, 6]), (False, [0, 53])])
def test_with_pacing_a_long_train_slows_while_a_short_one_takes_the_siding(pacing, expected):
    long = train("long", "A", "06:00", latest_departure="06:00")
    assert delays(ruled(30, pacing=pacing), long, train("intermodal", "B", "06:10")) == expected


def test_two_trains_that_fit_no_siding_take_turns():
    assert delays(ruled(20, 40), train("long", "A", "06:00"), train("long", "B", "06:01")) == [0, 62]


def test_a_fixed_track_is_taken_by_a_train_alone():
    stopping = EAST | {"stops": [{"location": "S30", "dwell_min": 1, "track": "siding-1"}]}
    assert delays(ruled(30, turnout_time_min=0.5), stopping) == [0.5]


@pytest.mark.parametrize("dispatcher", ["meet-by-meet", "priority"])
def test_each_days_train_waits_for_that_days_inbound_train(dispatcher):
    inbound = train("bulk", "A", "23:00")
    outbound = train("passenger", "B", "24:30", after={"train": inbound["id"], "turnaround_min": 10})
    simulator, run = dispatched(ruled(), traffic([outbound, inbound]), days=3, warm_up_days=1, dispatcher=dispatcher)
    assert (simulator.delay(run)[run.measured & (run.service == 0)] / 60).tolist() == [40] * 3


def test_a_train_waits_short_of_a_closure_and_goes_as_it_ends():
    closed = ruled(30) | {"closures": [{"from": "S30", "to": "B", "start": "06:59", "end": "09:00"}]}
    assert delays(closed, EAST) == [150]
    assert delays(closed, EAST | {"earliest_departure": "05:59"}) == [0]


def test_a_long_replication_can_be_stopped():
    simulator = Simulator(Corridor.parse(line(20, 40)), Traffic.parse(both_ways(bulk=200)), RunOptions(days=60))
    with pytest.raises(Stopped):
        simulator.run([0], lambda: True)


@settings(max_examples=250, derandomize=True, deadline=None)
@given(seed=st.integers(0, 10**6), waiting=st.sampled_from([None, None, None, "fewest-holds", "run-early"]))
def test_on_any_line_every_train_arrives_and_no_rule_is_broken(seed, waiting):
    simulator, run = dispatched(*random_case(seed), seed, days=2, waiting=waiting)
    assert run.paths.placed.all() and (simulator.delay(run, "running") >= 0).all()
