"""Each accepted job ends exactly once, whatever befalls real processes and real servers."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import httpx
import pytest

import meetpass
from app.jobs.broker import Broker
from app.settings import Settings
from tests.app.jobs import ended, endless, get, problem, small, stored, submit, tiny, with_plan
from tests.servers import Stack, alive, answers, environment, free_port, until
from tests.support import example
from tests.worker import launcher

pytestmark = pytest.mark.xdist_group("servers")

# The database's own record of each write that ends a job or touches an ended one.
AUDIT = """
CREATE TABLE endings (job_id text);
CREATE FUNCTION record() RETURNS trigger
AS 'BEGIN INSERT INTO endings VALUES (NEW.id); RETURN NEW; END' LANGUAGE plpgsql;
CREATE TRIGGER ending AFTER UPDATE ON jobs FOR EACH ROW
WHEN (NEW.finished_at IS NOT NULL OR OLD.finished_at IS NOT NULL) EXECUTE FUNCTION record()
"""


@pytest.fixture(scope="module")
def running(tmp_path_factory, postgres, redis):
    settings = {"sweep_s": 0.3, "cores": 1, "short_slots": 1, "job_memory_mb": 400, "overrun_s": 30, "retry_s": 0.1}
    stack = Stack(tmp_path_factory.mktemp("faults"), postgres, redis, launcher.COMMAND, **settings)
    try:
        stack.migrate()
        stack.sql(AUDIT)
        stack.start("scheduler")
        stack.api()
        stack.pool = []
        yield stack
    finally:
        stack.close()


@pytest.fixture
def stack(running, postgres, redis):
    """With two workers, and afterwards a check of every job so far."""
    running.pool = [worker for worker in running.pool if worker.popen.poll() is None]
    running.pool += running.workers(2 - len(running.pool))
    yield running
    postgres.start()
    postgres.set_read_only(False)
    redis.start()
    for worker in running.pool:
        worker.signal_all(signal.SIGCONT)
    for (job_id,) in (left := running.sql("SELECT id FROM jobs WHERE finished_at IS NULL")):
        running.client.post(f"/v1/jobs/{job_id}/cancel")
    assert not left
    assert not running.sql("SELECT id FROM jobs WHERE (SELECT count(*) FROM endings WHERE job_id = id) <> 1")


def holder(stack, job_id):
    """The worker that runs the job, and the pid of its child that does."""
    ((name,),) = stack.sql("SELECT worker FROM jobs WHERE id = %s", job_id)
    worker = next(worker for worker in stack.pool if str(worker.pid) == name.split(":")[1])
    return worker, worker.said("job started", job_id=job_id)[-1]["process"]


def resumes_and_keeps_its_plan(stack, job_id, saved, attempts):
    said = until(lambda: [line for worker in stack.pool for line in worker.said("resumed", job_id=job_id)])
    assert said[0]["objective"] <= saved["outcome"]["objective"]
    stack.client.post(f"/v1/jobs/{job_id}/cancel")
    job = ended(stack.client, job_id)
    assert (job["status"], job["attempts"]) == ("cancelled", attempts)
    assert stack.client.get(f"/v1/jobs/{job_id}/result").json()["objective"] <= said[0]["objective"]


def impatient_sweep(stack, job_id):
    """A second scheduler with a short lease, only until the job's lease has run out."""
    scheduler = stack.start("scheduler", lease_s=2)
    scheduler.wait_for(lambda: scheduler.said("lease ran out", job_id=job_id))
    until(lambda: stack.sql("SELECT 1 FROM jobs WHERE id = %s AND (attempts = 2 OR status = 'queued')", job_id))
    scheduler.kill()


