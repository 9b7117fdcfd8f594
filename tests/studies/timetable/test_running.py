"""Calculated running times, and the rules that this kind leaves out."""

import pytest

from meetpass import BadInput
from meetpass.studies.timetable.charts import charts
from meetpass.studies.timetable.schema import TimetableRequest
from meetpass.studies.timetable.verifier.check import faults
from tests.railway.plans import DYNAMICS
from tests.studies.timetable.cases import MILE, freight, solved, tiny

MEET = [freight("F", "A", "C"), freight("G", "C", "A", 1)]
# At 2.2% the test train's 200 kN no longer holds its weight, so it can only rush a short stretch of it.
HUMP = [(0, 0), (2.3, 0), (2.7, 0.022 * 0.4 * MILE), (5, 0.022 * 0.4 * MILE)]


def with_forces(case, *types, profile=()):
    for kind in case["traffic"]["train_types"]:
        if kind["id"] in types:
            kind.update(dynamics=DYNAMICS, length=600)
    if profile:
        case["corridor"]["profile"] = [{"position": at, "elevation": height} for at, height in profile]
    return case


def minutes(result, train):
    calls = next(plan.calls for plan in result.timetable if plan.train == train)
    return int(calls[-1].arrival[3:5]) - int(calls[0].departure[3:5])


def test_both_levels_take_calculated_times():
    # Each start loses 67 s and each stop 27 s, on a run of 300 s.
    service = {"stations": ["A", "B", "C"], "demand": [[0, 20, 50], [5, 0, 70], [45, 30, 0]], "speed_choices": [45]}
    plain = tiny(MEET[:1], passenger=service)
    case = with_forces(tiny(MEET[:1], passenger=service), "passenger", "freight")
    result = solved(case)
    assert (result.status, minutes(result, "F"), minutes(result, "P1")) == ("optimal", 7, 8)
    assert [row.from_origin_s for row in result.running_times if (row.type, row.location) == ("freight", "C")] == [394]
    assert "running" in charts(TimetableRequest.parse(case), result)
    assert faults(TimetableRequest.parse(case), solved(plain))[0].startswith("Running")


def test_a_train_does_not_wait_where_it_could_not_start_again():
    def case(profile):
        trains = [MEET[0], MEET[1] | {"earliest_departure": "00:02"}]
        return with_forces(tiny(trains, costs={"departure_delay_cost_per_hour": 600}), "freight", profile=profile)

    level, hilly = solved(case(())), solved(case(HUMP))
    assert level.freight_runs[0].enroute_delay_min > hilly.freight_runs[0].enroute_delay_min == 0
    assert any("could not start again" in fault for fault in faults(TimetableRequest.parse(case(HUMP)), level))
    assert any("'passenger' has no consist" in warning for warning in hilly.warnings)


def test_a_passenger_train_that_would_stall_is_refused():
    service = {"stations": ["A", "B", "C"], "demand": [[0, 1, 1], [1, 0, 1], [1, 1, 0]]}
    with pytest.raises(BadInput) as error:
        TimetableRequest.parse(with_forces(tiny(passenger=service), "passenger", profile=HUMP))
    assert error.value.problems[0].field == "options.passenger.type"


def test_a_swept_speed_at_which_freight_stalls_is_infeasible():
    case = tiny(MEET[:1], sweep={"parameter": "freight_speed", "values": [5, 50]})
    slow, fast = solved(with_forces(case, "freight", profile=HUMP)).sweep
    assert (slow.status, fast.status) == ("infeasible", "optimal")
    assert "stall" in slow.reason


def test_each_rule_that_is_left_out_is_named():
    trains = [
        freight("F", "A", "C", 38),
        freight("G", "C", "A", after={"train": "F"}, stops=[{"location": "B", "track": "siding-1"}]),
        freight("H", "A", "C", 10, after={"train": "G"}),
    ]
    case = tiny(trains, corridor={"rules": {"pacing": True}})
    case["traffic"]["train_types"][1]["restart_loss_min"] = 2
    result = solved(case)
    left_out = [text.split(",")[0].split("out ")[1] for text in result.warnings if "leaves out" in text]
    assert left_out == ["restart loss (rule 9)", "pacing (rule 10)", "turnarounds (rule 11)", "fixed tracks (rule 12)"]
    assert [train.id for train in result.traffic.trains if train.after] == ["H"]
