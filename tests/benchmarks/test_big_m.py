"""The baseline must solve the same problem as the product, or comparing their speeds says nothing."""

import pytest

from benchmarks.big_m import solve_big_m
from tests.engine.brute_force import Oracle
from tests.railway.plans import line, run, traffic_and_timetable


def request(kind, options, places=None, stops=(), **more):
    runs = [
        run("E", "ABCD", 0, stops=list(stops)),
        run("W", "DCBA", 0, stops=list(stops)),
        run("F", "ABCD", 0, earliest_departure="00:10"),
    ]
    corridor, (traffic, _) = line(places=places, **more), traffic_and_timetable(*runs)
    return {"kind": kind, "corridor": corridor.to_json(), "traffic": traffic.to_json(), "options": options}


PROJECTS = [
    {"id": "extend", "location": "B", "action": "extend", "length": 6000, "cost": 9_000_000},
    {"id": "build", "location": "C", "action": "build", "length": 6000, "cost": 1_000_000},
]
SHORT = {"sidings": [{"length": 100}]}
SITES = {
    "siding_length": 6000,
    "min_spacing": 4,
    "position_step": 1,
    "cost_zones": [{"start": 15, "end": 16, "cost": 100_000}, {"start": 4, "end": 5, "cost": 9e7}],
}
CASES = [
    request("dispatch", {}),
    request("dispatch", {}, rules={"hold_on_main": False}, stops=[{"location": "B", "dwell_min": 7}]),
    request("project-selection", {"projects": PROJECTS}, {"B": SHORT}),
    request(
        "siding-location",
        SITES,
        {"A": {"yard": True}, "B": SHORT, "C": SHORT, "D": {"yard": True}},
        speed_zones=[{"start": 12, "end": 14, "speed": 30}],
    ),
]


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("case", CASES, ids=[case["kind"] for case in CASES])
def test_the_baseline_finds_the_true_optimum(case, solver):
    case = case | {"options": case["options"] | {"horizon": "03:00"}}
    found = solve_big_m(case, solver, 60, 1, 0)
    assert found["status"] == "optimal"
    assert found["objective"] == pytest.approx(Oracle(case).optimum, rel=2e-4)
    assert 0 < found["first_plan_s"] <= found["seconds"]


def test_what_the_papers_do_not_model_is_refused():
    with pytest.raises(ValueError, match="double track"):
        solve_big_m(request("dispatch", {}, double_track=[{"from": "A", "to": "B"}]), "scip", 1, 1, 0)
