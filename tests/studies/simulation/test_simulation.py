import json
import pkgutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meetpass.control import Control
from meetpass.railway.corridor import Corridor
from meetpass.railway.traffic import Traffic
from meetpass.railway.verifier import PlanRejected, find_violations
from meetpass.simulator import replication as simulator
from meetpass.studies import solve
from tests.simulator.support import StopsAfter, both_ways, by_id, line, pattern, refused, request, run, traffic, train
from tests.support import example

# Alone, each would take an hour.
MEET = traffic([train("passenger", "A", "08:00"), train("intermodal", "B", "08:10")])


def simulate(corridor, trains, **options):
    return run(request("simulation", corridor, trains, **{"days": 2, "replications": 1} | options))


def test_the_lower_priority_waits_for_the_single_track():
    # The passenger train is in at 09:00, and the other leaves a headway later: 52 minutes late over 60 miles.
    types = by_id(simulate(line(), MEET))
    assert types["passenger"].mean_delay_per_100 == 0
    assert types["intermodal"].mean_delay_per_100 == pytest.approx(52 / 0.6, abs=1e-3)
    assert (types["intermodal"].late_departure_min, types["intermodal"].enroute_delay_min) == (52, 0)
    assert types["intermodal"].delay_cost_per_day == pytest.approx(1000 * 52 / 60, abs=0.01)
    assert types["intermodal"].trains == 2 and types["intermodal"].low_delay_per_100 is None


def test_running_delay_is_told_apart_from_waiting_to_leave():
    waits, runs = (by_id(simulate(corridor, MEET))["intermodal"] for corridor in (line(), line(45)))
    assert (waits.running_delay_per_100, waits.waiting_delay_per_100) == (0, waits.mean_delay_per_100)
    assert (runs.running_delay_per_100, runs.waiting_delay_per_100) == (pytest.approx(22 / 0.6, abs=1e-3), 0)


def test_a_late_start_that_a_stop_makes_up_is_no_delay():
    timed = MEET["trains"][1] | {"stops": [{"location": "S5", "earliest_departure": "12:00"}]}
    row = by_id(simulate(line(5), traffic([MEET["trains"][0], timed])))["intermodal"]
    assert (row.mean_delay_min, row.late_departure_min, row.enroute_delay_min) == (0, 0, 0)


def test_an_hourly_service_loses_only_its_headway_at_the_meet():
    hourly = [pattern("passenger", end, departures=[f"{hour}:00" for hour in range(6, 22)]) for end in "AB"]
    result = simulate(line(25, length=50), traffic(patterns=hourly))
    assert result.train_types[0].mean_delay_min == 2 and result.effort.dispatcher == "meet-by-meet"


@pytest.mark.parametrize(("flexibility", "warned"), [(0, True), (5, False)])
def test_it_says_when_nothing_is_random(flexibility, warned):
    types = [kind | {"departure_flexibility_min": flexibility} for kind in MEET["train_types"]]
    result = simulate(line(), MEET | {"train_types": types}, replications=3)
    row = by_id(result)["intermodal"]
    assert any("Nothing in this traffic is random" in warning for warning in result.warnings) == warned
    assert (row.low_delay_per_100 == row.high_delay_per_100) == warned


def test_priority_can_be_given():
    result = simulate(line(), MEET, priority=["intermodal", "passenger"])
    assert result.effort.dispatcher == "priority" and "strict priority" in result.warnings[-1]
    types = by_id(result)
    assert (types["passenger"].mean_delay_min, types["intermodal"].mean_delay_min) == (72, 0)


@pytest.mark.parametrize(("waiting", "waits"), [("run-early", {"S45": 22}), ("fewest-holds", {"B": 18, "S45": 4})])
def test_delay_is_shown_where_the_train_stands(waiting, waits):
    result = simulate(line(45), MEET, waiting=waiting)
    assert {row.location: row.delay_min_per_day for row in result.locations if row.delay_min_per_day} == waits


def test_scheduled_stops_are_not_delay():
    stopping = pattern("passenger", departures=["08:00"], stops=[{"location": "S30", "dwell_min": 5}])
    timed = train("bulk", "A", "12:00", stops=[{"location": "S30", "earliest_departure": "14:00"}])
    result = simulate(line(30), traffic([timed], [stopping]))
    assert [row.mean_delay_min for row in result.train_types] == [0, 0]
    assert [plan.calls[-1].arrival for plan in result.timetable[:2]] == ["09:05:00", "15:00:00"]


