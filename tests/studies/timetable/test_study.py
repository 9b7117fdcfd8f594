from functools import cache

import pytest

from meetpass import solve
from meetpass.control import Control
from meetpass.studies.timetable.charts import charts
from meetpass.studies.timetable.schema import TimetableRequest, TimetableResult
from meetpass.studies.timetable.study import run
from meetpass.studies.timetable.verifier.check import faults
from tests.charts.support import assert_valid_spec
from tests.studies.timetable.cases import MILE, freight, line_with, solved, tiny
from tests.support import example

MEET = [freight("F", "A", "C"), freight("G", "C", "A", 1)]
VIA_B = {"stations": ["A", "B", "C"], "demand": [[0, 20, 50], [5, 0, 70], [45, 30, 0]], "layover_min": 2}


@cache
def solved_example(name):
    return solved(example(f"timetable-{name}"))


def calls(result, train):
    plan = next(plan for plan in result.timetable if plan.train == train)
    return [(call.arrival and call.arrival[3:5], call.departure and call.departure[3:5]) for call in plan.calls]


@pytest.mark.parametrize(
    ("name", "passenger_cost", "freight_cost", "lost"),
    [
        ("sample", 42_863.04, 207_113.68, 12),
        ("chicago-2015", 77_995.15, 77_433.62, 8),
        ("chicago-2020", 73_891.16, 427_353.26, 47),
    ],
)
def test_examples_are_proven(name, passenger_cost, freight_cost, lost):
    result = solved_example(name)
    assert (result.status, result.warnings) == ("optimal", [])
    assert (result.passenger.schedule_delay_cost, result.freight.cost) == (passenger_cost, freight_cost)
    assert (len(result.freight.lost), result.passenger.gap, result.freight.gap) == (lost, 0, 0)
    assert TimetableResult.model_validate(result.to_json()).to_json() == result.to_json()


def test_blocks_are_those_of_the_paper():
    blocks = solved_example("sample").blocks
    assert [round(block.end_position - block.start_position) for block in blocks] == [19, *[2, 18] * 4, 2, 19]
    assert [block.tracks for block in blocks] == [1, 2] * 5 + [1]


def test_a_long_section_splits():
    blocks = solved(tiny(block_length=1)).blocks
    assert [block.name for block in blocks[:3]] == ["A – B (1 of 2)", "A – B (2 of 2)", "B"]


def test_dispatch_refines_the_result():
    case = tiny(MEET, passenger=VIA_B)
    result = solved(case).to_json()
    refined = solve({"kind": "dispatch", "corridor": case["corridor"], "traffic": result["traffic"]}, cores=1)
    assert refined["status"] == "optimal"
    assert {plan["train"] for plan in refined["timetable"]} == {"P1", "P2", "F", "G"}
    prices = {kind["id"]: kind["delay_cost_per_hour"] for kind in result["traffic"]["train_types"]}
    assert prices["passenger"] > prices["freight"] == 120


@pytest.mark.parametrize(("late", "departure"), [(120, "30"), (30, "31")])
def test_early_and_late_have_their_own_prices(late, departure):
    result = solved(tiny(passenger={"late_cost_per_hour": late}))
    assert calls(result, "P1")[0] == (None, departure)
    assert result.passenger.cost == 120 * min(60, late) / 120


def test_loads_and_the_seat_warning():
    result = solved(tiny(passenger=VIA_B | {"seats": 100}))
    assert [(row.riders, row.peak_load) for row in result.passenger_runs] == [(140, 120), (80, 75)]
    assert result.warnings == ["'P1' carries 120.0 riders at its fullest and has 100 seats."]


@pytest.mark.parametrize("freedom", [{"stop_allowance_min": 2}, {"speed_choices": [30]}])
def test_losing_time_lets_trains_meet_off_centre(freedom):
    corridor = line_with(position=1.5, sidings=[{"length": MILE}])
    rigid, free = (solved(tiny(corridor=corridor, passenger=service)) for service in ({}, freedom))
    assert free.status == "optimal"
    assert free.passenger.cost < rigid.passenger.cost


def test_freight_waits_or_leaves_late_whichever_is_cheaper():
    late = solved(tiny(MEET))
    assert (calls(late, "F"), late.freight.cost) == ([(None, "01"), ("03", "04"), ("06", None)], 1)
    waits = solved(tiny(MEET, costs={"departure_delay_cost_per_hour": 600}))
    assert (calls(waits, "F"), waits.freight.enroute_delay_cost) == ([(None, "00"), ("02", "04"), ("06", None)], 2)
    assert waits.timetable[2].calls[1].track == "siding-1"


def test_two_long_trains_cannot_meet_at_a_short_siding():
    long = [train | {"type": "long"} for train in MEET]
    assert solved(tiny(long)).freight.cost == 4
    assert solved(tiny([long[0], MEET[1]])).freight.cost == 1


def test_a_freight_train_keeps_its_own_times_and_stops():
    stops = [{"location": "B", "dwell_min": 2, "earliest_arrival": "00:05"}]
    result = solved(tiny([freight("F", "A", "C", stops=stops, running_times_s=[300, 150])]))
    assert calls(result, "F") == [(None, "01"), ("05", "09"), ("11", None)]


