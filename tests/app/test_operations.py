import http.server
import json
import re
import subprocess
import sys
import threading

import jsonschema
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from prometheus_client.parser import text_string_to_metric_families
from sqlalchemy import update

from app.apart import in_process
from app.render import render
from app.storage.database import SCHEMA, Database, now
from app.storage.tables import metadata, schedulers
from meetpass.studies import STUDIES
from tests.app.jobs import submit, tiny
from tests.servers import ROOT
from worker.scheduler import Recovery


@pytest.mark.parametrize("engine", ["sqlite", pytest.param("postgres", marks=pytest.mark.xdist_group("servers"))])
def test_the_migrations_make_the_tables(engine, tmp_path, request):
    url = f"sqlite:///{tmp_path}/db" if engine == "sqlite" else request.getfixturevalue(engine).new_database()
    database = Database(url.replace("postgresql:", "postgresql+psycopg:"))
    assert not database.migrated()
    database.migrate()
    assert database.migrated()
    with database.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
    assert ScriptDirectory(str(ROOT / "migrations")).get_current_head() == SCHEMA
    database.close()


def test_openapi_has_a_typed_request_result_and_example_for_each_kind(client):
    spec = client.get("/openapi.json").json()
    body = spec["paths"]["/v1/jobs"]["post"]["requestBody"]["content"]["application/json"]
    result = spec["paths"]["/v1/jobs/{job_id}/result"]["get"]["responses"]["200"]["content"]["application/json"]
    for typed in (body, result):
        assert set(typed["schema"]["discriminator"]["mapping"]) == set(STUDIES)
    validator = jsonschema.Draft202012Validator(body["schema"] | {"components": spec["components"]})
    for kind in STUDIES:
        validator.validate(body["examples"][kind]["value"])
        submit(client, body["examples"][kind]["value"])
    validator.validate({"kind": "dispatch", "corridor_id": "a", "traffic_id": "b", "previous_job_id": "c"})
    assert not validator.is_valid({"kind": "dispatch", "corridor": {}})
    assert not [name for name in spec["components"]["schemas"] if "__" in name], "two classes share a name"


def test_the_docs_need_no_internet(client):
    page = client.get("/docs").text
    assert "//" not in "".join(assets := re.findall(r'(?:src|href)="([^"]+)"', page))
    assert len(assets) >= 2 and all(client.get(asset).status_code == 200 for asset in assets)
    assert '"validatorUrl": null' in page


def test_the_api_loads_no_solver(tmp_path):
    heavy = "ortools", "numba", "altair", "scipy", "statsmodels", "vl_convert"
    script = f"""
import sys, app.cli, app.web.api, app.service, app.settings, worker.scheduler
app.web.api.create_app(app.service.Service(app.settings.Settings(data_dir={str(tmp_path)!r}))).openapi()
print([name for name in {heavy} if name in sys.modules])"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


def test_metrics_count_jobs_and_requests_by_route(client):
    client.get(f"/v1/jobs/{submit(client, tiny())}")
    families = text_string_to_metric_families(client.get("/metrics").text)
    samples = {(each.name, *sorted(each.labels.values())): each.value for family in families for each in family.samples}
    assert samples["meetpass_jobs", "dispatch", "queued"] == samples["meetpass_queue_length", "short"] == 1
    assert samples["meetpass_http_request_duration_seconds_count", "/v1/jobs/{job_id}", "200", "GET"] == 1
    assert (samples["meetpass_workers",], samples["meetpass_broker_up",]) == (0, 1)


def test_a_scheduler_that_goes_silent_shows_in_the_metrics(client):
    service = client.app.state.service
    Recovery(service).sweep()
    assert "meetpass_schedulers 1.0" in client.get("/metrics").text
    with service.database.write() as connection:
        connection.execute(update(schedulers).values(seen_at=now(connection, -21)))
    assert "meetpass_schedulers 0.0" in client.get("/metrics").text


def test_a_request_id_is_kept_if_it_is_plain(client):
    assert client.get("/healthz", headers={"X-Request-Id": "night-1"}).headers["X-Request-Id"] == "night-1"
    assert re.fullmatch(r"\w{32}", client.get("/healthz", headers={"X-Request-Id": '"a b"'}).headers["X-Request-Id"])


def test_drawing_fetches_nothing():
    asked = []

    class Recorder(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with http.server.HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        spec = {"mark": "point", "data": {"url": f"http://127.0.0.1:{server.server_port}/rows.json"}}
        # In another process, since drawing holds the lock that the recorder would need.
        with pytest.raises(RuntimeError, match="not allowed"):
            in_process(render, json.dumps(spec), "svg")
        server.shutdown()
    assert asked == []
