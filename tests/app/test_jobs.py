import json
import time
import xml.etree.ElementTree as ElementTree

import pytest

import meetpass
from app.storage import jobs
from meetpass.studies import STUDIES
from tests.app.jobs import endless, get, problem, small, stored, submit, tiny
from tests.support import example


def test_a_job_goes_from_queued_to_a_result(client, work):
    reply = client.post("/v1/jobs", json=tiny())
    url = reply.headers["Location"]
    assert (reply.status_code, reply.json()["status"], url) == (202, "queued", f"/v1/jobs/{reply.json()['id']}")
    assert "queued" in problem(client.get(f"{url}/result"), 409)["message"]
    problem(client.get(f"{url}/best"), 409)
    STUDIES["dispatch"].warm_up()
    work()
    job, result = client.get(url).json(), client.get(f"{url}/result").json()
    assert (job["status"], job["attempts"], result["status"]) == ("succeeded", 1, "optimal")
    assert job["progress"]["objective"] == job["outcome"]["objective"] == result["objective"] > 0
    assert client.get(f"{url}/progress").json()["points"][-1]["objective"] == result["objective"]
    assert client.get(f"{url}/request").json() == tiny()
    assert "string" in client.get(f"{url}/charts").json()["charts"]


def test_the_result_is_the_librarys(client, solved):
    request = example("meet-delay-table-6")
    assert client.get(f"/v1/jobs/{solved(request)}/result").json() == meetpass.solve(request)


def test_a_chart_comes_in_four_formats(client, solved):
    url = f"/v1/jobs/{solved(tiny())}/charts"
    assert "vega-lite" in client.get(f"{url}/string.json").json()["$schema"]
    assert client.get(f"{url}/string.png").content.startswith(b"\x89PNG")
    assert client.get(f"{url}/string.pdf").content.startswith(b"%PDF")
    svg = client.get(f"{url}/string.svg")
    assert "West" in "".join(ElementTree.fromstring(svg.text).itertext())
    assert "default-src 'none'" in svg.headers["content-security-policy"]
    assert "'string'" in problem(client.get(f"{url}/strung.svg"), 404)["fix"]
    assert problem(client.get(f"{url}/string.gif"), 422)["field"] == "format"


def changed(path, value):
    request = small()
    *parents, last = path
    place = request
    for step in parents:
        place = place[step]
    place[last] = value
    return request