def test_warm_up_trains_delay_the_first_morning():
    overnight = traffic([train("passenger", "A", "23:30"), train("intermodal", "B", "00:10")])
    assert by_id(simulate(line(), overnight, days=1))["intermodal"].mean_delay_min == 22
    assert by_id(simulate(line(), overnight, days=1, warm_up_days=0))["intermodal"].mean_delay_min == 0


def test_a_closure_falls_on_its_measured_day_and_is_not_saturation():
    closed = line(closures=[{"from": "A", "to": "B", "start": "31:00", "end": "38:00"}])
    result = simulate(closed, traffic([train("passenger", "A", "08:00")]))
    assert by_id(result)["passenger"].mean_delay_min == 360 / 2
    assert result.timetable[1].calls[0].departure == "38:00:00" and not result.saturated


@pytest.mark.parametrize(("latest", "missed"), [("09:02", 0), ("09:01", 2)])
def test_a_train_that_misses_its_window_still_runs_and_is_counted(latest, missed):
    trains = [MEET["trains"][0], MEET["trains"][1] | {"latest_departure": latest}]
    result = simulate(line(), traffic(trains), dispatcher="priority")
    assert by_id(result)["intermodal"].missed_windows == missed
    assert by_id(result)["intermodal"].mean_delay_min == 52
    assert any("latest times" in warning for warning in result.warnings) == bool(missed)


@pytest.mark.parametrize(("volume", "saturated"), [(18, False), (26, True), (200, True)])
def test_saturation_is_told(volume, saturated):
    # One train at a time on an hour of track: the line takes 23 a day.
    blocks = line(rules={"headway_min": 2, "following": "absolute-block"})
    result = simulate(blocks, both_ways(intermodal=volume), days=5, replications=2)
    assert result.saturated == saturated == any("saturated" in warning for warning in result.warnings)
    assert result.effort.trains_verified == result.effort.trains_simulated == 2 * 7 * volume


def test_a_starved_type_waits_for_days_but_is_placed():
    gaps_too_short = pattern("passenger", trains_per_day=20, departure_flexibility_min=0)
    types = by_id(simulate(line(), traffic(patterns=[gaps_too_short, pattern("bulk", "B", trains_per_day=2)]), days=9))
    assert types["bulk"].saturated and types["bulk"].trains == 18 and not types["passenger"].saturated


def test_the_confidence_interval_holds_the_long_run_mean():
    trains = both_ways(intermodal=12)
    truth = by_id(simulate(line(30), trains, days=300, replications=2))["intermodal"].mean_delay_per_100
    found = [by_id(simulate(line(30), trains, replications=5, seed=seed))["intermodal"] for seed in range(1, 21)]
    assert 17 <= sum(row.low_delay_per_100 <= truth <= row.high_delay_per_100 for row in found) <= 20
    assert np.median([row.high_delay_per_100 - row.low_delay_per_100 for row in found]) < 1.5 * truth


def test_units_and_the_order_of_the_line_do_not_change_the_delay():
    trains, miles = both_ways(passenger=4, bulk=8), line(20, 45)
    kilometres = miles | {"units": "metric"}
    kilometres["locations"] = [
        place | {"position": place["position"] * 1.609344} for place in reversed(miles["locations"])
    ]
    imperial, metric = (by_id(simulate(corridor, trains))["bulk"] for corridor in (miles, kilometres))
    assert metric.mean_delay_min == imperial.mean_delay_min > 0
    assert metric.mean_delay_per_100 == pytest.approx(imperial.mean_delay_per_100 / 1.609344, abs=1e-3)


class Backwards(Control):
    """Runs the batches last first and through JSON, as other workers would."""

    def map(self, function, batches):
        apply = pkgutil.resolve_name(function)
        texts = [json.dumps(batch | {"study": "elsewhere"}) for batch in reversed(batches)]
        return [json.loads(json.dumps(apply(json.loads(text)))) for text in texts][::-1]


def test_one_seed_repeats_however_the_work_is_shared():
    data = example("simulation-sparse-sidings")
    data["options"]["days"] = 30
    result = solve(data, cores=2)
    assert run(data, Backwards(3600)).to_json() == result
    assert solve(data | {"solver": {"seed": 1}})["train_types"] != result["train_types"]
    # RTC gives 48.1.
    assert result["train_types"][1]["running_delay_per_100"] == pytest.approx(48.1, rel=0.15)
    assert result["effort"]["replications_verified"] == 6


