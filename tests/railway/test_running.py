"""Calculated running times: against runs worked out on paper, and two other programs."""

import json

import numpy as np
import pytest

from meetpass.problems import BadInput
from meetpass.railway.consistency import traffic_problems
from meetpass.railway.corridor import Corridor
from meetpass.railway.plausibility.performance import performance_doubts
from meetpass.railway.report_running import running_table
from meetpass.railway.running import RunningTimes
from meetpass.railway.traffic import Traffic
from tests.railway.plans import DYNAMICS
from tests.support import SHARED, needs_shared, shared_case

GRAVITY = 9.80665


def line(*points, ids="ABCD", **more):
    """30 km. Each point of its profile is a position, an elevation and perhaps a curve's radius."""
    locations = [{"id": name, "position": 10 * "ABCD".index(name)} for name in ids]
    profile = [dict(zip(("position", "elevation", "curve_radius"), point, strict=False)) for point in points]
    return Corridor.parse({"units": "metric", "locations": locations, "profile": profile} | more)


def traffic(route="AD", train=None, units="metric", **kind):
    """At 20 m/s, it loses 50 s starting and 20 s stopping on the level."""
    kind = {"id": "heavy", "max_speed": 72, "length": 500, "dynamics": DYNAMICS} | kind
    ends = {"origin": route[0], "destination": route[1]}
    train = {"id": "T", "type": "heavy", "earliest_departure": "00:00"} | ends | (train or {})
    return Traffic.parse({"units": units, "train_types": [kind], "trains": [train]})


def running(corridor, *args, **kind):
    trains = traffic(*args, **kind)
    return RunningTimes(corridor, trains).of(trains.trains[0])


def takes(*args, **kind):
    return running(*args, **kind).times.max()


def about(seconds):
    return pytest.approx(seconds, abs=0.1)


def test_it_runs_from_rest_to_rest_and_a_hold_loses_the_same_as_a_stop():
    run = running(line())
    assert run.time_to([0, 0.25, 1, 10, 30]) == about([0, 50, 100, 550, 1570])
    assert running(line(), "DA").time_to([30, 20, 0]) == about([0, 550, 1570])
    assert (run.stop_loss([0, 12.345, 30]).tolist(), run.restart_loss([0, 12.345, 30]).tolist()) == (
        [0, 20, 0],
        [0, 50, 0],
    )
    stopping = running(line(), train={"stops": [{"location": "D"}, {"location": "B", "dwell_min": 9}]})
    assert stopping.time_to([10, 30]) == about([570, 1640])
    assert stopping.stop_loss([10, 20]).tolist() == [0, 20]


@pytest.mark.parametrize("route", ["AD", "DA"])
@pytest.mark.parametrize("length", [100, 1100])
def test_a_limit_binds_until_the_tail_is_clear(route, length):
    zones = [{"start": 14, "end": 15, "speed": 36}, {"start": 0, "end": 30, "speed": 5, "train_type": "other"}]
    slowing_and_regaining = 5 + 12.5
    assert takes(line(speed_zones=zones), route, length=length) == about(
        1570 + (1000 + length) / 20 + slowing_and_regaining
    )


def test_a_restart_costs_more_uphill_and_on_a_curve():
    climb = (0, 0), (30, 300)
    assert running(line(*climb)).restart_loss([15]) == round(10 / (0.2 - GRAVITY / 100))
    assert running(line(*climb), "DA").restart_loss([15]) == round(10 / (0.2 + GRAVITY / 100))
    curved = [(0, 0), (10, 0, 100), (20, 0), (30, 0)]
    listed_backwards = [(30, 0), (20, 0, 100), (10, 0), (0, 0)]
    for points in (curved, listed_backwards):
        for route in ("AD", "DA"):
            losses = running(line(*points), route).restart_loss([5, 15, 25])
            assert losses.tolist() == [50, round(10 / (0.2 - GRAVITY * 0.007)), 50]


RAMP = (0, 0), (9, 0), (10.5, 45), (30, 45)  # 3%, and it can start on 2.04%


def test_the_grade_is_the_mean_under_the_whole_train():
    assert not running(line(*RAMP)).can_restart([10])
    assert running(line(*RAMP), length=2500).can_restart(np.linspace(0, 30, 301)).all()


