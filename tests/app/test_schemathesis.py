"""Generated requests against every route, on Postgres: no 5xx, and no reply that breaks the OpenAPI document."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.app.jobs import ended, stored, submit, tiny
from tests.servers import Stack
from tests.worker import launcher

CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
]
# For a thorough run: SCHEMATHESIS_FLAGS="--max-examples 100 --phases examples,coverage,fuzzing,stateful"
FLAGS = os.environ.get("SCHEMATHESIS_FLAGS", "--max-examples 5 --phases examples,fuzzing").split()


@pytest.mark.xdist_group("servers")
def test_schemathesis_finds_nothing(tmp_path, postgres, redis):
    stack = Stack(tmp_path, postgres, redis, launcher.COMMAND)
    try:
        stack.migrate()
        stack.api()
        (worker,) = stack.workers()
        request = stored(stack.client, tiny())
        schedule = stack.client.post("/v1/schedules", json={"cron": "0 0 * * *", "request": request}).json()["id"]
        ended(stack.client, stack.client.post(f"/v1/schedules/{schedule}/run").json()["id"])
        ended(stack.client, job_id := submit(stack.client, request))
        worker.kill()  # what is generated need only be accepted or refused
        # Real ids, or nearly every reply would be a 404. Deleting them is left to the end.
        ids = {"corridors": request["corridor_id"], "traffic": request["traffic_id"], "schedules": schedule}
        config = f'[parameters]\n"path.job_id" = "{job_id}"\n"query.wait" = 0\n'
        for name, real in ids.items():
            config += f'[[operations]]\ninclude-path-regex = "^/v1/{name}/"\nparameters = {{ "path.id" = "{real}" }}\n'
        (tmp_path / "schemathesis.toml").write_text(config)
        command = [Path(sys.executable).parent / "schemathesis", "run", f"{stack.url}/openapi.json", *FLAGS]
        command += ["--checks", ",".join(CHECKS), "--seed", "1", "--suppress-health-check", "all"]
        for methods in ("--exclude-method", "--include-method"):
            done = subprocess.run(
                [*command, methods, "DELETE"], cwd=tmp_path, capture_output=True, text=True, check=False
            )
            assert done.returncode == 0, done.stdout + done.stderr
            print(done.stdout)
    finally:
        stack.close()