def test_a_study_cut_short_says_so_and_keeps_what_finished():
    data = example("simulation-sparse-sidings") | {"options": {"days": 120}}
    some, none = run(data, StopsAfter(1)), run(data, StopsAfter(0))
    assert some.answered and 0 < some.effort.replications < 6 and not some.effort.complete
    assert "cancelled" in some.warnings[0] and not none.answered
    assert "time limit" in run(data, Control(1e-9)).warnings[0]


def test_a_day_that_breaks_the_rules_is_never_reported(monkeypatch):
    compile_problem = simulator.compile_problem

    def without_headway(corridor, trains):
        problem = compile_problem(corridor, trains)
        return problem._replace(line=problem.line._replace(headway=0))

    monkeypatch.setattr(simulator, "compile_problem", without_headway)
    with pytest.raises(PlanRejected):
        simulate(line(), MEET)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    sidings=st.lists(st.integers(1, 59), min_size=1, max_size=4, unique=True).map(sorted),
    volume=st.integers(1, 30),
    following=st.sampled_from(["headway", "absolute-block"]),
    waiting=st.sampled_from([None, "fewest-holds", "run-early"]),
    pacing=st.booleans(),
    double=st.booleans(),
    hold_on_main=st.booleans(),
)
def test_any_day_keeps_the_rulebook_and_its_delay_adds_up(
    sidings, volume, following, waiting, pacing, double, hold_on_main
):
    first = f"S{sidings[0]}"
    corridor = line(
        *sidings,
        rules={"headway_min": 3, "turnout_time_min": 0.5, "following": following, "hold_on_main": hold_on_main},
        double_track=[{"from": "A", "to": first}] * double,
        closures=[{"from": first, "to": "B", "start": "10:00", "end": "12:00"}],
    )
    corridor["rules"]["pacing"] = pacing
    trains = both_ways(intermodal=volume, bulk=4)
    trains["train_types"] = [kind | {"restart_loss_min": 2} for kind in trains["train_types"]]
    stop = {"location": first, "dwell_min": 2, "earliest_departure": "01:20", "latest_arrival": "01:30"}
    trains["trains"] = [train("passenger", "B", "00:05", stops=[stop])]
    result = simulate(corridor, trains, waiting=waiting, listed_flexibility_min=20)
    sample = Traffic.parse(trains | {"trains": [own.to_json() for own in result.sample_trains], "patterns": []})
    assert find_violations(Corridor.parse(corridor), sample, result.timetable) == []
    assert result.effort.replications_verified == 1
    for row in result.train_types:
        by_location = sum(place.delay_min_per_day for place in result.locations if place.type == row.id)
        assert by_location == pytest.approx(row.mean_delay_min * row.trains / 2, abs=0.1)


def test_observations_go_into_delay_fit():
    rows = simulate(line(30), both_ways(passenger=8, bulk=8), replications=4).to_json()["observations"]
    options = {"observations": rows, "response": "delay_per_100", "categorical": ["type"]}
    assert solve({"kind": "delay-fit", "options": options})["r_squared"] > 0.5


@pytest.mark.parametrize(
    ("trains", "options", "field"),
    [
        (both_ways(bulk=0), {}, "traffic.patterns"),
        (both_ways(bulk=2), {"priority": ["bulky"]}, "options.priority[0]"),
        (both_ways(bulk=2, passenger=2), {"priority": ["bulk"]}, "options.priority"),
        (both_ways(bulk=2), {"priority": ["bulk"], "dispatcher": "meet-by-meet"}, "options.priority"),
        (both_ways(bulk=2), {"weights": {"bulk": 1}, "waiting": "run-early"}, "options.weights"),
        (both_ways(bulk=2), {"weights": {"bulk": 1, "bulky": 1}}, "options.weights"),
        (both_ways(bulk=2, passenger=2), {"weights": {"bulk": 1}}, "options.weights"),
        (both_ways(bulk=400), {"days": 366}, "options.days"),
        (both_ways(bulk=400), {"replications": 1000}, "options.replications"),
    ],
)
def test_bad_input_names_its_field(trains, options, field):
    assert field in refused(request("simulation", line(), trains, **options))