def test_a_running_job_shows_progress_holds_up_no_short_job_and_keeps_its_plan_when_cancelled(stack):
    long_ones = [submit(stack.client, endless()) for _ in range(3)]  # one more than there are slots for
    saved = with_plan(stack.client, long_ones[0])
    assert saved["progress"]["elapsed_s"] > 0
    assert stack.client.get(f"/v1/jobs/{long_ones[0]}/best").json()["timetable"]
    assert ended(stack.client, submit(stack.client, tiny()))["status"] == "succeeded"
    assert get(stack.client, long_ones[2])["status"] == "queued"
    for job_id in reversed(long_ones):
        stack.client.post(f"/v1/jobs/{job_id}/cancel")
        assert ended(stack.client, job_id)["status"] == "cancelled"
    result = stack.client.get(f"/v1/jobs/{long_ones[0]}/result").json()
    assert result["status"] == "feasible" and result["objective"] <= saved["outcome"]["objective"]
    assert stack.client.get(f"/v1/jobs/{long_ones[0]}/charts/string.json").status_code == 200


def test_kill_of_the_child(stack):
    saved = with_plan(stack.client, job_id := submit(stack.client, endless()))
    os.kill(holder(stack, job_id)[1], signal.SIGKILL)
    resumes_and_keeps_its_plan(stack, job_id, saved, attempts=2)


def test_kill_of_the_worker_leaves_no_child_running(stack):
    saved = with_plan(stack.client, job_id := submit(stack.client, endless()))
    worker, _ = holder(stack, job_id)
    children = worker.family()
    worker.popen.kill()
    resumes_and_keeps_its_plan(stack, job_id, saved, attempts=2)
    until(lambda: not any(map(alive, children)))


def test_kill_of_the_worker_and_its_children_at_once(stack):
    saved = with_plan(stack.client, job_id := submit(stack.client, endless()))
    holder(stack, job_id)[0].kill()
    impatient_sweep(stack, job_id)
    resumes_and_keeps_its_plan(stack, job_id, saved, attempts=2)


def test_a_graceful_stop_hands_the_job_back_and_costs_no_try(stack):
    saved = with_plan(stack.client, job_id := submit(stack.client, endless()))
    worker, _ = holder(stack, job_id)
    worker.popen.terminate()
    assert worker.popen.wait(60) == 0
    resumes_and_keeps_its_plan(stack, job_id, saved, attempts=1)


def test_sigterm_to_all_of_a_workers_processes_hands_the_job_back_too(stack):
    saved = with_plan(stack.client, job_id := submit(stack.client, endless()))
    worker, _ = holder(stack, job_id)
    worker.signal_all(signal.SIGTERM)
    assert worker.popen.wait(60) == 0 and worker.said("job handed back", job_id=job_id)
    resumes_and_keeps_its_plan(stack, job_id, saved, attempts=1)


def test_celery_shows_the_running_job(stack):
    job_id = started(stack, submit(stack.client, endless()))
    command = [sys.executable, "-m", "celery", "-A", "worker", "inspect", "active", "--json", "--timeout", "3"]
    shown = subprocess.check_output(command, env=environment(**stack.settings), text=True)
    stack.client.post(f"/v1/jobs/{job_id}/cancel")
    ended(stack.client, job_id)
    assert [task["kwargs"]["job_id"] for tasks in json.loads(shown).values() for task in tasks] == [job_id]


def test_a_frozen_worker_that_wakes_late_changes_nothing(stack):
    saved = with_plan(stack.client, job_id := submit(stack.client, endless()))
    frozen, _ = holder(stack, job_id)
    frozen.signal_all(signal.SIGSTOP)
    impatient_sweep(stack, job_id)
    resumes_and_keeps_its_plan(stack, job_id, saved, attempts=2)
    before = get(stack.client, job_id), stack.client.get(f"/v1/jobs/{job_id}/result").text
    frozen.signal_all(signal.SIGCONT)
    frozen.wait_for(lambda: frozen.said("claim lost", job_id=job_id))
    assert (get(stack.client, job_id), stack.client.get(f"/v1/jobs/{job_id}/result").text) == before


