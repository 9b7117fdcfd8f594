"""Workers with settings of their own."""

import os
from contextlib import closing

import pytest

from tests.app.jobs import ended, small, submit, tiny
from tests.servers import Process, Stack, alive, environment, free_port, until
from tests.worker import launcher

pytestmark = pytest.mark.xdist_group("servers")


def test_a_worker_whose_warm_up_fails_exits_and_so_does_serve(tmp_path):
    env = environment(data_dir=tmp_path / "data", port=free_port()) | {"FAIL_WARM_UP": "1"}
    worker = Process([*launcher.COMMAND, "worker"], tmp_path, env)
    assert worker.popen.wait(120) == 3
    assert worker.said("warm-up failed") and not worker.said("worker started")
    # `serve` starts its worker afresh, so here the fault goes in by a module that cannot be imported.
    (tmp_path / "altair.py").write_text("raise OSError")
    env["PYTHONPATH"] = os.pathsep.join([str(tmp_path), *filter(None, [env.get("PYTHONPATH")])])
    server = Process([*launcher.COMMAND, "serve"], tmp_path, env)
    try:
        assert server.popen.wait(120) == 1 and "The worker cannot start" in server.log.read_text()
    finally:
        server.kill()


def test_celerys_time_limit_ends_a_study_that_lets_no_thread_run_and_a_lost_lane_ends_the_worker(
    tmp_path, postgres, redis
):
    with closing(Stack(tmp_path, postgres, redis, launcher.COMMAND, overrun_s=3, max_attempts=1)) as stack:
        stack.migrate()
        assert stack.start("health", "worker").popen.wait() == 1
        stack.api()
        (worker,) = stack.workers()
        job = ended(stack.client, submit(stack.client, small("busy", time_limit_s=0.1)))
        assert job["status"] == "failed" and "did not stop when its time was up" in job["error"]["detail"]
        assert ended(stack.client, submit(stack.client, tiny()))["status"] == "succeeded"
        family = worker.family()
        next(process for process in family if process.ppid() == worker.pid).kill()
        assert worker.popen.wait(60) == 1
        until(lambda: not any(map(alive, family)))
