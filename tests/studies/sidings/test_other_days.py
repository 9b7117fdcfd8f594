"""Layouts for days like these."""

from contextlib import closing
from random import Random

import numpy as np
import pytest

from meetpass import solve
from meetpass.control import Control
from meetpass.railway.verifier import PlanRejected
from meetpass.studies import STUDIES, parse_request
from meetpass.studies.project_selection.study import ProjectDocuments
from meetpass.studies.sidings.planner import Planner
from meetpass.studies.sidings.random_days import days as random_days
from meetpass.studies.sidings.random_days.days import RandomDays
from meetpass.studies.sidings.random_days.draws import draws_of
from meetpass.studies.sidings.random_days.race import Race
from tests.charts.support import assert_valid_spec
from tests.studies.dispatch.lines import solved
from tests.studies.sidings.test_advice import warns
from tests.studies.sidings.test_planner import location, project, selection


def flexible(asked, minutes):
    for kind in asked["traffic"]["train_types"]:
        kind["departure_flexibility_min"] = minutes
    return asked


def days_for(asked):
    request = parse_request(asked)
    return closing(RandomDays(ProjectDocuments(request), draws_of(request), [0], Control(600, cores=1), width=8))


def never():
    return False


def test_a_days_cost_is_what_the_gap_between_the_trains_makes_it():
    asked = flexible(selection(project("extend", "extend", 3)), 400)  # so some are ready before midnight
    (draws,) = draws_of(parse_request(asked))
    with days_for(asked) as days:
        assert days.run([()], 200, never, verified=True)
    ready = np.array([draws.draw([0, 0, day])[1] for day in range(200)])
    assert ready.min() < 0 and np.abs(ready - 6 * 3600).max() <= 400 * 60
    # With no siding, the later train waits until the other has run its 20 min and cleared by one more.
    expected = np.maximum(0, 21 - np.abs(ready[:, 0] - ready[:, 1]) / 60)
    assert days.objectives(()) == pytest.approx(expected) and expected.any()


def test_a_day_that_breaks_a_rule_is_not_counted(monkeypatch):
    honest = random_days.dispatched

    def all_on_the_main(*arguments):
        paths = honest(*arguments)
        paths.track[:] = 0
        return paths

    monkeypatch.setattr(random_days, "dispatched", all_on_the_main)
    with days_for(flexible(selection(project("extend", "extend", 3)), 1)) as days, pytest.raises(PlanRejected):
        days.run([(0,)], 2, never, verified=True)


@pytest.mark.parametrize(("minutes", "winner"), [(2, (0,)), (300, ())])
def test_a_siding_for_one_meet_wins_only_if_the_trains_keep_meeting(minutes, winner):
    with days_for(flexible(selection(project("extend", "extend", 8)), minutes)) as days:
        assert Race(days, days.choices, Random(0)).run([(0,)], 60)[0] == winner


def test_the_result_is_for_the_listed_day_and_says_what_other_days_bring():
    asked = selection(project("extend", "extend", 8))
    fitted = solved(asked)
    assert (fitted["projects"], fitted["other_days"]) == (["extend"], None) and warns(fitted, "fitted to one timetable")
    result = solve(flexible(asked, 5))
    assert (result["status"], result["projects"], result["objective"]) == ("feasible", ["extend"], fitted["objective"])
    days = result["other_days"]
    # Ready a gap apart, of 10/3 min on average, they lose 21 less the gap without the siding and 1 more than it with.
    assert days["days"] == 400 and days["low"] < days["saving"] < days["high"] < days["low"] + 1.5
    assert (days["existing_objective"], days["objective"]) == pytest.approx((21 - 10 / 3, 8 + 1 + 10 / 3), abs=0.5)
    assert result["appraisal"]["basis"] == "other-days" and not warns(result, "fitted to one timetable")


def test_a_layout_chosen_for_other_days_is_not_left_with_the_plan_of_the_line_as_it_is():
    request = parse_request(flexible(selection(project("extend", "extend", 8)), 5))
    STUDIES[request.kind].warm_up()
    planner = Planner(request, ProjectDocuments, STUDIES[request.kind].result, Control(600, cores=1))
    planner.ledger.work_on((), 60, 0)
    assert planner.ledger.best((0,)).cost == pytest.approx(8 + 21)
    assert planner._first_that_runs([(0,)]).cost == pytest.approx(8 + 2)


def test_days_on_which_the_windows_cannot_be_kept_are_owned_up_to():
    asked = flexible(selection(project("extend", "extend", 8)), 5)
    for each in asked["traffic"]["trains"]:
        each["latest_departure"] = "06:02"
    result = solve(asked)
    days = result["other_days"]["days"]
    assert result["projects"] == ["extend"]
    assert warns(result, f"On 0 of {days} other days, and on {days} with nothing built")


def test_patterns_are_studied_on_random_days_and_shown_as_one_draw():
    asked = location(position_step=2, budgets=[0, 5]) | {"solver": {"time_limit_s": 4}}
    ends = ({"origin": "A", "destination": "B"}, {"origin": "B", "destination": "A"})
    asked["traffic"] |= {"trains": [], "patterns": [{"type": "express", "trains_per_day": 12, **way} for way in ends]}
    request, study = parse_request(asked), STUDIES["siding-location"]
    result = study.run(request, Control(4))
    assert len(result.timetable) == 24 and any("one random draw" in warning for warning in result.warnings)
    assert [point.budget for point in result.budget_curve] == [0, 5] and result.budget_curve[0].positions == []
    for spec in study.charts(request, result).values():
        assert_valid_spec(spec)