@pytest.mark.parametrize("fault", ["flushed", "restarted"])
def test_redis_loses_its_messages(stack, redis, fault):
    blockers = [submit(stack.client, small("hang")) for _ in stack.pool]
    children = [holder(stack, started(stack, job_id))[1] for job_id in blockers]
    waiting = [submit(stack.client, tiny()) for _ in range(3)]
    until(lambda: redis.client.llen(f"{stack.settings['queue']}:short") >= 3)
    if fault == "flushed":
        redis.client.flushall()
    else:
        redis.stop()
        redis.start()
    stack.sql("UPDATE jobs SET cancel_requested = true WHERE id = ANY(%s)", blockers)
    for child in children:
        os.kill(child, signal.SIGKILL)
    assert [ended(stack.client, job_id)["status"] for job_id in waiting] == ["succeeded"] * 3
    assert [ended(stack.client, job_id)["status"] for job_id in blockers] == ["cancelled"] * 2


def started(stack, job_id):
    until(lambda: any(worker.said("job started", job_id=job_id) for worker in stack.pool))
    return job_id


@pytest.mark.parametrize("fault", ["down", "hung"])
def test_redis_is_away_at_submit(stack, redis, fault):
    redis.stop() if fault == "down" else redis.process.signal_all(signal.SIGSTOP)
    job_id = submit(stack.client, tiny())
    assert "broker" in problem(stack.client.get("/readyz"), 503)["message"]
    assert stack.client.get("/healthz").status_code == 200
    assert get(stack.client, job_id)["status"] == "queued"
    redis.start()
    assert ended(stack.client, job_id)["status"] == "succeeded"
    until(lambda: stack.client.get("/readyz").status_code == 200)


def test_postgres_restarts_while_one_job_solves_and_another_ends(stack, postgres):
    with_plan(stack.client, solving := submit(stack.client, endless()))
    started(stack, ending := submit(stack.client, endless(seconds=2)))
    worker, _ = holder(stack, ending)
    postgres.stop()
    assert "database" in problem(stack.client.post("/v1/jobs", json=tiny()), 503)["message"]
    problem(stack.client.get("/readyz"), 503)
    assert stack.client.get("/healthz").status_code == 200
    until(lambda: worker.said("result waits for the database", job_id=ending))
    postgres.start()
    assert ended(stack.client, ending)["status"] == "succeeded"
    stack.client.post(f"/v1/jobs/{solving}/cancel")
    assert ended(stack.client, solving)["outcome"]["status"] == "feasible"


def test_a_read_only_or_stalled_postgres_wedges_nothing_and_costs_no_try(stack, postgres):
    impatient = stack.start("scheduler", lease_s=3)
    with_plan(stack.client, job_id := submit(stack.client, endless()))
    impatient.wait_for(lambda: impatient.said("scheduler started"))
    postgres.set_read_only(True)
    until(lambda: stack.client.get("/readyz").status_code == 503)
    assert "database" in problem(stack.client.post("/v1/jobs", json=tiny()), 503)["message"]
    time.sleep(5.5)  # longer than the lease, and every worker tries to check in
    postgres.set_read_only(False)
    until(lambda: stack.client.get("/readyz").status_code == 200)
    assert ended(stack.client, submit(stack.client, tiny()))["status"] == "succeeded"
    stack.sql("BEGIN; LOCK TABLE jobs; SELECT pg_sleep(4); COMMIT")
    assert ended(stack.client, submit(stack.client, tiny()))["status"] == "succeeded"
    impatient.kill()
    stack.client.post(f"/v1/jobs/{job_id}/cancel")
    assert ended(stack.client, job_id)["attempts"] == 1 and not impatient.said("lease ran out")
    assert [worker.popen.poll() for worker in stack.pool] == [None, None]


def test_the_api_is_killed_just_after_commit(stack, monkeypatch):
    monkeypatch.setenv("DIE_AFTER_COMMIT", "1")
    doomed, once = stack.start("api", port=(port := free_port())), {"Idempotency-Key": "after-commit"}
    doomed.wait_for(lambda: answers(f"http://127.0.0.1:{port}/healthz"))
    with pytest.raises(httpx.TransportError):
        httpx.post(f"http://127.0.0.1:{port}/v1/jobs", json=tiny(), headers=once, timeout=60, trust_env=False)
    ((job_id,),) = stack.sql("SELECT id FROM jobs WHERE idempotency_key = 'after-commit'")
    assert ended(stack.client, job_id)["status"] == "succeeded"
    assert submit(stack.client, tiny(), **once) == job_id


