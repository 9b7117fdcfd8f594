"""Requests and waits that the service's tests share."""

from tests.servers import until
from tests.support import example


def small(fault=None, **solver):
    request = example("dispatch-small")
    request["corridor"]["name"] = fault or request["corridor"]["name"]
    request["solver"] |= solver
    return request


def tiny():
    """Two trains that must meet: solved at once."""
    request = small()
    trains = request["traffic"]["trains"]
    pair = [next(train for train in trains if train["origin"] == end) for end in ("West", "East")]
    request["traffic"]["trains"] = [train | {"earliest_departure": "06:00"} for train in pair]
    return request


def endless(seconds=600):
    """No optimum of this is proven in minutes, so it runs until it is stopped."""
    return example("dispatch-day") | {"solver": {"time_limit_s": seconds}}


def submit(client, request, **headers):
    reply = client.post("/v1/jobs", json=request, headers=headers)
    assert reply.status_code == 202, reply.text
    return reply.json()["id"]


def get(client, job_id):
    return client.get(f"/v1/jobs/{job_id}").json()


def when(client, job_id, condition, seconds=60):
    return until(lambda: (job := get(client, job_id)).get("id") and condition(job) and job, seconds)


def ended(client, job_id):
    return when(client, job_id, lambda job: job["finished_at"], 120)


def with_plan(client, job_id):
    """Running, with a best plan saved."""
    return when(client, job_id, lambda job: job["status"] == "running" and job["outcome"])


def stored(client, request):
    """The request with its corridor and traffic stored, and named by id."""
    ids = {
        "corridor_id": client.post("/v1/corridors", json=request["corridor"]).json()["id"],
        "traffic_id": client.post("/v1/traffic", json=request["traffic"]).json()["id"],
    }
    return {name: value for name, value in request.items() if name not in ("corridor", "traffic")} | ids


def problem(reply, status):
    """The first field problem of a reply that must be a problem document with that status."""
    assert reply.status_code == status, reply.text
    assert reply.headers["content-type"] == "application/problem+json"
    body = reply.json()
    assert body["status"] == status and body["title"] and body["detail"]
    assert all(each["message"] and each["fix"] for each in body["errors"])
    return body["errors"][0]