def test_it_cannot_restart_on_a_ramp_nor_too_near_its_foot_to_gain_momentum():
    run = running(line(*RAMP))
    assert run.can_restart([8, 8.95, 10, 11]).tolist() == [True, False, False, True]
    assert running(line(*RAMP), "DA").can_restart([8, 8.95, 10, 11]).all()


def test_a_stall_names_the_train_the_place_and_the_grade():
    (problem,) = traffic_problems(line(*RAMP), traffic(train={"stops": [{"location": "B"}]}))
    assert problem.field == "traffic.trains[0].type"
    assert problem.message == "T (type 'heavy') would stall at 'B' (km 10), bound for 'D', on a rising grade of 3.00%."
    # 200 m²/s² of momentum lasts 2.1 km at 3%, and a third of a km more while the train runs on to the grade.
    with pytest.raises(BadInput, match=r"stall at km 12\.[45]\d*, between 'B' and 'C'.* 3\.00%"):
        running(line((0, 0), (10, 0), (20, 300), (30, 300)))
    with pytest.raises(BadInput, match=r"stall at 'A' .* on level track"):
        running(line(), dynamics=DYNAMICS | {"resistance_kn": [200, 0, 0]})


def test_its_own_running_times_come_first_even_where_it_would_stall():
    run = running(line(*RAMP), train={"stops": [{"location": "B"}], "running_times_s": [700, 800, 900]})
    assert run.time_to([10, 25]).tolist() == [700, 1950]
    assert run.restart_loss([20]) == 50


CONSIST = {"dynamics": None, "consist": "short", "length": 1600, "max_speed": 64}


def test_a_consist_is_calculated_only_over_a_profile_and_agrees_with_meet_delay():
    plain, level = running(line(), **CONSIST), running(line((0, 0), (30, 0)), **CONSIST)
    assert (plain.times.max(), plain.restart_loss([15])) == (about(30 / 64 * 3600), 0)
    assert level.stop_loss([15]) + level.restart_loss([15]) == pytest.approx(plain.stop_loss([15]), abs=2)
    assert level.times.max() - plain.times.max() == pytest.approx(plain.stop_loss([15])[0], abs=1)
    assert running(line((0, 300), (30, 0)), **CONSIST).stop_loss([15]) > level.stop_loss([15]) + 10
    with pytest.raises(BadInput, match=r"would run away at km 11\.\d+, .* falling grade of 2\.9"):
        running(line((0, 400), (10, 400), (20, 50), (30, 50)), **CONSIST)


def test_units_and_new_locations_change_nothing():
    zone, places = {"start": 14, "end": 15, "speed": 36}, np.linspace(0, 30, 97)
    dynamics = DYNAMICS | {"resistance_kn": [10, 0.1, 0.01], "tractive_effort": [{"speed": 30, "force_kn": 250}]}
    points = (0, 0), (12, 100, 400), (30, 20)
    run = running(line(*points, speed_zones=[zone]), dynamics=dynamics)
    sparse = running(line(*points, ids="DA", speed_zones=[zone]), dynamics=dynamics)
    assert (sparse.time_to(places) == run.time_to(places)).all()
    assert sparse.restart_loss(places).tolist() == [run.restart_loss([place])[0] for place in places]
    mile, foot = 1.609344, 0.3048
    imperial = {
        "units": "imperial",
        "locations": [{"id": "A", "position": 0}, {"id": "D", "position": 30 / mile}],
        "speed_zones": [{key: value / mile for key, value in zone.items()}],
    }
    corridor = line(*((point[0] / mile, *(value / foot for value in point[1:])) for point in points), **imperial)
    in_mph = {
        "resistance_kn": [10, 0.1 * mile, 0.01 * mile**2],
        "tractive_effort": [{"speed": 30 / mile, "force_kn": 250}],
    }
    same = running(corridor, units="imperial", max_speed=72 / mile, length=500 / foot, dynamics=dynamics | in_mph)
    assert same.time_to(places / mile) == about(run.time_to(places))


