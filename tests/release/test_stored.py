"""What users stored with the release opens, whole, and its unfinished work goes on."""

from datetime import UTC, datetime

import psycopg
import pytest
from sqlalchemy import update

import meetpass
from app.schedules.firing import fire_next_due
from app.storage import batches, claims, tables
from meetpass.studies import STUDIES, parse_request
from tests.app.jobs import get, submit
from tests.release.record import request
from tests.release.support import frozen
from worker.sharing import help_out


@pytest.fixture(params=["sqlite", pytest.param("postgres", marks=pytest.mark.xdist_group("servers"))])
def engine(request):
    return request.param


@pytest.fixture
def client(engine, make_client, tmp_path, request):
    """Today's service, on the release's database."""
    if engine == "sqlite":
        (tmp_path / "data").mkdir()
        (tmp_path / "data" / "meetpass.db").write_bytes(frozen("meetpass.db"))
        client = make_client()
    else:
        with psycopg.connect(url := request.getfixturevalue("postgres").new_database()) as connection:
            connection.execute(frozen("postgres.sql"))
        client = make_client(database_url=url)
    client.headers["Authorization"] = "Bearer mp_portal"
    return client


def as_known(now, then):
    """A reply without the fields that have been added since."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {name: as_known(value, then[name]) for name, value in now.items() if name in then}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(as_known, now, then))
    return now


def listed(client, path, **filters):
    return client.get(path, params=filters).json()["items"]


def test_everything_reads_as_it_did(client, engine):
    for url, then in frozen("replies.json")[engine].items():
        assert as_known(client.get(url).json(), then) == then, url
    statuses = [
        client.delete("/v1/jobs/none", headers={"Authorization": f"Bearer mp_{name}"}).status_code
        for name in ("portal", "wallboard", "revoked")
    ]
    assert statuses == [404, 403, 401]


def test_requests_and_results_of_every_kind_fit_todays_schemas(client):
    ended = listed(client, "/v1/jobs", status="succeeded")
    assert len({job["kind"] for job in ended}) == 10
    for job in ended:
        url = f"/v1/jobs/{job['id']}"
        parse_request(client.get(f"{url}/request").json())
        assert STUDIES[job["kind"]].result.model_validate(client.get(f"{url}/result").json()).answered
        assert client.get(f"{url}/tables/summary.csv").status_code == 200
        assert submit(client, request(job["kind"]), **{"Idempotency-Key": job["kind"]}) in [job["id"] for job in ended]


def test_queued_and_running_jobs_end_and_schedules_fire(client, work, caplog):
    service = client.app.state.service
    (queued,), (running,) = (listed(client, "/v1/jobs", status=status) for status in ("queued", "running"))
    nightly = next(each for each in listed(client, "/v1/schedules") if each["name"] == "nightly")
    # Its open batches are for other code, which a helper must not answer with its own.
    help_out(service, 1)
    with service.database.write() as connection:
        assert batches.count_open(connection) > 1 and not caplog.records
        (lost,) = claims.expired(connection, -1e10)
        claims.release(connection, lost, "its worker stopped answering", 3)
        connection.execute(update(tables.jobs).values(time_limit_s=600))  # so that a slow machine cuts nothing short
        assert fire_next_due(connection, service.settings, datetime(2098, 1, 1, tzinfo=UTC))
    for kind in ("dispatch", "simulation"):
        STUDIES[kind].warm_up()
    work()
    assert get(client, queued["id"])["outcome"]["status"] == "optimal"
    url = f"/v1/jobs/{running['id']}"
    unhurried = client.get(f"{url}/request").json() | {"solver": {"time_limit_s": 600}}
    assert client.get(f"{url}/result").json() == meetpass.solve(unhurried)
    fired = get(client, client.get(f"/v1/schedules/{nightly['id']}").json()["last_job_id"])
    assert (fired["status"], fired["sources"]["previous_job_id"]) == ("succeeded", nightly["result_job_id"])


@pytest.mark.parametrize("engine", ["sqlite"])
def test_its_plans_can_be_followed_up_and_compared(client):
    charted = [job for job in listed(client, "/v1/jobs", status="succeeded") if "string" in job["outcome"]["charts"]]
    assert len({job["kind"] for job in charted}) == 5
    for job in charted:
        path = f"/v1/jobs/{job['id']}"
        assert client.get(f"{path}/charts/string.json?beside={charted[0]['id']}").json()["datasets"]["trains"]
        assert client.get(f"{path}/request?defaults=true").json()["corridor"]["closures"] == []
        assert client.get(f"{path}/as-built").status_code == (409 if job["kind"] == "simulation" else 200)
        assert client.patch(path, json={"labels": {"title": "Old"}}).json()["labels"] == {"title": "Old"}
