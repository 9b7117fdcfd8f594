"""Savings that are the layout's doing, the case for each work, and the doubts that go with them."""

import pytest

from meetpass import BadInput, solve
from meetpass.studies import parse_request
from meetpass.studies.sidings.report.advice import advice
from meetpass.studies.sidings.results import SidingResult, Work
from tests.studies.dispatch.lines import solved, train
from tests.studies.sidings.test_planner import location, project, selection
from tests.support import example, field_request


def briefly(name):
    return solve(field_request(name) | {"solver": {"time_limit_s": 2}})


def warns(result, words):
    return any(words in warning for warning in result["warnings"])


def test_a_siding_that_no_train_fits_is_not_built_and_saves_nothing():
    result = briefly("useless-siding-60")
    assert (result["new_sidings"], result["saving"], result["advice"][0]) == ([], 0, "Build nothing.")
    assert warns(result, "No train fits") and not warns(solved(location()), "No train fits")


def test_a_useless_project_that_is_forced_in_saves_minus_its_capital():
    result = briefly("useless-forced-project")
    assert result["saving"] == pytest.approx(-result["cost"]["weighted_capital"]) and result["saving"] < 0
    assert [(work["trains_using"], work["delay_cost_without"]) for work in result["works"]] == [(0, 0)]
    assert result["appraisal"]["payback_years"] is None and warns(result, "No train fits")


def test_every_project_that_is_built_is_used():
    asked = field_request("unused-projects") | {"solver": {"time_limit_s": 2}}
    asked["options"] |= {"capital_weight": 0, "budgets": []}  # so that even a short search builds much
    works = solve(asked)["works"]
    assert works and all(work["trains_using"] for work in works)


@pytest.mark.parametrize("kind", ["extension", "new siding"])
def test_a_train_that_may_wait_on_the_main_only_beside_a_work_counts_as_using_it(kind):
    zones = [{"start": 2, "end": 8, "cost": 5}]
    asked = selection(project("long", "extend", 3)) if kind == "extension" else location(cost_zones=zones)
    asked["corridor"]["closures"] = [{"from": "S", "to": "B", "start": "06:00", "end": "07:00"}]
    asked["traffic"]["trains"] = [train("Up", "A", "B", "06:00", latest_departure="06:00")]
    result = solved(asked)
    assert {call["track"] for call in result["timetable"][0]["calls"]} == {"main"}
    assert [work["trains_using"] for work in result["works"]] == [1]


def test_a_part_that_costs_nothing_is_not_built_for_nothing():
    asked = selection(project("idle", "build", 0, length=100), project("long", "extend", 3))
    assert solved(asked)["projects"] == ["long"]


@pytest.mark.parametrize(
    ("options", "weight", "warned"),
    [
        ({}, 7 / 10_950, False),
        ({"traffic_days": 5}, 5 / 10_950, False),
        ({"amortization_days": 1000}, 1 / 1000, True),
        ({"amortization_days": 1000, "traffic_days": 7}, 7 / 1000, False),
        ({"capital_weight": 0.5}, 0.5, False),
    ],
)
def test_a_week_of_delay_is_set_against_a_week_of_capital(options, weight, warned):
    asked = selection(project("extend", "extend", 3, force="in"))
    asked["traffic"]["trains"].append(train("Sunday", "A", "B", "150:00"))
    asked["options"] = {"projects": asked["options"]["projects"], **options}
    result = solved(asked)
    assert result["cost"]["weighted_capital"] == pytest.approx(3 * weight)
    assert (result["period_days"], warns(result, "traffic_days to 7")) == (options.get("traffic_days", 7), warned)


def test_a_week_builds_what_one_of_its_days_would():
    assert briefly("week-of-traffic-overbuilds")["new_sidings"] == []


