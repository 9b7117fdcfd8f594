import pytest

from meetpass import BadInput, solve
from meetpass.control import Control
from meetpass.studies import STUDIES, parse_request
from tests.charts.support import assert_valid_spec
from tests.studies.dispatch.lines import calls, opposing, request, solved, train
from tests.support import example


def location(**options):
    """With no siding the freight loses 21 min. A siding from km 9.5 down lets the express run through."""
    zones = [{"start": 0, "end": 20, "cost": 5}]
    options = {
        "siding_length": 1000,
        "min_spacing": 4,
        "position_step": 0.5,
        "cost_zones": zones,
        "capital_weight": 1,
    } | options
    return opposing(kind="siding-location", siding=None, options=options)


def project(name, action, cost, **more):
    return {"id": name, "location": "S", "action": action, "length": 1000, "cost": cost, **more}


def selection(*projects, **options):
    """Neither train fits the siding. A meet at S costs 2, and waiting at the origin 21."""
    trains = train("Up", "A", "B", "06:00"), train("Down", "B", "A", "06:00")
    options = {"projects": list(projects), "capital_weight": 1} | options
    return request(*trains, kind="project-selection", siding=500, options=options)


def test_a_siding_goes_where_the_trains_meet_and_the_saving_is_plain():
    result = solved(location())
    assert result["new_sidings"] == [{"id": "New 9.5", "position": 9.5, "cost": 5}]
    assert (result["objective"], result["existing"]["objective"], result["saving"]) == pytest.approx((7, 21, 14))
    assert result["existing"]["status"] == "optimal"
    assert [(meet["location"], meet["position"]) for meet in result["meets"]] == [("New 9.5", 9.5)]


def test_a_dear_zone_pushes_the_siding_to_its_cheaper_boundary():
    zones = [{"start": 0, "end": 8, "cost": 5}, {"start": 8, "end": 20, "cost": 50}]
    result = solved(location(cost_zones=zones))
    assert ([siding["position"] for siding in result["new_sidings"]], result["objective"]) == ([8], pytest.approx(10))


@pytest.mark.parametrize("options", [{"budget": 4}, {"capital_weight": 4}, {"min_spacing": 11}])
def test_nothing_is_built_when_it_cannot_be_afforded_does_not_pay_or_does_not_fit(options):
    result = solved(location(**options))
    assert (result["new_sidings"], result["build_order"], result["saving"]) == ([], [], 0)
    assert any("No position" in warning for warning in result["warnings"]) == ("min_spacing" in options)


def test_a_siding_can_make_impossible_traffic_possible():
    asked = location()
    for each in asked["traffic"]["trains"]:
        each["latest_departure"] = "06:02"
    result = solved(asked)
    assert (result["existing"]["status"], result["saving"]) == ("infeasible", None)
    assert "Up and Down" in result["existing"]["reason"]
    asked["options"]["budget"] = 1
    assert "whatever is built" in solve(asked)["reason"]


def test_the_cheaper_project_that_does_the_job_is_chosen():
    result = solved(selection(project("extend", "extend", 3), project("build", "build", 8)))
    assert (result["projects"], result["objective"]) == (["extend"], pytest.approx(5))


def test_what_saves_nothing_is_not_built_even_when_capital_is_free():
    asked = selection(project("short", "build", 1, length=100), project("long", "extend", 3), capital_weight=0)
    assert solved(asked)["projects"] == ["long"]


def test_a_built_siding_is_numbered_after_those_that_exist():
    result = solved(selection(project("dear", "build", 9), project("cheap", "build", 8)))
    assert result["projects"] == ["cheap"]
    assert {calls(result, name)["S"]["track"] for name in ("Up", "Down")} == {"main", "siding-2"}


def test_projects_can_be_forced_in_or_out():
    assert solved(selection(project("a", "extend", 3, force="out"), project("b", "build", 8)))["projects"] == ["b"]
    assert solved(selection(project("a", "extend", 3), project("b", "build", 80, force="in")))["projects"] == ["b"]


def test_at_most_one_alternative_is_chosen():
    useless = project("short", "build", 1, length=100, force="in", group="S")
    assert solved(selection(useless, project("long", "build", 1, group="S")))["projects"] == ["short"]
    assert solved(selection(useless, project("long", "build", 1)))["projects"] == ["short", "long"]


def test_a_budget_curve_has_the_best_plan_at_each_budget():
    result = solved(selection(project("extend", "extend", 3), budgets=[10, 0, 3]))
    curve = [(p["budget"], p["status"], p["capital"], p["delay_cost"], p["projects"]) for p in result["budget_curve"]]
    assert curve == [
        (0, "optimal", 0, pytest.approx(21), []),
        (3, "optimal", 3, pytest.approx(2), ["extend"]),
        (10, "optimal", 3, pytest.approx(2), ["extend"]),
    ]


