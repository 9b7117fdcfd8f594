"""Large bodies and large exports cost the API's process little."""

import json
import re
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import httpx
import psutil
import pytest

from app.web.large_bodies import refuse_early
from meetpass.problems import BadInput
from meetpass.studies import STUDIES, parse_request
from tests.app.jobs import problem, tiny
from tests.servers import MEETPASS, Process, answers, environment, free_port

LIMIT = 32 * 2**20


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("large"), free_port()
    process = Process([*MEETPASS, "api"], folder, environment(data_dir=folder / "data", port=port))
    try:
        process.wait_for(lambda: answers(f"http://127.0.0.1:{port}/healthz"))
        with closing(httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=120, trust_env=False)) as client:
            yield client, psutil.Process(process.pid)
    finally:
        process.kill()


def peak_mb(process):
    return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1]) / 1024


def with_trains(item, size=LIMIT):
    request = tiny()
    request["traffic"]["trains"] = "HERE"
    count = (size - 5000) // (len(item) + 1)
    return json.dumps(request).replace('"HERE"', f"[{','.join([item] * count)}]").encode()


WRONG = {
    "numbers": lambda: with_trains("0"),
    "objects": lambda: with_trains("{}"),
    "lists": lambda: with_trains("[]"),
    "nested": lambda: with_trains(json.dumps({"stops": [{"x": 1}] * 500})),
    "sparse": lambda: with_trains(json.dumps({"id": 5, "stops": [{"location": 7, "dwell_min": "x" * 60}] * 20})),
    "within the bounds": lambda: with_trains(json.dumps({"stops": [0] * 500}), 2**20),
}


@pytest.mark.parametrize("name", WRONG)
def test_a_body_of_wrong_values_is_refused_in_little_memory(api, name):
    client, process = api
    with ThreadPoolExecutor(1) as pool:
        reply = pool.submit(client.post, "/v1/jobs", content=WRONG[name]())
        while not reply.done():
            assert client.get("/healthz").status_code == 200
            time.sleep(0.05)
    assert problem(reply.result(), 422)["field"].startswith("traffic.trains")
    assert peak_mb(process) < 300


def test_a_timetable_as_large_as_a_body_may_be_is_not_too_dense():
    calls = [{"location": f"S{n}", "arrival": "06:00:00", "departure": "06:00:00", "track": "main"} for n in range(20)]
    plan = json.dumps({"train": "F1", "calls": calls}, separators=(",", ":"))
    refuse_early(with_trains(plan), LIMIT, [])
    with pytest.raises(BadInput, match="too many values"):
        refuse_early(with_trains(plan), LIMIT / 2, [])


def test_a_large_valid_body_is_not_judged_by_its_start(client):
    request = tiny()
    train = request["traffic"]["trains"][0]
    # Each of the first trains waits for one that is listed far beyond the start.
    trains = [train | {"id": f"T{n}", "after": {"train": "last"}} for n in range(500)]
    request["traffic"]["trains"] = [*trains, train | {"id": "last"}]
    body = json.dumps(request["traffic"], indent=200)
    assert len(body) > 2 * 2**20 and client.post("/v1/traffic", content=body).status_code == 201


def test_validation_stops_at_the_first_hundred_faults():
    looked_at = []

    class Spy(dict):
        def keys(self):
            looked_at.append(self)
            return super().keys()

    request = tiny()
    request["traffic"]["trains"] = [Spy(request["traffic"]["trains"][0], id=n) for n in range(5000)]
    with pytest.raises(BadInput) as refusal:
        parse_request(request)
    assert [each.field for each in refusal.value.problems] == [f"traffic.trains[{n}].id" for n in range(100)]
    assert len(looked_at) == 100
    assert parse_request(tiny()).kind == "dispatch"


def unbounded(schema, place=""):
    if isinstance(schema, dict):
        is_mapping = isinstance(schema.get("additionalProperties"), dict)
        if (schema.get("type") == "array" or is_mapping) and not schema.keys() & {"maxItems", "maxProperties"}:
            yield place
    inside = schema.items() if isinstance(schema, dict) else enumerate(schema) if isinstance(schema, list) else ()
    for name, part in inside:
        yield from unbounded(part, f"{place}/{name}")


@pytest.mark.parametrize("kind", STUDIES)
def test_every_list_in_a_request_has_a_bound(kind):
    assert list(unbounded(STUDIES[kind].request.model_json_schema())) == []


def test_a_large_export_is_made_in_another_process(api):
    client, process = api
    traffic = tiny()["traffic"]
    traffic["trains"] = [traffic["trains"][0] | {"id": f"train {n}"} for n in range(3000)]
    before = process.cpu_times()
    workbook = client.post("/v1/exports/traffic.xlsx", json=traffic).raise_for_status().content
    after = process.cpu_times()
    assert workbook.startswith(b"PK") and after.user - before.user < (after.children_user - before.children_user) / 3
    traffic["trains"][7]["type"] = "tram"
    assert problem(client.post("/v1/exports/traffic.xlsx", json=traffic), 422)["field"] == "trains[7].type"
