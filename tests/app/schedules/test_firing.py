import re
from datetime import UTC, date, datetime, timedelta
from email.utils import parsedate_to_datetime

import pytest
from sqlalchemy import update

from app.schedules.cron import next_firing, traffic_time
from app.schedules.firing import fire_next_due
from app.storage import claims
from app.storage.tables import jobs
from meetpass.studies import STUDIES, Study
from tests.app.jobs import get, problem, stored, tiny
from worker import scheduler

CHICAGO = "America/Chicago"


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


@pytest.fixture
def schedule(client):
    STUDIES["dispatch"].warm_up()
    definition = {"cron": "0 * * * *", "request": stored(client, tiny()) | {"options": {"change_cost": 1}}}
    reply = client.post("/v1/schedules", json=definition)
    assert reply.status_code == 201, reply.text
    return reply.headers["Location"], definition


def fire_on_time(client, url, late=timedelta()):
    """Sweep as if it were the schedule's next time. Gives the schedule afterwards."""
    service, time = client.app.state.service, datetime.fromisoformat(client.get(url).json()["next_fire_at"])
    with service.database.write() as connection:
        assert not fire_next_due(connection, service.settings, time - timedelta(seconds=1))
        assert fire_next_due(connection, service.settings, time + late)
        assert not fire_next_due(connection, service.settings, time + late)
    return client.get(url).json()


@pytest.mark.parametrize(
    ("cron", "start", "expected"),
    [
        ("30 2 * * *", "2027-03-13T00:00", ["2027-03-13T08:30", "2027-03-14T08:00", "2027-03-15T07:30"]),
        ("30 1 * * *", "2027-11-06T00:00", ["2027-11-06T06:30", "2027-11-07T06:30", "2027-11-08T07:30"]),
        ("30 1 * * *", "2027-11-07T07:10", ["2027-11-08T07:30"]),  # asked in the hour that comes twice
        ("0,30 2,3 * * *", "2027-03-14T00:00", ["2027-03-14T08:00", "2027-03-14T08:30", "2027-03-15T07:00"]),
        ("0 * * * *", "2027-11-07T05:30", ["2027-11-07T06:00", "2027-11-07T07:00", "2027-11-07T08:00"]),
    ],
)
def test_it_fires_once_when_the_clocks_change(cron, start, expected):
    time = utc(start)
    assert [time := next_firing(cron, CHICAGO, time) for _ in expected] == [utc(each) for each in expected]


def test_the_traffics_clock_is_the_wall_clock():
    assert traffic_time(utc("2027-03-15T06:30"), CHICAGO, date(2027, 3, 14)) == "25:30:00"
    assert traffic_time(utc("2027-03-14T05:30"), CHICAGO, date(2027, 3, 14)) is None


def test_the_traffics_clock_stands_still_while_the_wall_clock_goes_back():
    times = [utc("2027-11-07T06:30:20") + timedelta(minutes=20 * n) for n in range(7)]
    shown = [traffic_time(time, CHICAGO, date(2027, 11, 7)) for time in times]
    assert shown == ["01:30:20", "01:50:20", "02:00:00", "02:00:00", "02:00:00", "02:10:20", "02:30:20"]


def test_each_firing_takes_the_latest_revisions_and_the_last_plan(client, schedule, work):
    url, definition = schedule
    problem(client.get(f"{url}/result"), 409)
    first = fire_on_time(client, url)["last_job_id"]
    work()
    traffic = tiny()["traffic"]
    traffic["trains"].append(traffic["trains"][0] | {"id": "extra", "earliest_departure": "15:00"})
    client.put(f"/v1/traffic/{definition['request']['traffic_id']}", json=traffic)
    second = fire_on_time(client, url)["last_job_id"]
    assert client.get(f"{url}/result").headers["Content-Location"] == f"/v1/jobs/{first}/result"
    work()
    sources = get(client, second)["sources"]
    assert (sources["previous_job_id"], sources["traffic_revision"]) == (first, 2)
    assert "extra" in [plan["train"] for plan in client.get(f"{url}/result").json()["timetable"]]
    assert client.get(f"{url}/charts/string.json").json() == client.get(f"/v1/jobs/{second}/charts/string.json").json()


def test_a_first_day_gives_each_firing_its_time(client, schedule, work):
    url, definition = schedule
    client.post(f"{url}/run")
    work()
    day = client.put(url, json=definition | {"cron": "30 6 * * *"}).json()["next_fire_at"][:10]
    client.put(url, json=definition | {"cron": "30 6 * * *", "first_day": day})
    job_id = fire_on_time(client, url)["last_job_id"]
    assert client.get(f"/v1/jobs/{job_id}/request").json()["options"]["now"] == "06:30:00"


def test_firings_do_not_pile_up(client, schedule, work):
    url, _ = schedule
    first = fire_on_time(client, url, late=timedelta(days=3))  # the scheduler was down for 72 firings
    second = fire_on_time(client, url)
    problem(client.post(f"{url}/run"), 409)
    assert (second["last_job_id"], second["skipped"]) == (first["last_job_id"], 1)
    work()
    fire_on_time(client, url)
    assert len(client.get("/v1/jobs", params={"schedule_id": first["id"]}).json()["items"]) == 2