def test_a_message_delivered_many_times_runs_its_job_once(stack):
    broker = Broker(Settings(**stack.settings))
    job_id = submit(stack.client, tiny(), **{"X-Request-Id": "traced"})
    broker.notify("short", 5)
    ended(stack.client, job_id)
    broker.notify("short", 5)
    until(lambda: broker.lengths()["short"] == 0)
    broker.close()
    lines = [line for worker in stack.pool for line in worker.said("job started", job_id=job_id)]
    assert [line["request_id"] for line in lines] == ["traced"]


@pytest.mark.parametrize(("fault", "attempts", "words"), [("segfault", 3, "signal 11"), ("hoard", 1, "400 MB")])
def test_a_job_that_cannot_run_fails_with_the_cause_and_the_worker_goes_on(stack, fault, attempts, words):
    job = ended(stack.client, submit(stack.client, small(fault)))
    assert (job["status"], job["attempts"]) == ("failed", attempts) and words in job["error"]["detail"]
    assert ended(stack.client, submit(stack.client, tiny()))["status"] == "succeeded"


def test_a_study_that_ignores_its_cancel_is_killed(stack):
    job_id = started(stack, submit(stack.client, small("hang")))
    worker, _ = holder(stack, job_id)
    stack.client.post(f"/v1/jobs/{job_id}/cancel")
    assert ended(stack.client, job_id)["status"] == "cancelled"
    until(lambda: worker.said("job interrupted", job_id=job_id, fault="it did not stop when its time was up"))


def test_fifty_submits_with_one_key_make_one_job(stack):
    together = threading.Barrier(50)

    def one(_):
        together.wait()
        return submit(stack.client, tiny(), **{"Idempotency-Key": "fifty"})

    with ThreadPoolExecutor(50) as pool:
        (job_id,) = set(pool.map(one, range(50)))
    assert stack.sql("SELECT id FROM jobs WHERE idempotency_key = 'fifty'") == [(job_id,)]
    ended(stack.client, job_id)


def test_two_schedulers_fire_each_schedule_once(stack):
    second = stack.start("scheduler", sweep_s=0.01)
    second.wait_for(lambda: second.said("scheduler started"))
    definition = {"cron": "0 0 29 2 *", "request": stored(stack.client, tiny())}
    ids = [stack.client.post("/v1/schedules", json=definition).json()["id"] for _ in range(20)]
    stack.sql("UPDATE schedules SET next_fire_at = %s", datetime.now(UTC))
    for schedule_id in ids:
        until(lambda url=f"/v1/schedules/{schedule_id}/result": stack.client.get(url).status_code == 200)
    second.kill()
    assert sorted(stack.sql("SELECT schedule_id FROM jobs WHERE schedule_id IS NOT NULL")) == sorted(zip(ids))
    assert stack.sql("SELECT sum(skipped) FROM schedules") == [(0,)]


def test_a_design_is_shared_survives_its_helper_and_gives_the_same_answers(stack):
    request = example("simulation-sparse-sidings") | {"solver": {"time_limit_s": 600}}
    request["options"] |= {"days": 30, "replications": 120}
    job_id = submit(stack.client, request)
    said = until(lambda: [line for worker in stack.pool for line in worker.said("helping with batches", job_id=job_id)])
    until(lambda: stack.sql("SELECT 1 FROM batches WHERE state = 'done'"))
    os.kill(said[0]["process"], signal.SIGKILL)
    job = ended(stack.client, job_id)
    assert (job["status"], job["attempts"]) == ("succeeded", 1)
    assert stack.client.get(f"/v1/jobs/{job_id}/result").json() == meetpass.solve(request)
    assert not stack.sql("SELECT 1 FROM batches")
