"""What a portal leans on: safe repeats, conditional writes, filters and plain HTTP manners."""

import re
from datetime import UTC, datetime

import httpx
import pytest

from app.errors import KINDS
from tests.app.jobs import get, problem, stored, submit, tiny
from tests.servers import ROOT


def body_for(client, path):
    if path == "/v1/schedules":
        return {"cron": "0 0 * * *", "request": stored(client, tiny())}
    return tiny()["corridor" if path == "/v1/corridors" else "traffic"]


@pytest.mark.parametrize("path", ["/v1/corridors", "/v1/traffic", "/v1/schedules"])
def test_a_repeated_post_stores_once_and_a_stale_put_changes_nothing(client, path):
    body, once = body_for(client, path), {"Idempotency-Key": "first"}
    problem(client.post(path, json=body | {"name": 5}, headers=once), 422)  # which does not use the key up
    first, second = (client.post(path, json=body, headers=once) for _ in range(2))
    assert (second.status_code, second.json(), second.headers["Location"]) == (
        201,
        first.json(),
        first.headers["Location"],
    )
    assert problem(client.post(path, json=body | {"name": "other"}, headers=once), 422)["field"] == "Idempotency-Key"
    assert len(client.get(path).json()["items"]) == 1

    url, seen = first.headers["Location"], {"If-Match": first.headers["ETag"]}
    assert client.get(url).headers["ETag"] == seen["If-Match"]
    changed = client.put(url, json=body | {"name": "mine"}, headers=seen).raise_for_status()
    problem(client.put(url, json=body | {"name": "theirs"}, headers=seen), 412)
    assert (client.get(url).json()["name"], client.get(url).headers["ETag"]) == ("mine", changed.headers["ETag"])
    for tags in (f'"old", W/{changed.headers["ETag"]}', "*"):
        assert client.put(url, json=body, headers={"If-Match": tags}).status_code == 200


def test_a_repeated_run_of_a_schedule_makes_one_job(client):
    url = client.post("/v1/schedules", json=body_for(client, "/v1/schedules")).headers["Location"]
    assert len({client.post(f"{url}/run", headers={"Idempotency-Key": "go"}).json()["id"] for _ in range(2)}) == 1


def found(client, **filters):
    return [job["id"] for job in client.get("/v1/jobs", params=filters).raise_for_status().json()["items"]]


def test_jobs_are_found_by_their_labels(client):
    labels = [{"line": "Tromsø: north", "by": "ann"}, {"line": "Tromsø: north"}, None]
    ids = [submit(client, tiny() | {"labels": each}) for each in labels]
    assert [get(client, job_id)["labels"] for job_id in ids] == [each or {} for each in labels]
    assert found(client, label="line:Tromsø: north") == ids[1::-1]
    assert found(client, label=["line:Tromsø: north", "by:ann"]) == ids[:1]
    assert found(client, label="by:bob") == []
    assert client.get(f"/v1/jobs/{ids[0]}/request").json() == tiny()
    assert problem(client.post("/v1/jobs", json=tiny() | {"labels": {"by": 5}}), 422)["field"] == "labels.by"
    problem(client.get("/v1/jobs?label=by"), 422)


def test_jobs_are_found_by_when_they_ended(client):
    first, second, _ = (submit(client, tiny()) for _ in range(3))
    client.post(f"/v1/jobs/{second}/cancel")
    since = datetime.now(UTC).isoformat()
    client.post(f"/v1/jobs/{first}/cancel")
    assert found(client, ended_since=since) == [first]
    assert found(client, ended_since="0001-01-01T00:00:00+05:00") == [second, first]
    assert problem(client.get("/v1/jobs?ended_since=2030-01-01T00:00"), 422)["field"] == "ended_since"


def test_each_kind_of_error_has_a_type_that_the_manual_lists(client):
    job = f"/v1/jobs/{submit(client, tiny())}"
    replies = [client.get(f"{job}/result"), client.get(f"{job}/best"), client.get(f"{job}x"), client.post("/v1/jobs")]
    kinds = ["job-not-ended", "no-result", "not-found", "bad-input"]
    assert [reply.json()["type"] for reply in replies] == [f"urn:meetpass:problem:{kind}" for kind in kinds]
    sources = "".join(path.read_text() for part in ("app", "worker") for path in (ROOT / part).rglob("*.py"))
    named = {*KINDS.values(), *re.findall(r'\bkind ?= ?"([a-z]+-[a-z-]+)"', sources)}
    manual = (ROOT / "docs" / "api.md").read_text()
    assert len(named) > len(KINDS) and [kind for kind in named if f"`{kind}`" not in manual] == []


def test_head_and_gzip(live_url):
    with httpx.Client(base_url=live_url, timeout=60, trust_env=False) as client:
        for path in ("/healthz", "/v1/jobs/none", "/v1/examples/dispatch-day"):
            head, whole = client.head(path), client.get(path)
            assert (head.status_code, head.content) == (whole.status_code, b"")
            assert head.headers["Content-Length"] == whole.headers["Content-Length"]
        assert whole.headers["Content-Encoding"] == "gzip" and whole.num_bytes_downloaded < len(whole.content) / 3
        assert "Content-Encoding" not in client.get(path, headers={"Accept-Encoding": "identity"}).headers


def test_every_reply_has_a_schema(client):
    paths = client.get("/openapi.json").json()["paths"]
    chart = paths["/v1/jobs/{job_id}/charts/{name}.{format}"]["get"]["responses"]["200"]["content"]
    assert chart["image/png"]["schema"] == {"type": "string", "format": "binary"}
    replies = [reply for path in paths.values() for each in path.values() for reply in each["responses"].values()]
    assert all("schema" in content for reply in replies for content in reply.get("content", {}).values())
