"""Re-optimization."""

import contextlib

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from meetpass import BadInput, solve
from meetpass.railway.clock import clock, seconds
from tests.engine.tiny_cases import tiny_request
from tests.studies.dispatch.lines import calls, opposing, request, solved, train
from tests.support import field_request


def again(asked, result, **options):
    return asked | {"previous": {"timetable": result["timetable"]}, "options": asked.get("options", {}) | options}


def past(result, now):
    return {
        (plan["train"], call["location"], call["departure"], call["track"])
        for plan in result["timetable"]
        for call in plan["calls"][:-1]
        if seconds(call["departure"]) < seconds(now)
    }


def two_hours_apart():
    return request(train("Up", "A", "B", "06:00"), train("Down", "B", "A", "06:30", type="express"))


def test_a_late_train_moves_the_meet_and_the_result_says_so():
    asked = two_hours_apart()
    report = {"train": "Up", "location": "A", "departure": "06:24"}
    result = solved(again(asked, solved(asked), now="06:25", reports=[report]))
    up = calls(result, "Up")
    assert (up["A"]["departure"], up["S"]["arrival"], up["S"]["departure"]) == ("06:24:00", "06:34:00", "06:41:00")
    assert result["objective"] == pytest.approx(31)
    assert result["changes"] == [
        {"train": "Up", "change": "moved", "first_location": "A", "departure_shift_min": 24, "arrival_shift_min": 31}
    ]


def test_a_train_between_locations_arrives_when_its_position_says():
    asked = two_hours_apart()
    result = solved(again(asked, solved(asked), now="06:12", reports=[{"train": "Up", "position": 4}]))
    assert (calls(result, "Up")["A"]["departure"], calls(result, "Up")["S"]["arrival"]) == ("06:00:00", "06:18:00")
    assert result["objective"] == pytest.approx(8)


def test_a_standing_train_keeps_its_track_and_leaves_no_sooner_than_now():
    asked = two_hours_apart()
    report = {"train": "Up", "location": "S", "arrival": "06:11", "track": "siding-1"}
    result = solved(again(asked, solved(asked), now="06:15", reports=[report]))
    assert calls(result, "Up")["S"] == {
        "location": "S",
        "arrival": "06:11:00",
        "departure": "06:15:00",
        "track": "siding-1",
    }


def test_a_train_still_at_its_origin_may_leave_after_its_window():
    asked = request(train("Up", "A", "B", "06:00", latest_departure="06:05"))
    result = solved(again(asked, solved(asked), now="06:10", reports=[{"train": "Up", "location": "A"}]))
    assert calls(result, "Up")["A"]["departure"] == "06:10:00"


def test_reports_need_no_previous_plan():
    report = {"train": "Up", "location": "S", "arrival": "06:14", "departure": "06:15"}
    result = solved(request(train("Up", "A", "B", "06:00"), options={"now": "06:15", "reports": [report]}))
    assert (calls(result, "Up")["B"]["arrival"], result["objective"]) == ("06:25:00", pytest.approx(5))


def test_new_closures_and_trains_are_taken_in():
    asked = two_hours_apart()
    asked = again(asked, solved(asked), now="06:05")
    asked["corridor"]["closures"] = [{"from": "A", "to": "B", "start": "06:02", "end": "07:00"}]
    asked["traffic"]["trains"][1] = train("Extra", "A", "S", "05:00")
    result = solved(asked)
    assert (calls(result, "Up")["S"]["arrival"], calls(result, "Up")["S"]["departure"]) == ("06:10:00", "07:00:00")
    assert calls(result, "Extra")["A"]["departure"] == "07:00:00"
    assert [(c["train"], c["change"]) for c in result["changes"]] == [
        ("Up", "moved"),
        ("Extra", "added"),
        ("Down", "removed"),
    ]


@pytest.mark.parametrize(("price", "moved", "cost"), [(0, True, 11), (150, True, 161), (300, False, 210)])
def test_a_price_on_change_keeps_the_plan_stable(price, moved, cost):
    alone = solved(request(train("Up", "A", "B", "06:00")))
    asked = opposing(siding=500)  # Up does not fit, so an unmoved Up keeps the express waiting
    asked["traffic"]["trains"][1]["earliest_departure"] = "06:00"
    asked["corridor"]["locations"][1]["sidings"] = [{"length": 1000}]
    result = solved(again(asked, alone, change_cost=price))
    assert any(change["change"] == "moved" for change in result["changes"]) == moved
    assert result["objective"] == pytest.approx(cost)
    assert result["cost"]["change"] == price * moved


def test_a_follower_that_has_caught_up_is_slowed():
    asked = request(train("One", "A", "B", "06:00"), train("Two", "A", "B", "06:02"))
    result = solved(again(asked, solved(asked), now="06:08", reports=[{"train": "One", "position": 3}]))
    assert [calls(result, name)["S"]["arrival"] for name in ("One", "Two")] == ["06:15:00", "06:16:00"]


def test_an_unreported_train_gives_way_to_a_report_and_is_named():
    asked = two_hours_apart()
    result = solved(again(asked, solved(asked), now="06:35", reports=[{"train": "Up", "position": 15}]))
    assert (calls(result, "Up")["B"]["arrival"], calls(result, "Down")["B"]["departure"]) == ("06:40:00", "06:41:00")
    (warning,) = result["warnings"]
    assert "Down cannot have run as planned" in warning and "Report where Down really is" in warning


