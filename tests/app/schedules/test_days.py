"""From one day to the next."""

from datetime import date
from itertools import pairwise

from meetpass.railway.clock import clock, seconds
from tests.app.schedules.line import PLACES, calls, request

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


def on_one_clock(result, midnight_s):
    """Each train's calls as (location, arrival, departure, track), in seconds from the first day's midnight."""

    def when(text):
        return text and seconds(text) + midnight_s

    return {
        plan["train"]: [
            (at["location"], when(at["arrival"]), when(at["departure"]), at["track"]) for at in plan["calls"]
        ]
        for plan in result["timetable"]
    }


def whereabouts(run, time_s):
    """Where a train is that keeps to these calls: at a location, or at a position. None if it is not on the line."""
    for (here, came, leaves, track), (there, arrives, *_) in pairwise(run):
        if came and came < time_s < leaves:
            return {"location": here, "arrival": clock(came % DAY), "track": track}
        if leaves < time_s < arrives:
            share = (time_s - leaves) / (arrives - leaves)
            return {"position": PLACES[here] + share * (PLACES[there] - PLACES[here])}
    return None


def agrees(report, run, observed_s):
    if "position" in report:
        return abs(whereabouts(run, observed_s)["position"] - report["position"]) < 0.02
    _, came, leaves, track = next(call for call in run if call[0] == report["location"])
    as_reported = "arrival" not in report or (clock(came % DAY), track) == (report["arrival"], report["track"])
    return as_reported and leaves >= observed_s


def test_a_whole_day_with_late_trains_a_closure_and_midnight(live):
    """Trains keep to the latest plan, but for three that are held at their origin. A portal reports them all."""
    times = {"E1": "06:00", "W1": "06:10", "E2": "09:00", "W2": "09:20", "E3": "13:00", "W3": "13:30"}
    daily = request(**times, E4="18:00", W4="18:10", E5="23:20", W5="23:40", E0="00:20")
    held_until = {"W1@2031-03-04": "07:00", "E4@2031-03-04": "19:30", "W5@2031-03-04": "24:30"}
    closure = {"from": "Ash", "to": "Birch", "start": "13:15", "end": "14:45"}
    live.create(daily | {"options": {"change_cost": 5}}, repeat_days=1).fire()
    plan, history, bases = on_one_clock(live.result(), 0), {}, []
    for now_s in range(1800, 31 * 3600, 1800):
        if now_s == 12 * 3600:
            corridor = f"/v1/corridors/{live.definition['request']['corridor_id']}"
            live.client.put(corridor, json=daily["corridor"] | {"closures": [closure]}).raise_for_status()
        observed_s, reports = now_s - 200, {}
        for train, run in plan.items():
            if run[0][2] < now_s <= seconds(held_until.get(train, "00:00")):
                reports[train] = {"location": run[0][0]}, now_s
            elif where := whereabouts(run, observed_s):
                reports[train] = where | {"observed": clock(observed_s % DAY)}, observed_s
        # The portal knows trains by their bare names, and times by the clock on the wall.
        sent = [report | {"train": train.partition("@")[0]} for train, (report, _) in reports.items()]
        receipt = live.at(clock(now_s)).report(*sent).raise_for_status().json()
        assert [each["train"] for each in receipt["reports"]] == list(reports)

        frozen, result = live.fire(), live.result()
        bases.append(midnight_s := (date.fromisoformat(live.job["sources"]["day"]) - date(2031, 3, 4)).days * DAY)
        assert result["status"] == "optimal" and midnight_s + seconds(frozen["options"]["now"]) == now_s
        documents = {name: frozen[name] for name in ("corridor", "traffic")}
        check = documents | {"timetable": result["timetable"], "options": {"now": frozen["options"]["now"]}}
        assert live.client.post("/v1/checks", json=check).json()["conflicts"] == []
        before, plan = plan, on_one_clock(result, midnight_s)
        for train, (report, seen_s) in reports.items():
            assert agrees(report, plan[train], seen_s), (clock(now_s), train, report, plan[train])
        for train, run in before.items():
            if train not in plan:
                assert run[-1][1] < now_s, f"{train} was dropped while it ran"
            elif run[-1][1] < observed_s:
                assert plan[train] == run, f"the past of {train} was changed"
        history |= plan

    assert bases == sorted(bases) and set(bases) == {0, DAY} and len(history) == 22
    assert all(history[train][0][2] >= seconds(time) for train, time in held_until.items())
    assert history["E0@2031-03-05"][0][2] < DAY + 2 * 3600 and history["W1@2031-03-05"][0][2] < DAY + 7 * 3600
    for train in ("E3@2031-03-04", "W3@2031-03-04"):
        enters, leaves = history[train][1][2], history[train][2][1]
        assert leaves <= seconds(closure["start"]) or enters >= seconds(closure["end"])