def test_the_case_for_a_siding_and_its_figures_as_an_investment():
    zones = [{"start": 0, "end": 20, "cost": 50_000}]
    result = solved(location(cost_zones=zones, capital_weight=1e-4, position_step=0.01, discount_rate=0.05))
    (work,) = result["works"]  # the express runs through it while the freight waits on the main
    assert (work["trains_using"], work["delay_min_without"], work["delay_cost_without_per_year"]) == (2, 19, 19 * 365)
    # Each 0.01 km nearer A costs the freight 1.2 s, or 0.02; each towards B costs the express ten times that.
    assert (work["lowest_position"], work["highest_position"]) == (9.46, 9.5)
    assert result["appraisal"] == {
        "basis": "listed-traffic",
        "capital": 50_000,
        "saving_per_year": 6935,
        "payback_years": 7.21,
        "net_present_value": pytest.approx(sum(6935 / 1.05**year for year in range(1, 31)) - 50_000, abs=0.01),
        "discount_rate": 0.05,
        "years": 30,
    }
    assert not warns(result, "discount_rate") and warns(solved(location()), "discount_rate")


@pytest.mark.parametrize(("price", "tie"), [(3, True), (4, False)])
def test_the_runner_up_is_named_and_a_tie_is_called_one(price, tie):
    result = solved(selection(project("extend", "extend", 3), project("build", "build", price)))
    assert {*result["projects"], *result["runner_up"]["projects"]} == {"extend", "build"}
    assert (result["runner_up"]["extra_cost"], result["runner_up"]["tie"]) == (price - 3, tie)
    assert warns(result, "It is a tie") == tie


@pytest.mark.parametrize(("margin", "doubted"), [(11, True), (9, False)])
def test_a_saving_within_the_searchs_chance_is_said_to_be(margin, doubted):
    works = [Work(id="a", capital=1, trains_using=1)]
    result = SidingResult(status="feasible", saving=10, saving_margin=margin, works=works)
    _, doubts = advice(parse_request(location()), result, "a")
    assert any("cannot be told from zero" in doubt for doubt in doubts) == doubted


def test_a_layout_that_loses_money_once_discounted_says_how_to_choose_by_that():
    def with_price(price, **options):
        asked = location(cost_zones=[{"start": 0, "end": 20, "cost": price}])
        asked["options"] |= {"capital_weight": None} | options
        return solved(asked)

    # It saves 6,935 a year, which at 7% over 30 years is worth 86,057: one day's 19 is 0.000221 of that.
    assert warns(with_price(90_000), "set capital_weight to 0.000221") and not warns(with_price(80_000), "not repay")
    assert [len(with_price(price, capital_weight=0.000221)["works"]) for price in (80_000, 90_000)] == [1, 0]


def test_a_siding_longer_than_its_cost_zone_is_doubted():
    assert warns(briefly("long-siding-in-short-zone"), "longer than the cost zone")
    assert not warns(solved(location()), "longer than the cost zone")


def test_delay_at_the_default_price_is_doubted():
    asked = location()
    assert not warns(solved(asked), "priced at the default")
    del asked["traffic"]["train_types"][0]["delay_cost_per_hour"]
    assert warns(solved(asked), "Delay to freight is priced at the default of 60")


def test_a_speed_limit_on_a_new_siding_costs_its_time():
    # A kilometre at 10 km/h takes 5 min longer than at 60.
    assert solved(selection(project("slow", "build", 3, speed_limit=10)))["objective"] == pytest.approx(3 + 5 + 1)
    assert solved(location(siding_speed_limit=10))["objective"] == pytest.approx(5 + 5)


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"action": "double", "from": "A"}, "to"),
        ({"action": "double", "from": "A", "to": "A"}, "to"),
        ({"action": "double", "from": "A", "to": "Z"}, "to"),
        ({"action": "double", "from": "A", "to": "S", "length": 5}, "length"),
        ({"action": "build", "location": "S"}, "length"),
        ({"action": "extend", "location": "S", "length": 900, "speed_limit": 30}, "speed_limit"),
    ],
)
def test_a_project_with_the_wrong_fields_is_refused(fields, field):
    with pytest.raises(BadInput) as raised:
        solve(selection({"id": "p", "cost": 1, **fields}))
    assert [problem.field for problem in raised.value.problems] == [f"options.projects[0].{field}"]


def test_the_best_site_moves_off_a_bank():
    hilly, level = (example("hilly-line") | {"solver": {"time_limit_s": 120}} for _ in range(2))
    del level["corridor"]["profile"]
    on_the_level, on_the_hill = solved(level), solved(hilly)
    assert [result["new_sidings"][0]["position"] for result in (on_the_level, on_the_hill)] == [29, 24]
    assert any(row["location"] == "New 24" and row["restart_loss_s"] for row in on_the_hill["running_times"])
