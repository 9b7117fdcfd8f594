from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import update

from app.service import Service
from app.storage import tables
from tests.app.jobs import get, problem, small, stored, submit, tiny
from worker import scheduler


@pytest.mark.parametrize(("field", "path"), [("corridor", "/v1/corridors"), ("traffic", "/v1/traffic")])
def test_a_document_is_stored_revised_listed_and_deleted(client, field, path):
    first = small()[field]
    second = first | {"name": "'; DROP TABLE documents; --"}
    reply = client.post(path, json=first)
    url = reply.headers["Location"]
    assert (reply.status_code, url) == (201, f"{path}/{reply.json()['id']}")
    assert problem(client.put(url, json=first | {"units": "furlongs"}), 422)["field"] == "units"
    assert client.put(url, json=second).json()["revision"] == 2
    assert client.get(url).json()["document"] == second
    assert client.get(f"{url}?revision=1").json()["document"] == first
    problem(client.get(f"{url}?revision=3"), 404)
    assert [(item["name"], item["revision"]) for item in client.get(path).json()["items"]] == [(second["name"], 2)]
    assert client.delete(url).status_code == 204
    for reply in (client.get(url), client.put(url, json=first), client.delete(url)):
        problem(reply, 404)


def test_a_corridors_id_names_no_traffic(client):
    request = stored(client, small())
    problem(client.get(f"/v1/traffic/{request['corridor_id']}"), 404)
    swapped = request | {"traffic_id": request["corridor_id"]}
    assert problem(client.post("/v1/jobs", json=swapped), 422)["field"] == "traffic_id"


def test_changing_or_deleting_a_corridor_leaves_jobs_whole(client, solved, work):
    request = stored(client, tiny())
    url = f"/v1/corridors/{request['corridor_id']}"
    done, queued = solved(request), submit(client, request)
    result = client.get(f"/v1/jobs/{done}/result").json()
    client.put(url, json=tiny()["corridor"] | {"rules": {"headway_min": 30}})
    later = submit(client, request)
    client.delete(url)
    work()
    assert client.get(f"/v1/jobs/{done}/result").json() == result
    assert client.get(f"/v1/jobs/{done}/request").json() == client.get(f"/v1/jobs/{queued}/request").json() == tiny()
    assert (
        get(client, queued)["outcome"]["objective"] == result["objective"] < get(client, later)["outcome"]["objective"]
    )
    assert [get(client, job)["sources"]["corridor_revision"] for job in (queued, later)] == [1, 2]


@pytest.fixture
def revised(client):
    """The address of a corridor with three revisions."""
    url = client.post("/v1/corridors", json=tiny()["corridor"]).headers["Location"]
    for _ in range(2):
        client.put(url, json=tiny()["corridor"])
    return url


def revisions(client, url):
    return [n for n in (1, 2, 3) if client.get(url, params={"revision": n}).status_code == 200]


def test_deleting_a_revision_removes_that_one_or_nothing(client, revised):
    for query, status in (("revision=3", 409), ("revision=4", 404), ("revision=", 422), ("rev=1", 422)):
        problem(client.delete(f"{revised}?{query}"), status)
    assert revisions(client, revised) == [1, 2, 3]
    assert client.delete(f"{revised}?revision=1").status_code == 204
    assert revisions(client, revised) == [2, 3]


def test_revisions_expire_some_days_after_they_were_replaced_if_that_is_set(client, revised):
    for old, days, left in (([1], 30, [1, 2, 3]), ([2], 0, [1, 2, 3]), ([2], 30, [2, 3]), ([3], 30, [3])):
        with client.app.state.service.database.write() as connection:
            aged = update(tables.revisions).where(tables.revisions.c.revision.in_(old))
            connection.execute(aged.values(created_at=datetime.now(UTC) - timedelta(days=31)))
        scheduler.tidy(Service(client.app.state.service.settings.model_copy(update={"revision_days": days})))
        assert revisions(client, revised) == left
