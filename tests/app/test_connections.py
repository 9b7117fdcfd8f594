"""How the parts reach the database and the broker."""

import logging
import subprocess
from contextlib import closing

import pytest

from app import logs
from app.commands.startup import open_part
from app.jobs.broker import Broker
from app.settings import Settings
from tests.app.jobs import get, submit, tiny
from tests.servers import PgBouncer, Redis, free_port

servers = pytest.mark.xdist_group("servers")


def reachable(url):
    with closing(Broker(Settings(broker_url=url))) as broker:
        return broker.lengths() is not None


@servers
def test_rediss_checks_the_certificate_unless_told_not_to(tmp_path, _servers_installed):
    key, certificate, port = tmp_path / "key.pem", tmp_path / "certificate.pem", free_port()
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    command += " -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*command.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    tls = ("--tls-port", str(port), "--tls-cert-file", certificate, "--tls-key-file", key, "--tls-auth-clients", "no")
    with closing(Redis(*tls)):
        url = f"rediss://127.0.0.1:{port}/0"
        assert not reachable(url)
        assert reachable(f"{url}?ssl_ca_certs={certificate}")
        assert not reachable(f"rediss://localhost:{port}/0?ssl_ca_certs={certificate}")  # not the name on it
        assert reachable(f"{url}?ssl_cert_reqs=none")
    with pytest.raises(ValueError, match="required, optional or none"):
        Settings(broker_url=f"{url}?ssl_cert_reqs=yes")


@servers
@pytest.mark.parametrize("name", ["CELERY_BROKER_URL", "CELERY_BROKER_WRITE_URL"])
def test_celerys_own_variables_do_not_override_ours(redis, monkeypatch, name):
    monkeypatch.setenv(name, "memory://")
    with closing(Broker(Settings(broker_url=redis.url, queue=name))) as broker:
        broker.notify("short")
    assert redis.client.llen(f"{name}:short") == 1


@servers
@pytest.mark.skipif(not PgBouncer.PROGRAM, reason="PgBouncer is not installed")
def test_it_works_through_pgbouncer(make_client, postgres):
    with closing(PgBouncer(postgres)) as bouncer:
        url = postgres.new_database().replace(f":{postgres.port}/", f":{bouncer.port}/")
        for client in (make_client(database_url=url), make_client(database_url=url)):
            # psycopg would prepare a statement at its fifth use.
            assert [get(client, submit(client, tiny()))["status"] for _ in range(7)] == ["queued"] * 7
            assert client.get("/readyz").status_code == 200


@pytest.mark.parametrize(
    ("given", "missing"),
    [([], None), (["database_url"], "BROKER"), (["broker_url"], "DATABASE"), (["database_url", "broker_url"], None)],
)
def test_a_part_says_where_it_looks_and_warns_of_one_url_alone(tmp_path, monkeypatch, caplog, given, missing):
    # Opening a part connects to nothing.
    urls = {"database_url": "postgresql://me:secret@db/trains?password=secret", "broker_url": "redis://:a@secret@mq/1"}
    monkeypatch.setattr(logs, "configure", lambda _: None)
    with caplog.at_level(logging.INFO, "app"):
        open_part(data_dir=tmp_path, **{name: urls[name] for name in given}).close()
    using, *warnings = caplog.records
    assert using.database.endswith("db/trains" if "database_url" in given else "meetpass.db")
    assert using.broker.endswith("mq/1" if "broker_url" in given else "broker.db")
    assert "secret" not in using.database + using.broker
    assert [each.message.split()[0] for each in warnings] == ([f"MEETPASS_{missing}_URL"] if missing else [])
