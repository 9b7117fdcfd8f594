"""Both levels against brute force, and the passenger level against the paper's F4."""

import math
from unittest import mock

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from benchmarks.timetable_f4 import F4
from meetpass.control import Control
from meetpass.studies.timetable.freight import search as lower_level
from meetpass.studies.timetable.passenger import search as upper_level
from meetpass.studies.timetable.passenger import ties
from meetpass.studies.timetable.schema import TimetableRequest
from tests.studies.timetable.brute_force import freight_optimum, passenger_optimum
from tests.studies.timetable.cases import freight_cases, line_with, passenger_cases, solved, tied_cases, tiny

seeded = settings(derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck))


@settings(seeded, max_examples=30)
@given(passenger_cases())
def test_passenger_level_equals_brute_force(case):
    # With so few choices at first, the proof has to rest on widening them.
    with mock.patch.object(upper_level, "_FIRST_CHOICES", 2):
        result = solved(case)
    best, _ = passenger_optimum(case, ties=False)
    assert result.status == ("optimal" if best < math.inf else "infeasible")
    assert result.passenger.cost == (pytest.approx(best, abs=0.01) if best < math.inf else None)


@settings(seeded, max_examples=40)
@given(freight_cases(), st.booleans())
def test_freight_level_equals_brute_force(case, treat_as_hard):
    with mock.patch.multiple(lower_level, _FIRST_EFFORT=0 if treat_as_hard else 2, _WINDOW_SIZES=(2,)):
        result = solved(case)
    assert result.status == "optimal"
    assert result.freight.cost == pytest.approx(freight_optimum(case, passenger_optimum(case)[1]), abs=0.01)


@settings(seeded, max_examples=30)
@given(tied_cases(), st.sampled_from([0, 6]))
def test_ties_between_passenger_timetables_go_to_freight(case, most_listed):
    # With none listed, the one model of both levels has to settle them.
    with mock.patch.object(ties, "_MOST_LISTED", most_listed):
        result = solved(case)
    best, timetables = passenger_optimum(case)
    assert result.status == ("optimal" if timetables else "infeasible")
    if timetables:
        assert result.passenger.cost == pytest.approx(best, abs=0.01)
        assert result.freight.cost == pytest.approx(freight_optimum(case, timetables), abs=0.01)


VIA_B = {"stations": ["A", "B", "C"], "demand": [[0, 20, 50], [5, 0, 70], [45, 30, 0]], "layover_min": 1}
CLOSURE = {"from": "B", "to": "C", "start": "00:08", "end": "00:11"}


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"passenger": {"trains_each_way": 3}},
        {"passenger": {"trains_each_way": 6}},
        {"headway_blocks": 0},
        {"headway_blocks": 2},
        {"leading_margin_min": 1},
        {"corridor": {"closures": [CLOSURE]}},
        {"corridor": {"double_track": [{"from": "A", "to": "B"}]}, "crossovers": True},
        {"passenger": VIA_B},
        {"passenger": VIA_B | {"max_layover_min": 4, "layover_cost_per_hour": 300}, "corridor": line_with(yard=True)},
    ],
)
def test_passenger_level_equals_f4(changes):
    service = {"trains_each_way": 2} | changes.get("passenger", {})
    case = tiny(end=24, weights=[0, 1, 3, 9, 7, 2, 1, 4, 8, 8, 3, 1, 1, 2], **changes | {"passenger": service})
    result, printed = solved(case), F4(TimetableRequest.parse(case)).solve(Control(120, cores=1))
    assert result.status == printed["status"]
    assert result.passenger.cost == pytest.approx(printed["cost"], abs=0.01)