@pytest.mark.parametrize(("weight", "projects", "cost"), [(1, ["extend"], 6 + 2 / 2), (6, [], 21 / 7)])
def test_one_layout_serves_all_scenarios_by_their_weights(weight, projects, cost):
    asked = selection(project("extend", "extend", 6))
    quiet = asked["traffic"] | {"trains": [train("Only", "A", "B", "09:00")]}
    asked["options"]["scenarios"] = [{"id": "weekend", "weight": weight, "traffic": quiet}]
    result = solved(asked)
    assert (result["projects"], result["objective"]) == (projects, pytest.approx(cost))
    assert [(plan["id"], len(plan["timetable"])) for plan in result["scenarios"]] == [("base", 2), ("weekend", 1)]


def test_long_trains_need_two_projects():
    result = solved(example("opsm-scenario-4") | {"solver": {"time_limit_s": 120}})
    assert (result["objective"], len(result["projects"])) == (pytest.approx(3592.00, abs=0.01), 2)
    assert result["existing"]["status"] == "infeasible"


def test_the_build_order_adds_up_to_the_whole_saving():
    asked = example("oslm-cost-zones") | {"solver": {"time_limit_s": 5}}
    asked["options"] |= {"capital_weight": 1e-5, "budget": 16e6}
    for each in asked["traffic"]["trains"]:
        del each["latest_departure"]
    result = solve(asked)
    steps = result["build_order"]
    assert len(steps) > 1
    assert sorted(step["id"] for step in steps) == sorted(siding["id"] for siding in result["new_sidings"])
    assert min(step["delay_cost_saved"] for step in steps[:-1]) >= 0
    assert sum(step["capital"] for step in steps) == result["cost"]["capital"]
    saved = sum(step["delay_cost_saved"] for step in steps)
    assert saved == pytest.approx(result["saving"] + result["cost"]["weighted_capital"])


def test_a_stopped_study_lists_its_build_order_without_working_on_it():
    control = Control(60, on_progress=lambda progress: progress.stage == "choosing sidings" and control.cancel())
    result = STUDIES["siding-location"].run(parse_request(example("oslm-uniform-cost")), control)
    assert len(result.build_order) == len(result.new_sidings) > 1
    assert {(step.status, step.delay_cost) for step in result.build_order[:-1]} == {("unknown", None)}


@pytest.mark.parametrize("name", ["oslm-cost-zones", "opsm-scenario-3"])
def test_a_study_starts_from_an_earlier_result(name):
    asked, study = parse_request(example(name)), STUDIES[example(name)["kind"]]
    first = study.run(asked, Control(1.5))
    assert study.run(asked, Control(0.001, resume=first)).objective <= first.objective
    previous = {key: value for key, value in first.to_json().items() if key in ("timetable", "new_sidings", "projects")}
    assert (
        solve(example(name) | {"previous": previous, "solver": {"time_limit_s": 0.001}})["objective"] <= first.objective
    )


def test_every_chart_is_drawn():
    asked = location(budgets=[0, 5])
    asked["options"]["scenarios"] = [{"id": "same", "traffic": asked["traffic"]}]
    parsed, study = parse_request(asked), STUDIES["siding-location"]
    charts = study.charts(parsed, study.run(parsed, Control(60, cores=1)))
    assert set(charts) == {"string", "line", "string-existing", "string-scenario-2", "budget-curve", "sites"}
    for spec in charts.values():
        assert_valid_spec(spec)


@pytest.mark.parametrize(
    ("asked", "field"),
    [
        (selection(project("a", "extend", 1, location="Z")), "options.projects[0].location"),
        (selection(project("a", "extend", 1, location="A")), "options.projects[0].action"),
        (selection(project("a", "extend", 1, length=400)), "options.projects[0].length"),
        (selection(project("a", "build", 1), project("a", "build", 2)), "options.projects[1].id"),
        (selection(project("a", "extend", 1, force="in"), project("b", "extend", 1, force="in")), "options.projects"),
        (selection(project("a", "build", 9, force="in"), budget=8), "options.budget"),
        (location(scenarios=[{"id": "base", "traffic": location()["traffic"]}]), "options.scenarios[0].id"),
        (location(cost_zones=[{"start": 3, "end": 3, "cost": 1}]), "options.cost_zones[0].end"),
    ],
)
def test_bad_options_name_their_field(asked, field):
    with pytest.raises(BadInput) as raised:
        solve(asked)
    assert [problem.field for problem in raised.value.problems] == [field]
