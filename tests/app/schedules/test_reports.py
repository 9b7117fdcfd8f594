import pytest
from sqlalchemy import update

from app.storage.tables import schedules
from meetpass.studies import Study
from tests.app.jobs import problem
from tests.app.schedules.line import calls, request

SLOW = {"train": "E1", "position": 8}


@pytest.fixture
def planned(live):
    live.create(request(E1="06:00", W1="09:00")).at("05:00").fire()
    return live.at("06:20")


def counted(reply):
    return [each["counts"] for each in reply.raise_for_status().json()["reports"]]


def test_a_report_counts_once_and_the_train_runs_on(planned):
    assert counted(planned.report(SLOW)) == [True]
    assert planned.fire()["options"] == {"now": "06:20:00", "reports": [SLOW | {"observed": "06:20:00"}]}
    late = calls(planned.result(), "E1")
    assert late[-1]["arrival"] == "07:38:00"
    assert counted(planned.at("06:30").report(SLOW | {"observed": "06:20:00"})) == [False]
    assert planned.at("07:00").fire()["options"] == {"now": "07:00:00", "reports": []}
    assert calls(planned.result(), "E1") == late


def test_a_report_is_true_of_when_it_was_observed(planned):
    planned.report(SLOW)
    planned.at("06:50").fire()
    assert calls(planned.result(), "E1")[1]["arrival"] == "06:38:00"


def test_a_report_waits_for_a_job_that_makes_a_plan(planned, monkeypatch):
    planned.report(SLOW)
    with monkeypatch.context() as patch:
        patch.setattr(Study, "run", lambda *_: 1 / 0)
        planned.fire()
    assert len(planned.at("06:25").fire()["options"]["reports"]) == 1


def test_a_report_that_comes_while_a_job_waits_is_for_the_next(planned):
    planned.client.post(f"{planned.url}/run")
    planned.report(SLOW)
    planned.work()
    assert len(planned.fire()["options"]["reports"]) == 1


def test_the_latest_observation_of_a_train_stands_in_whatever_order_they_come(planned):
    early, late = SLOW | {"observed": "06:15"}, SLOW | {"position": 9, "observed": "06:18"}
    assert counted(planned.report(late, early)) == [True, False]
    assert counted(planned.report(early)) == [False]
    assert counted(planned.report(late | {"position": 10})) == [True]  # a correction
    assert planned.fire()["options"]["reports"] == [late | {"position": 10}]


def test_a_repeated_post_does_not_move_the_time_of_its_reports(planned):
    first = planned.report(SLOW, **{"Idempotency-Key": "one"}).json()
    assert planned.at("06:25").report(SLOW, **{"Idempotency-Key": "one"}).json() == first
    assert planned.fire()["options"]["reports"][0]["observed"] == "06:20:00"


@pytest.mark.parametrize(
    ("bad", "field", "fix"),
    [
        ({"train": "W2", "position": 8}, "train", "W1"),
        ({"train": "W1", "position": 80}, "position", ""),
        ({"train": "W1", "location": "East", "observed": "25:00"}, "observed", "zone"),
        ({"train": "W1", "location": "East", "observed": "00:16"}, "observed", "24:16"),
        ({"train": "W1", "place": "East"}, "place", ""),
    ],
)
def test_a_bad_report_is_named_and_none_is_kept(planned, bad, field, fix):
    found = problem(planned.at("24:20").report(SLOW, SLOW, bad), 422)
    assert found["field"] == f"reports[2].{field}" and fix in found["fix"]
    assert planned.fire()["options"]["reports"] == []


def test_reports_need_a_day_that_has_begun(planned):
    for first_day in (None, "2031-03-05"):
        planned.change(first_day=first_day)
        assert "first_day" in problem(planned.report(SLOW), 409)["fix"]


def test_the_report_of_a_train_that_is_withdrawn_stops_no_firing(planned):
    planned.report({"train": "W1", "location": "East"})
    traffic = f"/v1/traffic/{planned.definition['request']['traffic_id']}"
    planned.client.put(traffic, json=request(E1="06:00")["traffic"])
    assert planned.fire()["options"]["reports"] == []


def test_reports_in_the_schedules_own_request_count_once_too(planned):
    listing = planned.definition["request"] | {"options": {"reports": [SLOW]}}
    wrong = listing | {"options": {"reports": [SLOW | {"train": "E9"}]}}
    assert problem(planned.change(request=wrong), 422)["field"] == "request.options.reports[0].train"
    planned.change(request=listing).raise_for_status()
    assert planned.at("06:25").fire()["options"]["reports"] == [SLOW | {"observed": "06:20:00"}]
    planned.at("06:40").change(name="renamed").raise_for_status()
    assert planned.fire()["options"]["reports"] == []


def test_a_put_that_only_repeats_its_reports_says_that_they_still_hold(planned):
    standing = {"train": "E1", "location": "West"}
    for time in ("06:20:00", "06:40:00"):
        planned.at(time).change(request=planned.definition["request"] | {"options": {"reports": [standing]}})
        assert planned.fire()["options"]["reports"] == [standing | {"observed": time}]


def test_a_schedule_stored_by_the_release_applies_its_reports_once(planned):
    definition = planned.definition | {"time_zone": "UTC", "name": None, "paused": False}
    definition["request"] = definition["request"] | {"options": {"reports": [SLOW]}}
    with planned.client.app.state.service.database.write() as connection:
        connection.execute(update(schedules).values(definition=definition, listed_reports=None))
    assert [len(planned.at(time).fire()["options"]["reports"]) for time in ("06:20", "06:40")] == [1, 0]