def test_lost_trains_say_why():
    trains = [freight("F", "A", "C"), freight("G", "A", "C"), freight("H", "A", "C", 30), freight("I", "A", "C", 15)]
    closure = {"from": "A", "to": "B", "start": "00:15", "end": "00:16"}
    result = solved(tiny(trains, costs={"delay_tolerance": 0}, corridor={"closures": [closure]}))
    reasons = [row.reason for row in result.freight_runs if row.lost]
    assert result.freight.lost_demand_cost == 150
    assert [reason.split()[1] for reason in reasons] == ["it", "passenger", "alone"]


def test_balance():
    trains = [*MEET, freight("H", "A", "C", 15)]
    assert solved(tiny(trains)).freight.lost == []
    assert solved(tiny(trains, costs={"balance_directions": True})).freight.lost == ["F"]


def test_units_do_not_change_the_answer():
    case = tiny(MEET)
    case["traffic"]["units"] = "metric"
    for kind in case["traffic"]["train_types"]:
        kind.update(max_speed=kind["max_speed"] * 1.609344, length=kind["length"] * 0.3048)
    assert solved(case).timetable == solved(tiny(MEET)).timetable


def test_passenger_names_avoid_those_of_freight():
    assert solved(tiny([freight("P2", "A", "C")])).passenger.trains == ["P1-1", "P1-2"]


def test_a_coarse_step_gets_a_warning():
    (warning,) = solved(tiny(step_min=5)).warnings
    assert "too coarse" in warning
    assert "15 min instead of 5.0" in warning


@pytest.mark.parametrize("trains", [9, 500])
def test_too_many_passenger_trains(trains):
    result = solved(tiny(passenger={"trains_each_way": trains}))
    assert (result.status, result.answered, result.timetable) == ("infeasible", False, [])
    assert "At most 8 each way fit" in result.reason
    assert solved(tiny(passenger={"trains_each_way": 8})).status == "optimal"


def test_a_crowded_line_gets_a_timetable_even_if_the_exact_model_is_too_large(monkeypatch):
    monkeypatch.setattr("meetpass.studies.timetable.hypergraph.model._MAX_SIZE", 0)
    case = example("timetable-chicago-2015")
    case["options"]["passenger"]["trains_each_way"] = 9
    result = solved(case)
    assert (result.passenger.status, result.freight.status, len(result.passenger.trains)) == (
        "feasible",
        "feasible",
        18,
    )
    assert 0 < result.passenger.bound < result.passenger.cost


def test_a_horizon_shorter_than_the_run():
    assert "takes 5 min" in solved(tiny(end=4, weights=[1])).reason


@pytest.mark.parametrize(("stage", "status"), [("passenger trains", "unknown"), ("freight trains", "feasible")])
def test_cancelling_returns_what_there_is(stage, status):
    request = TimetableRequest.parse(tiny(MEET, costs={"balance_directions": True}))
    control = Control(60, on_progress=lambda progress: progress.stage == stage and control.cancel())
    result = run(request, control)
    assert result.status == status
    assert status == "unknown" or faults(request, result) == []


def test_sweep_over_trains_uses_the_rule_of_one_half():
    sweep = {"parameter": "trains_each_way", "values": [2, 0, 1, 20]}
    case = tiny(MEET, weights=[1] * 30, passenger={"demand_elasticity": 0.5}, sweep=sweep)
    none, one, two, many = solved(case).sweep
    assert (none.riders, one.riders, two.riders) == (0, 120, pytest.approx(120 * 2**0.5, abs=0.01))
    saved = one.schedule_delay_cost / one.riders - two.schedule_delay_cost / two.riders
    assert two.marginal_passenger_benefit == pytest.approx(saved * (one.riders + two.riders) / 2, rel=1e-3)
    assert two.marginal_freight_cost == two.freight_cost - one.freight_cost
    assert (one.marginal_passenger_benefit, many.status, many.marginal_freight_cost) == (None, "infeasible", None)


@pytest.mark.parametrize(
    ("parameter", "values", "costs"), [("delay_tolerance", [0, 0.2], [50, 1]), ("freight_speed", [5, 60], [100, 1])]
)
def test_freight_sweeps(parameter, values, costs):
    rows = solved(tiny(MEET, sweep={"parameter": parameter, "values": values})).sweep
    assert [row.freight_cost for row in rows] == costs
    assert rows[1].marginal_passenger_benefit == 0


def test_charts():
    case = tiny(
        MEET, weights=[1] * 30, passenger=VIA_B, sweep={"parameter": "trains_each_way", "values": [0, 1, 2, 20]}
    )
    drawn = charts(TimetableRequest.parse(case), solved(case))
    texts = {name: assert_valid_spec(spec) for name, spec in drawn.items()}
    assert {"P1", "F"} <= {*texts["string"]}
    assert {"B towards C", "70"} <= {*texts["demand"]}
    assert {"0 lost", "impossible"} <= {*texts["sweep"]}
    assert "Passenger benefit" in texts["marginal"]


def test_only_a_train_that_stands_is_drawn_standing():
    case = tiny(MEET, costs={"departure_delay_cost_per_hour": 600})
    data = charts(TimetableRequest.parse(case), solved(case))["string"]["datasets"]
    standing = {row["train"] for row in data["trains"] if len(set(row["positions"])) < len(row["positions"])}
    assert standing == {"F"}
    assert [(row["start"], row["end"]) for row in data["holds"] if row["train"] == "F"] == [(150, 210)]
    late = charts(TimetableRequest.parse(tiny(MEET)), solved(tiny(MEET)))["string"]["datasets"]["waits"]
    assert [(row["train"], row["start"], row["end"]) for row in late] == [("F", 0, 60)]