def test_documents_that_no_longer_fit_are_reported_and_it_fires_again_once_they_do(client, schedule):
    url, definition = schedule
    traffic, place = tiny()["traffic"], f"/v1/traffic/{definition['request']['traffic_id']}"
    traffic["trains"][0]["origin"] = "Elsewhere"
    client.put(place, json=traffic)
    failed = fire_on_time(client, url)
    assert failed["last_job_id"] is None
    assert failed["last_error"]["errors"][0]["field"] == "request.traffic.trains[0].origin"
    assert "meetpass_failing_schedules 1.0" in client.get("/metrics").text
    client.put(place, json=tiny()["traffic"])
    mended = fire_on_time(client, url)
    assert mended["last_job_id"] and mended["last_error"] is None


def test_a_failed_job_shows_in_the_schedule_its_result_and_the_metrics(client, schedule, work, monkeypatch):
    url, _ = schedule

    def after_a_run():
        client.post(f"{url}/run")
        work()
        metric = re.search(r"^meetpass_failing_schedules (\d)", client.get("/metrics").text, re.MULTILINE)[1]
        warnings = [each for each in client.get(f"{url}/result").json()["warnings"] if "firing failed" in each]
        return client.get(url).json()["last_error"], metric, warnings

    assert after_a_run() == (None, "0", [])
    with monkeypatch.context() as patch:
        patch.setattr(Study, "run", lambda *_: 1 / 0)
        error, metric, (warning,) = after_a_run()
    assert "ZeroDivisionError" in error["detail"] and error["detail"] in warning and metric == "1"
    assert after_a_run() == (None, "0", [])


def test_its_result_says_how_old_it_is(client, schedule, work, monkeypatch):
    url, _ = schedule
    made = datetime.fromisoformat(client.post(f"{url}/run").json()["created_at"])
    work()
    assert datetime.fromisoformat(client.get(url).json()["result_as_of"]) == made
    monkeypatch.setattr("app.schedules.cron.present", lambda: made + timedelta(hours=3))
    for reply in (client.get(f"{url}/charts/string.json"), result := client.get(f"{url}/result")):
        assert reply.headers["Age"] == "10800"
        assert parsedate_to_datetime(reply.headers["Last-Modified"]) == made.replace(microsecond=0)
    assert "overdue" in result.json()["warnings"][0]


def test_a_replan_has_a_lane_of_its_own(client, schedule):
    request = schedule[1]["request"] | {"solver": {"time_limit_s": 600}, "options": {}}
    study = client.post("/v1/jobs", json=request).json()["id"]
    client.put(schedule[0], json=schedule[1] | {"request": request})
    replan = client.post(f"{schedule[0]}/run").json()["id"]
    with client.app.state.service.database.write() as connection:
        assert [claims.take(connection, lane, "test").id for lane in ("replan", "long")] == [replan, study]


def test_it_can_be_paused_and_deleted_and_holds_its_documents(client, schedule):
    url, definition = schedule
    corridor = f"/v1/corridors/{definition['request']['corridor_id']}"
    assert client.put(url, json=definition | {"paused": True}).json()["next_fire_at"] is None
    assert client.put(url, json=definition).json()["next_fire_at"]
    assert client.get("/v1/schedules").json()["items"] == [client.get(url).json()]
    problem(client.delete(corridor), 409)
    assert client.delete(url).status_code == client.delete(corridor).status_code == 204
    problem(client.get(url), 404)


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"cron": "61 * * * *"}, "cron"),
        ({"cron": "* * * * * *"}, "cron"),
        ({"cron": "0 0 30 2 *"}, "cron"),
        ({"time_zone": "Chicago"}, "time_zone"),
        ({"first_day": "tomorrow"}, "first_day"),
        ({"first_day": "1927-01-01"}, "first_day"),
        ({"repeat_days": 1}, "first_day"),
        ({"request": tiny()}, "request.corridor"),
        ({"request": {"kind": "dispatch", "corridor_id": "gone"}}, "request.corridor_id"),
        ({"request": 5}, "request"),
    ],
)
def test_a_bad_schedule_names_its_field(client, schedule, change, field):
    assert problem(client.post("/v1/schedules", json=schedule[1] | change), 422)["field"] == field


def test_retention_deletes_old_jobs_but_not_a_schedules_latest(make_client, client, schedule, solved, work):
    url, _ = schedule
    for _ in range(2):
        latest = client.post(f"{url}/run").json()["id"]
        work()
    solved(tiny())
    with client.app.state.service.database.write() as connection:
        connection.execute(update(jobs).values(finished_at=datetime.now(UTC) - timedelta(days=91)))
    recent = solved(tiny())
    queued = client.post("/v1/jobs", json=tiny()).json()["id"]
    scheduler.tidy(make_client(retention_days=0).app.state.service)
    assert len(client.get("/v1/jobs").json()["items"]) == 5
    scheduler.tidy(client.app.state.service)
    assert [job["id"] for job in client.get("/v1/jobs").json()["items"]] == [queued, recent, latest]
    assert client.get(f"{url}/result").json()["status"] == "optimal"