def test_two_reports_that_cannot_both_be_true_are_refused():
    asked, reports = two_hours_apart(), [{"train": "Up", "position": 15}, {"train": "Down", "position": 18}]
    with pytest.raises(BadInput, match="Down and Up would both have been on the track between"):
        solve(again(asked, solved(asked), now="06:35", reports=reports))


def test_a_train_runs_on_from_where_it_was_observed():
    asked, report = request(train("Up", "A", "B", "06:00")), {"train": "Up", "position": 4, "observed": "06:12"}
    result = solved(again(asked, solved(asked), now="06:25", reports=[report]))
    assert (calls(result, "Up")["S"]["arrival"], calls(result, "Up")["B"]["arrival"]) == ("06:18:00", "06:28:00")


def test_a_position_at_a_siding_is_a_train_that_stands_there():
    reports = [{"train": "Up", "position": 10}, {"train": "Down", "position": 15}]
    result = solved(opposing(options={"now": "06:20", "reports": reports}))
    assert calls(result, "Up")["S"]["departure"] == "06:26:00"
    assert "Up is reported at S with no track" in result["warnings"][0]


@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("live-order-swapped", 250),
        ("live-order-swapped-by-times", 250),
        ("live-order-false-infeasible", 250),
        ("live-true-reports-refused", 700),
        ("live-follower-infeasible", 90),
        ("live-closure-infeasible", 900),
    ],
)
def test_true_reports_get_the_right_plan(name, cost):
    result = solved(field_request(name))
    assert result["objective"] == pytest.approx(cost)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("live-closure-run-through", "F1 is already between A and B"),
        ("now-without-previous", "F10, F11, P1, P2 and F13"),
    ],
)
def test_what_is_assumed_about_the_past_is_named(name, words):
    assert any(words in warning for warning in solve(field_request(name))["warnings"])


@pytest.mark.parametrize(
    ("name", "field", "words"),
    [
        ("live-early-clock", "options.reports[0].departure", "Write 24:16"),
        ("live-previous-backwards", "previous.timetable[0].calls[1].departure", "comes before"),
    ],
)
def test_times_that_run_backwards_are_refused(name, field, words):
    with pytest.raises(BadInput, match=words) as raised:
        solve(field_request(name))
    assert [problem.field for problem in raised.value.problems] == [field]


def test_a_running_train_that_must_miss_its_window_is_infeasible():
    asked = request(train("Up", "A", "B", "06:00", stops=[{"location": "B", "latest_arrival": "06:25"}]))
    result = solve(again(asked, solved(asked), now="06:22", reports=[{"train": "Up", "position": 12}]))
    assert result["status"] == "infeasible" and "Up must reach B by 06:25" in result["reason"]


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"reports": [{"train": "Up", "location": "S"}]}, "options.now"),
        ({"change_cost": 5}, "options.change_cost"),
        ({"now": "07:00", "reports": [{"train": "Upp", "location": "S"}]}, "options.reports[0].train"),
        ({"now": "07:00", "reports": [{"train": "Up"}]}, "options.reports[0].location"),
        ({"now": "07:00", "reports": [{"train": "Up", "position": 25}]}, "options.reports[0].position"),
        (
            {"now": "07:00", "reports": [{"train": "Up", "location": "S", "arrival": "07:01"}]},
            "options.reports[0].arrival",
        ),
        (
            {"now": "07:00", "reports": [{"train": "Up", "location": "S", "track": "siding-2"}]},
            "options.reports[0].track",
        ),
    ],
)
def test_bad_reports_name_their_field(options, field):
    with pytest.raises(BadInput) as raised:
        solve(opposing(options=options))
    assert [problem.field for problem in raised.value.problems] == [field]


def check_replanning(seed, when, late):
    asked = tiny_request("dispatch", seed)
    first = solve(asked, cores=1)
    if not first["timetable"]:
        return
    times = sorted(
        seconds(call[key])
        for plan in first["timetable"]
        for call in plan["calls"]
        for key in ("arrival", "departure")
        if call[key]
    )
    now = clock(round(times[0] + when * (times[-1] + 1 - times[0])))
    # With nothing new, the past stays and the rest of the old plan is still the best.
    second = solved(again(asked, first, now=now))
    assert past(second, now) == past(first, now)
    assert second["objective"] <= first["objective"] + 1e-6
    assert solved(again(asked, first, now=now, change_cost=1e4))["changes"] == []
    # Whatever is reported, the answer is a verified plan, a proof that there is none, or a clear refusal.
    plan = first["timetable"][seed % len(first["timetable"])]
    call = plan["calls"][late % len(plan["calls"])]
    report = {"train": plan["train"], "location": call["location"]} | ({"departure": now} if late > 4 else {})
    with contextlib.suppress(BadInput):
        assert solve(again(asked, first, now=now, reports=[report], change_cost=late % 3), cores=1)["status"] in (
            "optimal",
            "infeasible",
        )


@settings(max_examples=80, derandomize=True, deadline=None)
@example(533230, 0.11, 3)  # a train that has run a section is first on it, even if that leaves another no time
@example(605670, 0.139, 7)
@example(781310, 0.16, 0)  # with no headway, a leader may take the siding as its follower arrives
@example(96388, 0.002, 3)  # a report at the very start of the first day
@given(st.integers(0, 10**6), st.floats(0, 1), st.integers(0, 9))
def test_replanning_any_tiny_case_at_any_time(seed, when, late):
    check_replanning(seed, when, late)