def test_the_table_has_each_section_of_each_run():
    rows = running_table(line(*RAMP), traffic(train={"stops": [{"location": "C"}]}))
    assert [(row.location, row.stop_loss_s, row.restart_loss_s, row.can_restart) for row in rows] == [
        ("B", None, None, False),
        ("C", None, None, True),
        ("D", None, None, True),
    ]
    rows = running_table(line(), traffic("DA"))
    assert [(row.previous, row.running_time_s, row.from_origin_s, row.restart_loss_s) for row in rows] == [
        ("D", 550, 550, 50),
        ("C", 500, 1050, 50),
        ("B", 520, 1570, None),
    ]
    assert running_table(line(*RAMP), traffic(dynamics=None)) == []


LEVEL = (0, 0), (30, 0)
SIDING_AT_B = [{"id": "A", "position": 0}, {"id": "B", "position": 10, "yard": True}, {"id": "D", "position": 30}]
SHORT_CURVE = {field: value for field, value in DYNAMICS.items() if field != "rotating_mass_factor"}


@pytest.mark.parametrize(
    ("corridor", "trains", "words"),
    [
        (line(*LEVEL), traffic(), None),
        (line(), traffic(**CONSIST), None),
        (line(*LEVEL), traffic(dynamics=None, train={"running_times_s": [600] * 3}), None),
        (line(*LEVEL), traffic(dynamics=None), "at the speed limits whatever the grade"),
        (line(), traffic(), "no profile"),
        (line(), traffic(**CONSIST, restart_loss_min=1), "pays twice"),
        (line(*LEVEL), traffic(stop_loss_min=2), "in place of its stop_loss_min"),
        (line(*LEVEL), traffic(dynamics=SHORT_CURVE, max_speed=110), "of 1.04, and the same power above 100 km/h"),
        (line((0, 90), (5, 90), (6, 0), (30, 0)), traffic(), "a grade of 9.0% at 5"),
        (line(*RAMP, locations=SIDING_AT_B), traffic(), "could not start again at B"),
        (
            line(*RAMP),
            traffic(train={"stops": [{"location": "B"}], "running_times_s": [700] * 3}),
            "would stall at 'B'",
        ),
    ],
)
def test_what_is_assumed_or_unused_is_a_warning(corridor, trains, words):
    assert [words in warning for warning in performance_doubts(corridor, trains)] == [True] * bool(words)


RUNS = SHARED / "cases" / "running" / "running-times.json"


@needs_shared
@pytest.mark.parametrize("name", ["minneapolis-superior", "east-saxony"])
def test_real_lines_agree_with_altrios_and_trainruns(name):
    case, published = shared_case(f"running/{name}"), json.loads(RUNS.read_text(encoding="utf-8"))[name]
    corridor, trains = Corridor.parse(case["corridor"]), Traffic.parse(case["traffic"])
    times = RunningTimes(corridor, trains)
    assert {train.id: times.of(train).times.max() for train in trains.trains} == pytest.approx(published, rel=0.015)


@pytest.mark.parametrize("place", [0.4, 3.33, 9.87, 13.9, 14.7, 21.21, 29.8])
def test_the_two_losses_add_up_to_what_a_stop_there_costs(place):
    """The losses come from one method, and the run with a stop from another."""
    effort = [{"speed": 0, "force_kn": 250}, {"speed": 20, "force_kn": 200}, {"speed": 72, "force_kn": 60}]
    dynamics = DYNAMICS | {"resistance_kn": [10, 0.1, 0.005], "tractive_effort": effort}
    locations = [{"id": name, "position": at} for name, at in (("A", 0), ("X", place), ("D", 30))]
    zones = [{"start": 14, "end": 15, "speed": 30}]
    hills = line((0, 0), (3, 0), (11, 130), (20, 30, 300), (30, 120), locations=locations, speed_zones=zones)
    through, stopping = (
        running(hills, train={"stops": stops}, dynamics=dynamics) for stops in ([], [{"location": "X"}])
    )
    assert through.stop_loss([place]) == pytest.approx(stopping.time_to([place]) - through.time_to([place]), abs=1)
    lost = through.stop_loss([place]) + through.restart_loss([place])
    assert lost == pytest.approx(stopping.times.max() - through.times.max(), abs=1.5)