@pytest.mark.parametrize(
    ("request_", "field"),
    [
        (changed(["kind"], "dispach"), "kind"),
        (changed(["solver", "time_limit"], 5), "solver.time_limit"),
        (changed(["traffic", "trains", 1, "origin"], "Nowhere"), "traffic.trains[1].origin"),
        (changed(["traffic", "trains", 1, "type"], "tram"), "traffic.trains[1].type"),
        (changed(["corridor", "locations", 2, "id"], "S20"), "corridor.locations[2].id"),
        (changed(["corridor", "locations", 2, "position"], 5), "corridor.locations[2].position"),
        (changed(["traffic", "train_types", 0, "max_speed"], 0), "traffic.train_types[0].max_speed"),
        (changed(["traffic", "train_types", 0, "max_speed"], float("nan")), "traffic.train_types[0].max_speed"),
        (changed(["traffic", "trains", 5, "latest_departure"], "00:00"), "traffic.trains[5].latest_departure"),
        (changed(["corridor", "name"], "half a pair \ud800"), "corridor.name"),
        (changed(["corridor_id"], "0" * 32), "corridor_id"),
        (changed(["previous_job_id"], "\x00"), "previous_job_id"),
        (changed(["previous_job_id"], 7), "previous_job_id"),
        (example("meet-delay-table-6") | {"corridor_id": "0" * 32}, "corridor_id"),
        ([], ""),
    ],
)
def test_bad_input_names_its_field_and_queues_nothing(client, request_, field):
    assert problem(client.post("/v1/jobs", content=json.dumps(request_)), 422)["field"] == field
    assert client.get("/v1/jobs").json()["items"] == []


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("", "empty"),
        ("null", ""),
        ('{"kind": "dispatch",\n}', "line 2"),
        ('{"solver": {"seed": 1, "seed": 2}}', "solver.seed: It is given twice"),
        ('{"a": [1, -Infinity]}', "a[1]: It is not a finite number"),
        ('{"a": ' + "9" * 5000 + "}", "digits"),
        ("[" * 33 + "]" * 33, "nesting"),
        ("[" * 100_000, "nesting"),
    ],
    ids=lambda value: value[:20],
)
def test_json_is_read_strictly(client, body, words):
    reply = client.post("/v1/jobs", content=body)
    problem(reply, 422)
    assert words in reply.json()["detail"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_body_may_come_from_windows_or_plain_curl(client, encoding):
    body = json.dumps(small("Tromsø"), ensure_ascii=False).encode(encoding)
    reply = client.post("/v1/jobs", content=body, headers={"Content-Type": "application/x-www-form-urlencoded"})
    assert reply.json()["name"].startswith("Tromsø")


def test_a_repeated_submit_gives_the_first_job(client):
    request, once = stored(client, small()), {"Idempotency-Key": "night-1"}
    first = submit(client, request, **once)
    client.delete(f"/v1/corridors/{request['corridor_id']}")
    assert submit(client, dict(reversed(request.items())), **once) == first
    assert problem(client.post("/v1/jobs", json=small(), headers=once), 422)["field"] == "Idempotency-Key"
    assert submit(client, small()) != submit(client, small())


def test_pages_hold_every_job_once_newest_first(client):
    ids = [submit(client, tiny()) for _ in range(5)]
    client.post(f"/v1/jobs/{ids[1]}/cancel")
    seen, query = [], {"limit": 2}
    while query.get("after", True):
        page = client.get("/v1/jobs", params=query).json()
        seen += [job["id"] for job in page["items"]]
        query["after"] = page["next"]
        submit(client, tiny())
    assert seen == ids[::-1]
    assert [job["id"] for job in client.get("/v1/jobs?status=cancelled&kind=dispatch").json()["items"]] == [ids[1]]
    assert client.get("/v1/jobs?kind=timetable").json() == {"items": [], "next": None}
    assert problem(client.get("/v1/jobs?after=x"), 422)["field"] == "after"


def test_wait_holds_the_reply_only_while_the_job_is_unfinished(client):
    job_id, started = submit(client, tiny()), time.monotonic()
    assert client.get(f"/v1/jobs/{job_id}?wait=0.3").json()["status"] == "queued"
    assert time.monotonic() - started >= 0.3
    client.post(f"/v1/jobs/{job_id}/cancel")
    assert client.get(f"/v1/jobs/{job_id}?wait=3600").json()["status"] == "cancelled"


def test_a_cancelled_job_never_runs_and_an_ended_one_stays(client, solved):
    job_id = submit(client, endless())
    problem(client.delete(f"/v1/jobs/{job_id}"), 409)
    assert client.post(f"/v1/jobs/{job_id}/cancel").json()["status"] == "cancelled"
    done = solved(tiny())
    assert get(client, job_id)["attempts"] == 0
    assert "cancelled" in problem(client.get(f"/v1/jobs/{job_id}/result"), 409)["message"]
    before = get(client, done)
    assert client.post(f"/v1/jobs/{done}/cancel").json() == before
    assert client.delete(f"/v1/jobs/{done}").status_code == 204
    problem(client.get(f"/v1/jobs/{done}/result"), 404)
    with client.app.state.service.database.read() as connection:
        assert jobs.result_of(connection, done) is None


def test_a_job_starts_from_an_earlier_one_and_keeps_its_own_copy(client, solved):
    waiting = submit(client, tiny())
    assert "queued" in problem(client.post("/v1/jobs", json=tiny() | {"previous_job_id": waiting}), 422)["message"]
    no_plan = solved(example("meet-delay-table-6"))
    assert "no plan" in problem(client.post("/v1/jobs", json=tiny() | {"previous_job_id": no_plan}), 422)["message"]
    plan = client.get(f"/v1/jobs/{waiting}/result").json()["timetable"]
    again = solved(tiny() | {"previous_job_id": waiting, "options": {"now": "06:30", "change_cost": 100}})
    client.delete(f"/v1/jobs/{waiting}")
    assert client.get(f"/v1/jobs/{again}/request").json()["previous"] == {"timetable": plan}
    assert client.get(f"/v1/jobs/{again}/result").json()["timetable"] == plan
    assert get(client, again)["sources"]["previous_job_id"] == waiting


def test_every_example_is_listed_and_accepted(client):
    entries = client.get("/v1/examples").json()["items"]
    assert {entry["kind"] for entry in entries} == set(STUDIES)
    for entry in entries:
        submit(client, client.get(f"/v1/examples/{entry['name']}").json())
    assert "dispatch-small" in problem(client.get("/v1/examples/dispatch-smal"), 404)["fix"]


def test_unknown_routes_and_methods_are_problem_documents(client):
    problem(client.get("/v1/job"), 404)
    problem(client.patch("/v1/jobs"), 405)
    problem(client.get("/v1/jobs/%00"), 404)
