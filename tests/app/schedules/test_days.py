"""From one day to the next."""

from tests.app.schedules.line import calls, request

DAY = 86_400


def trains(frozen):
    return {train["id"]: train["earliest_departure"][:5] for train in frozen["traffic"]["trains"]}


def test_a_new_first_day_forgets_yesterdays_plan_and_reports(live):
    live.create(request(E1="06:00")).at("05:00").fire()
    live.at("09:00").report({"train": "E1", "location": "West"})
    live.fire()
    assert calls(live.result(), "E1")[0]["departure"] >= "09:00"
    live.report({"train": "E1", "location": "West", "observed": "09:01"})
    assert live.at("34:00").fire()["options"]["now"] == "34:00:00"
    live.fire()
    live.change(first_day="2031-03-05")
    assert "day has been changed" in live.result()["warnings"][0]
    assert not live.fire().keys() & {"previous", "options"}
    assert calls(live.result(), "E1")[0]["departure"] == "06:00:00"
    assert live.fire()["options"]["now"] == "10:00:00"


def test_traffic_that_has_ended_is_pointed_out(live):
    live.create(request(E1="23:00")).at("05:00").fire()
    for time, ended in (("25:00", False), ("48:00", True)):
        live.at(time).fire()
        assert any("repeat_days" in warning for warning in live.result()["warnings"]) == ended


def test_now_does_not_run_backwards_when_a_machines_clock_does(live):
    live.create(request(E1="06:00")).fire()
    assert [live.at(time).fire()["options"]["now"] for time in ("06:10", "06:09")] == ["06:10:00"] * 2


def test_after_a_pause_it_starts_afresh_with_the_night_train_and_todays_turnarounds(live):
    daily = request(E1="06:00", W1="08:00", E2="23:30")
    daily["traffic"]["trains"][1]["after"] = {"train": "E1", "turnaround_min": 10}
    live.create(daily, repeat_days=1).at("12:00").fire()
    frozen = live.at("72:30").fire()
    assert trains(frozen) == {
        "E2@2031-03-06": "23:30",
        "E1@2031-03-07": "30:00",
        "W1@2031-03-07": "32:00",
        "E2@2031-03-07": "47:30",
    }
    assert frozen["traffic"]["trains"][2]["after"]["train"] == "E1@2031-03-07"
    assert "previous" not in frozen and live.job["sources"]["previous_job_id"] is None
    assert live.client.get(f"{live.url}/result").headers["X-Clock-Day"] == "2031-03-06"


def test_a_week_of_traffic_comes_again_after_a_week(live):
    live.create(request(E1="06:00", E2="150:00"), repeat_days=7)
    assert list(trains(live.at("100:00").fire())) == ["E1@2031-03-04", "E2@2031-03-04"]
    assert list(trains(live.at("169:00").fire())) == ["E1@2031-03-11", "E2@2031-03-11"]
