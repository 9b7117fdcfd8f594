import re
import sqlite3

import pytest

from app.commands.listen import check_address
from app.storage import keys
from meetpass.problems import BadInput
from tests.app.jobs import problem, submit, tiny

OPEN = {"/healthz", "/readyz"}
PORTAL = "https://portal.example"


def new_key(client, revoked=False, **options):
    with client.app.state.service.database.write() as connection:
        key_id, secret = keys.create(connection, "test", **options)
        if revoked:
            keys.revoke(connection, key_id)
    return {"Authorization": f"Bearer {secret}"}


def operations(client):
    paths = client.get("/openapi.json").json()["paths"]
    return [(method, re.sub(r"{\w+}", "x", path)) for path in paths for method in paths[path] if path not in OPEN]


def test_every_route_refuses_a_missing_wrong_or_revoked_key(client):
    revoked = new_key(client, revoked=True)  # the only key: revoking it must not open the service
    found = operations(client)
    assert len(found) > 30
    for method, path in found:
        for headers in ({}, revoked, {"Authorization": "Bearer mp_guess"}):
            reply = client.request(method, path, headers=headers)
            assert problem(reply, 401)["field"] == "Authorization"
            assert reply.headers["WWW-Authenticate"] == "Bearer"
    for path in (*OPEN, "/docs", "/openapi.json", "/"):
        assert client.get(path).status_code == 200


def test_a_key_works_until_it_is_revoked_and_is_stored_hashed(client, tmp_path):
    assert client.get("/v1/jobs").status_code == 200
    headers = new_key(client)
    problem(client.get("/v1/jobs"), 401)
    submit(client, tiny(), **headers)
    assert headers["Authorization"][-30:] not in "".join(sqlite3.connect(tmp_path / "data/meetpass.db").iterdump())
    with client.app.state.service.database.write() as connection:
        keys.revoke(connection, keys.listed(connection)[0].id)
    problem(client.get("/v1/jobs", headers=headers), 401)


def test_a_read_only_key_reads_and_changes_nothing(client):
    headers = new_key(client, read_only=True)
    for method, path in operations(client):
        assert (client.request(method, path, headers=headers).status_code == 403) == (method != "get"), path


def test_each_key_has_its_own_idempotency_keys_and_queue_limit(make_client):
    client = make_client(max_queued_jobs=1)
    one, other = (new_key(client) | {"Idempotency-Key": "same"} for _ in range(2))
    first = submit(client, tiny(), **one)
    assert submit(client, tiny(), **other) != first == submit(client, tiny(), **one)


@pytest.mark.parametrize(
    ("headers", "field"),
    [
        ({"Host": "rebound.example"}, "Host"),
        ({"Host": "localhost.rebound.example"}, "Host"),
        ({"Host": "rebound.example@localhost"}, "Host"),
        ({"Origin": PORTAL}, "Origin"),
        ({"Origin": "http://localhost:3000"}, "Origin"),
        ({"Origin": "null"}, "Origin"),
    ],
)
def test_with_no_keys_foreign_headers_are_refused(client, headers, field):
    assert problem(client.post("/v1/jobs", json=tiny(), headers=headers), 403)["field"] == field
    problem(client.get("/healthz", headers=headers), 403)
    assert client.get("/v1/jobs", headers=headers | new_key(client)).json()["items"] == []
    assert client.get("/healthz", headers=headers).status_code == 200


@pytest.mark.parametrize("host", ["localhost:8000", "127.0.0.1:8000", "[::1]:8000"])
def test_with_no_keys_its_own_page_is_let_in(client, host):
    assert client.get("/v1/jobs", headers={"Host": host, "Origin": f"http://{host}"}).status_code == 200


def test_with_no_keys_only_loopback_is_served(make_client):
    # An in-process client: the address is only a label on the request.
    client = make_client(peer="192.0.2.1", host="0.0.0.0")
    problem(client.get("/v1/jobs"), 403)
    with pytest.raises(BadInput, match="keys create"):
        check_address(client.app.state.service)
    headers = new_key(client)
    check_address(client.app.state.service)
    assert client.get("/v1/jobs", headers=headers).status_code == 200


def test_cors_origins_are_a_setting(make_client):
    client = make_client(cors_origins=f"{PORTAL}/, https://other.example")
    allowed = "access-control-allow-origin"
    assert client.get("/v1/jobs", headers={"Origin": PORTAL}).headers[allowed] == PORTAL
    new_key(client)
    asking = {
        "Access-Control-Request-Method": "POST",
        "Access-Control-Request-Headers": "authorization,idempotency-key",
    }
    assert client.options("/v1/jobs", headers=asking | {"Origin": PORTAL}).headers[allowed] == PORTAL
    assert allowed not in client.options("/v1/jobs", headers=asking | {"Origin": "https://third.example"}).headers
    refused = client.get("/v1/jobs", headers={"Origin": PORTAL})
    assert (refused.status_code, refused.headers[allowed]) == (401, PORTAL)


def test_a_star_does_not_open_a_service_with_no_keys_to_every_page(make_client):
    problem(make_client(cors_origins="*").get("/v1/jobs", headers={"Origin": PORTAL}), 403)
