"""The sweep, against workers that froze while they held a lock."""

import os
import struct
from types import SimpleNamespace

import pytest
from sqlalchemy import update

from app.storage import claims
from app.storage.database import OUTAGES
from app.storage.tables import jobs
from tests.app.jobs import get, submit, tiny
from tests.servers import until
from worker.scheduler import Recovery

pytestmark = pytest.mark.xdist_group("servers")


def send_half_a_statement(connection):
    """Its Parse message, without the Bind, Execute and Sync. Postgres now counts the session as active, not idle."""
    parse = b"\0SELECT 1\0\0\0"
    os.write(connection.connection.driver_connection.fileno(), b"P" + struct.pack("!I", len(parse) + 4) + parse)


def test_a_worker_frozen_in_mid_statement_or_between_two_loses_its_lock_and_its_job(make_client, postgres):
    url = postgres.new_database()
    client = make_client(database_url=url, lease_s=2, sweep_s=1)
    # With so long a lease, Postgres's own timeout frees neither.
    database = make_client(database_url=url, lease_s=600).app.state.service.database
    ids, recovery = [submit(client, tiny()) for _ in range(2)], Recovery(client.app.state.service)
    with database.write() as connection:
        taken = [claims.take(connection, "short", "frozen") for _ in ids]
    with pytest.raises(OUTAGES), database.write() as between, database.write() as halfway:
        for connection, job in zip((between, halfway), taken, strict=True):
            claims.renew(connection, job, {"stage": "frozen", "elapsed_s": 1}, None)
        send_half_a_statement(halfway)
        until(lambda: recovery.sweep() or all(get(client, job_id)["status"] == "queued" for job_id in ids), 30)
    assert [get(client, job_id)["progress"] for job_id in ids] == [None, None]


def test_leases_are_judged_only_after_a_whole_lease_of_steady_sweeps(client, monkeypatch):
    service, job_id, clock = client.app.state.service, submit(client, tiny()), [0]
    with service.database.write() as connection:
        long_ago = claims.take(connection, "short", "silent").started_at.replace(year=2000)
        connection.execute(update(jobs).values(heartbeat_at=long_ago))
    monkeypatch.setattr("worker.scheduler.time", SimpleNamespace(monotonic=lambda: clock[0]))
    recovery, statuses = Recovery(service), []
    for seconds in (0, 10, 40, 50, 60):  # the database stalls from 10 s to 40 s
        clock[0] = seconds
        recovery.sweep()
        statuses.append(get(client, job_id)["status"])
    assert statuses == ["running"] * 4 + ["queued"]
