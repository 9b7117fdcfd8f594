"""Fixtures for anything that talks to the service."""

import os
from contextlib import ExitStack

import pytest

from tests import servers


@pytest.fixture(scope="session", autouse=True)
def _no_settings_from_outside():
    """A developer's own MEETPASS_DATABASE_URL must never be tested on."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("MEETPASS_")]:
            patch.delenv(name)
        yield


@pytest.fixture
def make_client(tmp_path):
    """Makes in-process API clients with the given settings, all on this test's SQLite files."""
    from fastapi.testclient import TestClient

    from app.service import Service
    from app.settings import Settings
    from app.web.api import create_app

    with ExitStack() as stack:

        def make(peer="127.0.0.1", **settings):
            service = Service(Settings(data_dir=tmp_path / "data", **{"retry_s": 0} | settings))
            stack.callback(service.close)
            service.database.migrate()
            service.broker.prepare()
            return stack.enter_context(TestClient(create_app(service), "http://localhost", client=(peer, 50_000)))

        yield make


@pytest.fixture
def client(make_client):
    """An in-process API with no keys. Its jobs stay queued until `work` or `solved` runs them."""
    return make_client()


@pytest.fixture
def work(client):
    """Runs every queued job of `client` in this process, through the worker's own code."""
    from app.storage import claims, jobs
    from worker.slot import Slot

    service = client.app.state.service

    def run():
        while True:
            with service.database.write() as connection:
                lanes = list(jobs.queues(connection))
                job = lanes and claims.take(connection, lanes[0], "test")
            if not job:
                return
            Slot(service, job.lane).work(job)

    return run


@pytest.fixture
def solved(client, work):
    """Submits a request to `client`, runs it, and gives the job's id."""
    from meetpass.studies import STUDIES

    def solve(request):
        reply = client.post("/v1/jobs", json=request)
        assert reply.status_code == 202, reply.text
        STUDIES[request["kind"]].warm_up()
        work()
        job = client.get(reply.headers["Location"]).json()
        assert job["status"] == "succeeded", job
        return job["id"]

    return solve


@pytest.fixture(scope="session")
def live_url(tmp_path_factory):
    """The base URL of one real `meetpass serve` with no keys, which the whole run shares."""
    process = servers.serve(tmp_path_factory.mktemp("live"))
    yield process.url
    process.kill()


@pytest.fixture(scope="session")
def _servers_installed():
    if not servers.have_servers():
        pytest.skip("Postgres and Redis are not installed")


@pytest.fixture(scope="session")
def postgres(_servers_installed):
    server = servers.Postgres()
    yield server
    server.close()


@pytest.fixture(scope="session")
def redis(_servers_installed):
    server = servers.Redis()
    yield server
    server.close()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _no_skips_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _no_skips_in_ci((yield))


def _no_skips_in_ci(report):
    """.ci/run installs everything, so there a skip is a failure, unless it is for the absent ../shared."""
    strict = os.environ.get("FORBID_SKIPS") and report.skipped and not hasattr(report, "wasxfail")
    if strict and "../shared" not in str(report.longrepr[2]):
        report.outcome, report.longrepr = "failed", f"CI may not skip this test. {report.longrepr[2]}"
    return report
