import copy
import json
from pathlib import Path

import pytest

from meetpass import solve
from meetpass.control import Control
from meetpass.engine import checked
from meetpass.railway.verifier import PlanRejected
from meetpass.studies import STUDIES, parse_request
from tests.engine.agreement import second_opinion
from tests.studies.dispatch.lines import calls, opposing, request, solved, train
from tests.support import example, field_request, needs_shared, shared_case


def test_the_cheaper_train_waits_for_a_meet():
    # Up must be clear a minute before Down reaches S, which it cannot be; so both lose a minute, or Up loses 21.
    result = solved(opposing())
    assert result["objective"] == result["bound"] == pytest.approx(11)
    assert [(meet["kind"], meet["location"]) for meet in result["meets"]] == [("meet", "S")]


def test_without_a_siding_it_waits_at_its_origin():
    result = solved(opposing(siding=None))
    assert result["cost"]["late_departure"] == result["objective"] == pytest.approx(21)
    assert calls(result, "Up")["A"]["departure"] == "06:21:00"


def test_a_train_waits_out_a_closure():
    asked = request(train("Up", "A", "B", "23:55"))
    asked["corridor"]["closures"] = [{"from": "B", "to": "S", "start": "24:00", "end": "25:00"}]
    assert calls(solved(asked), "Up")["B"]["arrival"] == "25:10:00"


def test_a_stopping_train_leaves_on_time_despite_slack_in_its_schedule():
    result = solved(request(train("Up", "A", "B", "06:00", stops=[{"location": "S", "earliest_departure": "06:30"}])))
    assert (result["objective"], calls(result, "Up")["A"]["departure"]) == (0, "06:00:00")


def test_the_small_example_is_proven():
    assert solved(example("dispatch-small") | {"solver": {}})["objective"] == pytest.approx(1769.90, abs=0.01)


@needs_shared
@pytest.mark.parametrize(("case", "optimum"), [("A3", 1329), ("A6", 2043), ("B1", 969), ("B4", 53607), ("B9", 5967)])
def test_norwegian_snapshots_reach_their_published_optima(case, optimum):
    assert solved(shared_case(f"norway-{case}") | {"solver": {}})["objective"] == pytest.approx(optimum)


def test_trains_too_long_to_meet_are_named_and_the_others_are_not():
    asked = request(
        train("Early", "A", "B", "02:00"),
        train("Up", "A", "B", "06:00", latest_departure="06:05"),
        train("Down", "B", "A", "06:00", latest_departure="06:05"),
        train("Late", "B", "A", "06:10"),
        siding=500,
    )
    result = solve(asked, cores=1)
    assert (result["status"], result["timetable"], result["objective"]) == ("infeasible", [], None)
    assert result["reason"].startswith("Up and Down cannot both run.")
    assert "Up and Down are too long for every siding" in result["reason"]
    assert "Early" not in result["reason"] and "Late" not in result["reason"]


def test_one_clash_in_a_busy_week_is_found():
    asked = example("dispatch-week") | {"solver": {"time_limit_s": 120}}
    pinned = {
        "type": "bulk",
        "origin": "West",
        "destination": "East",
        "earliest_departure": "80:00",
        "latest_departure": "80:01",
    }
    asked["traffic"]["trains"] += [pinned | {"id": "X1"}, pinned | {"id": "X2"}]
    result = solve(asked)
    assert result["status"] == "infeasible"
    assert result["reason"].startswith("X1 and X2 cannot both run.")


def test_a_train_that_cannot_make_the_horizon_is_named():
    result = solve(request(train("Up", "A", "B", "06:00"), options={"horizon": "06:19"}))
    assert result["status"] == "infeasible"
    assert "Up cannot keep its times even alone" in result["reason"] and "06:19" in result["reason"]


def test_a_default_headway_is_not_used_in_silence():
    asked = opposing()
    assert solved(asked)["warnings"] == []
    del asked["corridor"]["rules"]
    assert "headway_min" in solved(asked)["warnings"][0]


def test_with_no_time_to_search_there_is_still_a_plan_but_no_claim():
    result = solve(example("dispatch-day") | {"solver": {"time_limit_s": 0.001}})
    assert (result["status"], len(result["timetable"]), result["bound"]) == ("feasible", 36, 0)


def test_cancelling_keeps_the_best_plan_and_a_second_try_starts_from_it():
    asked, study, costs = parse_request(example("dispatch-day")), STUDIES["dispatch"], []

    def cancel_once_improved(progress):
        if progress.objective is not None:
            costs.append(progress.objective)
            if costs[-1] < costs[0]:
                control.cancel()

    control = Control(600, cores=1, on_progress=cancel_once_improved)
    result = study.run(asked, control)
    assert result.status == "feasible"
    assert result.objective == control.best().objective <= min(costs) + 1e-6 < costs[0]
    assert study.run(asked, Control(0.001, resume=result)).objective <= result.objective


def test_a_plan_that_breaks_a_rule_never_leaves_the_engine(monkeypatch):
    honest = checked.to_timetable

    def all_on_the_main(*arguments):
        timetable = copy.deepcopy(honest(*arguments))
        for plan in timetable:
            plan.calls[1].track = "main"
        return timetable

    monkeypatch.setattr(checked, "to_timetable", all_on_the_main)
    with pytest.raises(PlanRejected):
        solve(opposing())


def test_a_cost_that_the_rulebook_does_not_confirm_is_refused():
    assert checked.standing("feasible", 80, 100, 100) == {"objective": 100, "bound": 80, "gap": 0.2}
    with pytest.raises(PlanRejected):
        checked.standing("optimal", 100, 100, 101)


def test_a_train_alone_keeps_to_the_main():
    result = solved(field_request("lone-train-takes-siding"))
    assert {call["track"] for call in result["timetable"][0]["calls"]} == {"main"}
    assert result["trains"][0]["holds"] == 0


@pytest.mark.parametrize("seed", range(2))
def test_tight_deadlines_get_a_plan(seed):
    def stop_at_a_plan(progress):
        if progress.objective is not None:
            control.cancel()

    control = Control(120, cores=1, on_progress=stop_at_a_plan)
    asked = parse_request(field_request("unknown-36-trains") | {"solver": {"seed": seed}})
    assert STUDIES["dispatch"].run(asked, control).status == "feasible"


def test_an_unknown_names_the_trains_that_found_no_path():
    asked = opposing(siding=500) | {"solver": {"time_limit_s": 1e-6}}
    for each in asked["traffic"]["trains"]:
        each["latest_departure"] = "06:01"
    result = solve(asked)
    assert result["status"] == "unknown" and "had no path for Up." in result["reason"]


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("restart-loss", 200),
        ("long-train-paces", 190),
        ("turnaround", 55.333333),
        ("fixed-track", 0.5),
        ("second-main", 100),
    ],
)
def test_the_cases_worked_out_on_paper(name, optimum):
    asked = json.loads((Path(__file__).parents[2] / "railway/cases" / f"{name}.json").read_text(encoding="utf-8"))
    result = solved(asked | {"solver": {}})
    assert result["objective"] == pytest.approx(optimum)
    assert second_opinion() is None or second_opinion()(asked, result)[0] == []
