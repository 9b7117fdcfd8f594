import json

import pytest

from app.jobs.submission import lane_of
from app.settings import Settings
from meetpass.studies import parse_request
from tests.app.jobs import problem, small, submit, tiny
from tests.support import example


@pytest.mark.parametrize("path", ["/v1/jobs", "/v1/corridors", "/v1/imports/corridor"])
def test_body_size(make_client, path):
    client, body = make_client(max_body_mb=0.01), b" " * 11_000
    assert "0.01 MB" in problem(client.post(path, content=body), 413)["message"]
    assert "0.01 MB" in problem(client.post(path, content=iter([body])), 413)["message"]  # with no Content-Length
    assert client.post("/v1/jobs", content=json.dumps(tiny()).ljust(10_000)).status_code == 202


def test_queued_jobs(make_client):
    client = make_client(max_queued_jobs=2)
    first, _ = submit(client, tiny()), submit(client, tiny())
    reply = client.post("/v1/jobs", json=tiny())
    assert "2 queued jobs" in problem(reply, 429)["message"] and reply.headers["Retry-After"]
    client.post(f"/v1/jobs/{first}/cancel")
    submit(client, tiny())


def test_time_limit(make_client):
    client = make_client(max_time_limit_s=100)
    submit(client, small(time_limit_s=100))
    assert problem(client.post("/v1/jobs", json=small(time_limit_s=101)), 422)["field"] == "solver.time_limit_s"


@pytest.mark.parametrize(
    ("name", "document", "field", "limit"),
    [
        ("dispatch-small", "corridor", "locations", 500),
        ("dispatch-small", "traffic", "trains", 20_000),
        ("opsm-scenario-3", "options", "budgets", 50),
    ],
)
def test_sizes(client, name, document, field, limit):
    request = example(name)
    request[document][field] = request[document].get(field, [1e6])[:1] * (limit + 1)
    found = problem(client.post("/v1/jobs", json=request), 422)
    assert found["field"] == f"{document}.{field}" and str(limit) in found["fix"]


@pytest.mark.parametrize(
    ("name", "seconds", "lane"),
    [
        ("dispatch-small", 10, "short"),
        ("dispatch-small", 11, "long"),
        ("meet-delay-table-6", 60, "short"),
        ("simulation-sparse-sidings", 60, "short"),
        ("simulation-sparse-sidings", 600, "long"),
    ],
)
def test_lanes(name, seconds, lane):
    assert lane_of(Settings(), parse_request(example(name) | {"solver": {"time_limit_s": seconds}})) == lane
