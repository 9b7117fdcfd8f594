"""The wheel and the compose file."""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import httpx
import pytest

from tests.app.jobs import ended, submit, tiny
from tests.servers import MEETPASS, ROOT, Process, Stack, answers, environment, free_port, serve

BIN = Path(sys.executable).parent
SECRETS = {"POSTGRES_PASSWORD": "one", "REDIS_PASSWORD": "two"}


def test_the_wheel_serves_a_job_from_outside_the_checkout(tmp_path, monkeypatch):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    site = tmp_path / "site"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)
    # Lend it the checkout's compiled code, which is valid for sources of the same age: compiling takes a minute.
    for path in (ROOT / "meetpass").rglob("*"):
        twin = site / path.relative_to(ROOT)
        if path.suffix in (".nbi", ".nbc"):
            twin.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, twin)
        elif path.suffix == ".py" and twin.exists():
            shutil.copystat(path, twin)
    monkeypatch.setenv("PYTHONPATH", str(site))
    script = "import app, meetpass, worker; print(app.__file__, meetpass.__file__, worker.__file__)"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True).count(str(site)) == 3
    server = serve(tmp_path)
    try:
        with httpx.Client(base_url=server.url, timeout=60, trust_env=False) as client:
            job = ended(client, submit(client, client.get("/v1/examples/dispatch-small").json()))
            assert job["outcome"]["objective"] > 0
            assert client.get("/").status_code == client.get("/docs").status_code == 200
    finally:
        server.kill()


def compose_config(tmp_path, **variables):
    if not (BIN / "docker-compose").exists():
        pytest.skip("Docker Compose is not installed")
    shutil.copy(ROOT / "docker-compose.yml", tmp_path)  # away from the developer's .env
    command = [BIN / "docker-compose", "config", "--format", "json"]
    env = {"PATH": os.environ["PATH"], "HOME": str(tmp_path)} | variables
    return subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True, check=False)


def test_compose_has_no_default_secret_publishes_only_the_api_and_runs_as_no_root(tmp_path):
    for missing in SECRETS:
        refused = compose_config(tmp_path, **{name: value for name, value in SECRETS.items() if name != missing})
        assert missing in refused.stderr and not refused.stdout
    services = json.loads(compose_config(tmp_path, **SECRETS).stdout)["services"]
    assert set(services) == {"postgres", "redis", "migrate", "api", "worker", "scheduler"}
    assert [name for name, service in services.items() if service.get("ports")] == ["api"]
    assert all(service["user"] not in ("root", "0") for service in services.values())
    assert all(service["mem_limit"] and service["logging"]["options"]["max-size"] for service in services.values())
    assert [name for name, service in services.items() if "healthcheck" not in service] == ["migrate"]


def test_the_images_command_starts_with_no_data_and_prints_a_key_once(tmp_path):
    _, *command = json.loads((ROOT / "Dockerfile").read_text().rpartition("CMD")[2])
    # Like 0.0.0.0, this name is not taken for loopback and so needs a key, but it reaches only this machine.
    command[command.index("0.0.0.0")] = "127.1"
    printed, port = [], free_port()
    for _ in range(2):
        server = Process([*MEETPASS, *command], tmp_path, environment(data_dir=tmp_path / "data", port=port))
        try:
            server.wait_for(lambda server=server: "Loading the solvers" in server.log.read_text())
            printed.append(re.findall(r"^mp_\S+", server.log.read_text(), re.MULTILINE))
        finally:
            server.kill()
    assert [len(keys) for keys in printed] == [1, 0]


@pytest.mark.xdist_group("servers")
def test_composes_own_commands_run_a_job(tmp_path, postgres, redis):
    services = json.loads(compose_config(tmp_path, **SECRETS).stdout)["services"]
    stack = Stack(tmp_path, postgres, redis)
    # The commands and their settings are the file's. Only the addresses are ours.
    ours = environment(**stack.settings, host="127.0.0.1") | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}

    def start(name, command=None):
        stack.processes.append(
            Process(command or services[name]["command"], tmp_path, services[name]["environment"] | ours)
        )
        return stack.processes[-1]

    try:
        assert start("migrate").popen.wait() == 0
        keys = start("migrate", ["meetpass", "keys", "create", "portal"])
        assert keys.popen.wait() == 0
        stack.client.headers["Authorization"] = f"Bearer {keys.log.read_text().split()[-1]}"
        parts = [start(name) for name in ("api", "worker", "scheduler")]
        parts[0].wait_for(lambda: answers(f"{stack.url}/readyz"))
        assert ended(stack.client, submit(stack.client, tiny()))["status"] == "succeeded"
        checks = [start(name, services[name]["healthcheck"]["test"][1:]) for name in ("api", "worker", "scheduler")]
        assert [check.popen.wait() for check in checks] == [0, 0, 0]
        for part in parts:
            part.popen.terminate()
        assert [part.popen.wait(60) for part in parts] == [0, 0, 0]
        for part in parts:  # nothing but JSON is logged
            assert len(part.lines()) == len(part.log.read_text().splitlines()) > 0
    finally:
        stack.close()
