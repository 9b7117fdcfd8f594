"""The command line and the embedded default, as real processes."""

import json
import os
import re
import signal
import socket
import subprocess

import httpx
import pytest

import meetpass
from app import warm
from tests.app.jobs import ended, endless, small, submit, tiny, when, with_plan
from tests.servers import MEETPASS, Process, alive, environment, free_port, serve, until


def meetpass_command(folder, *arguments, **settings):
    env = environment(**{"data_dir": folder / "data"} | settings)
    return subprocess.run([*MEETPASS, *arguments], cwd=folder, env=env, capture_output=True, text=True, check=False)


def run(folder, request, *arguments, encoding="utf-8"):
    (folder / "request.json").write_text(json.dumps(request), encoding=encoding)
    return meetpass_command(folder, "run", "request.json", *arguments)


def test_run_prints_the_result_and_writes_charts_and_tables(tmp_path):
    done = run(tmp_path, tiny(), "--out", "out/deep", encoding="utf-16")
    assert done.returncode == 0 and "optimal" in done.stderr
    out, result = tmp_path / "out/deep", json.loads(done.stdout)
    assert result == json.loads((out / "result.json").read_text())
    assert result["objective"] == meetpass.solve(tiny())["objective"]
    assert {"string.svg", "string.png", "string.pdf", "tables.xlsx"} <= {path.name for path in out.iterdir()}
    assert not (tmp_path / "data").exists()


def test_run_exits_with_1_when_there_is_no_plan(tmp_path):
    request = tiny()
    for kind in request["traffic"]["train_types"]:
        kind["length"] = 20_000
    for train in request["traffic"]["trains"]:
        train["latest_departure"] = "06:00"
    done = run(tmp_path, request)
    assert (done.returncode, json.loads(done.stdout)["status"]) == (1, "infeasible")


def test_bad_input_exits_with_2_and_names_the_fix(tmp_path):
    (tmp_path / "taken").touch()
    for done, words in [
        (run(tmp_path, small(time_limit=5)), "solver.time_limit: There is no field 'time_limit'. Did you mean"),
        (run(tmp_path, small(), "--out", "taken"), "--out"),
        (meetpass_command(tmp_path, "run", "absent.json"), "absent.json: No such file"),
        (meetpass_command(tmp_path, "migrate", lease_s="soon"), "MEETPASS_LEASE_S"),
        (meetpass_command(tmp_path, "serve", "--host", "0.0.0.0", "--port", str(free_port())), "meetpass keys create"),
    ]:
        assert (done.returncode, done.stdout) == (2, "") and words in done.stderr and "Traceback" not in done.stderr


def test_a_port_in_use_is_told_plainly(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = meetpass_command(tmp_path, "serve", "--port", str(taken.getsockname()[1]))
    assert done.returncode == 2 and "--port" in done.stderr


def test_ctrl_c_ends_a_run_with_its_best_plan(tmp_path):
    (tmp_path / "request.json").write_text(json.dumps(endless()))
    command = [*MEETPASS, "run", "request.json", "--cores", "1"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert any("cost" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        assert json.loads(process.communicate(timeout=60)[0])["status"] == "feasible"
    assert process.returncode == 0


def test_keys_are_created_listed_and_revoked(tmp_path, client):
    secret = meetpass_command(tmp_path, "keys", "create", "portal", "--read-only").stdout.strip()
    client.headers["Authorization"] = f"Bearer {secret}"
    assert (client.get("/v1/jobs").status_code, client.post("/v1/jobs").status_code) == (200, 403)
    assert meetpass_command(tmp_path, "keys", "revoke", "portal").returncode == 0
    assert client.get("/v1/jobs").status_code == 401
    listing = meetpass_command(tmp_path, "keys", "list").stdout
    assert all(word in listing for word in ("portal", "read-only", "revoked")) and secret not in listing


def test_the_embedded_default_survives_kill_9_and_stops_on_ctrl_c(tmp_path):
    settings = {"port": free_port(), "cores": 1, "sweep_s": 0.3}
    servers = [serve(tmp_path, **settings)]
    try:
        with httpx.Client(base_url=servers[0].url, timeout=60, trust_env=False) as client:
            saved = with_plan(client, running := submit(client, endless()))
            queued = submit(client, small(time_limit_s=60) | {"traffic": tiny()["traffic"]})
            servers[0].kill()
            servers.append(server := serve(tmp_path, lease_s=5, **settings))
            when(client, running, lambda job: job["attempts"] > 1 and job["status"] == "running")
            client.post(f"/v1/jobs/{running}/cancel")
            assert ended(client, running)["outcome"]["objective"] <= saved["outcome"]["objective"]
            assert ended(client, queued)["status"] == "succeeded"

            with_plan(client, last := submit(client, endless()))
            family = server.family()
            server.signal_all(signal.SIGINT)
            assert server.popen.wait(60) == 0 and not any(map(alive, family))
            assert server.said("job handed back", job_id=last) and "Traceback" not in server.log.read_text()
    finally:
        for server in servers:
            server.kill()


def test_serve_solves_its_example_and_its_worker_does_not_outlive_it(tmp_path):
    command = [*MEETPASS, "serve", "--port", str(free_port()), "--example"]
    server = Process(command, tmp_path, environment(data_dir=tmp_path / "data"))
    try:
        chart = server.wait_for(lambda: re.search(r"http://\S+/string\.svg", server.log.read_text()))[0]
        assert httpx.get(chart, timeout=60, trust_env=False).text.startswith("<svg")
        family = server.family()
        server.popen.kill()
        until(lambda: not any(map(alive, family)))
    finally:
        server.kill()


@pytest.mark.parametrize("writable", [True, False])
def test_compiled_code_has_a_home_even_if_nothing_is_writable(monkeypatch, writable):
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(warm, "_writable", lambda _: writable)
    warm.find_cache()
    assert os.environ == {} if writable else os.access(os.environ["NUMBA_CACHE_DIR"], os.W_OK)
