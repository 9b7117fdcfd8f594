"""The worker's pieces, in this process. test_faults.py has the real processes."""

import threading
import time
from dataclasses import replace

import pytest
from sqlalchemy import update

from app.storage import batches, claims, jobs, tables
from app.storage.claims import Saved
from meetpass.control import Progress
from meetpass.problems import BadInput, Problem
from meetpass.railway.clock import clock
from meetpass.studies import Study
from meetpass.studies.dispatch.schema import DispatchResult
from tests.app.jobs import get, problem, submit, tiny
from worker import scheduler
from worker.history import MOST_POINTS, History
from worker.sharing import SharingControl, help_out, resolve

CLOCK = "meetpass.railway.clock:clock"


@pytest.fixture
def service(client):
    return client.app.state.service


def take(service):
    with service.database.write() as connection:
        return claims.take(connection, "short", "test")


def raising(error):
    def run(*_):
        raise error

    return run


def test_a_stale_claim_can_write_nothing(client, service):
    job_id, stale = submit(client, tiny()), take(service)
    assert take(service) is None
    with service.database.write() as connection:
        assert claims.release(connection, stale, "it was lost", 3) == "queued"
    own, before = take(service), get(client, job_id)
    with service.database.write() as connection:
        claims.save(connection, stale, Saved.of({}, {}, answered=True))
        assert claims.renew(connection, stale, {}, []) is None
        assert claims.finish(connection, stale, "succeeded") is claims.release(connection, stale, "late", 1) is None
    assert get(client, job_id) == before
    with service.database.write() as connection:
        assert [claims.finish(connection, own, status) for status in ("cancelled", "failed")] == ["cancelled", None]


def test_a_job_put_back_keeps_its_place_and_a_graceful_stop_costs_no_try(client, service):
    first, _ = submit(client, tiny()), submit(client, tiny())
    for _ in range(5):
        job = take(service)
        assert (job.id, job.attempts) == (first, 1)
        with service.database.write() as connection:
            claims.release(connection, job, None, 3)


def test_the_sweep_keeps_one_message_for_each_queued_job(client, service, monkeypatch):
    monkeypatch.setattr(service.broker, "notify_soon", lambda *_: None)
    for _ in range(3):
        submit(client, tiny())
    for _ in range(2):
        scheduler.notify_again(service)
        assert service.broker.lengths() == {"short": 3, "long": 0, "replan": 0}


def test_bad_input_from_a_study_fails_the_job_at_once(client, work, monkeypatch):
    monkeypatch.setattr(Study, "run", raising(BadInput(Problem("traffic", "It shows only now.", "Change it."))))
    job_id = submit(client, tiny())
    work()
    job = get(client, job_id)
    assert (job["status"], job["attempts"], job["error"]["errors"][0]["field"]) == ("failed", 1, "traffic")
    assert "It shows only now" in problem(client.get(f"/v1/jobs/{job_id}/result"), 409)["message"]


def test_an_exception_is_tried_three_times_and_its_text_stays_in_the_log(client, work, monkeypatch):
    monkeypatch.setattr(Study, "run", raising(KeyError("/a/private/path")))
    job_id = submit(client, tiny())
    work()
    job = get(client, job_id)
    assert (job["status"], job["attempts"]) == ("failed", 3)
    assert "KeyError" in job["error"]["detail"] and "private" not in str(job)


def test_retries_back_off(client, service):
    job_id, pauses = submit(client, tiny()), []
    for _ in range(3):
        job = take(service)
        with service.database.write() as connection:
            claims.release(connection, job, "it crashed", 9, retry_s=60)
            assert claims.take(connection, "short", "test") is None and not jobs.queues(connection)
            waiting = jobs.get(connection, job_id)
            pauses.append(round((waiting["not_before"] - waiting["heartbeat_at"]).total_seconds(), -1))
            connection.execute(update(tables.jobs).values(not_before=job.started_at))
    assert pauses == [60, 120, 240]


def test_tries_share_the_time_limit(client, service):
    submit(client, tiny() | {"solver": {"time_limit_s": 10}})
    given = []
    for used_s in (3, None, 4, 9, 0):  # the second try dies before its first heartbeat
        given.append(SharingControl(service, job := take(service)).time_limit_s)
        with service.database.write() as connection:
            if used_s:
                claims.renew(connection, job, {"stage": "solving", "elapsed_s": used_s}, None)
            claims.release(connection, job, None, 3)
    assert given == [10, 7, 7, 3, 2]


@pytest.mark.parametrize(("second", "kept"), [(200, 100), (None, 100), (50, 50)])
def test_a_retry_never_replaces_a_better_result(client, service, work, monkeypatch, second, kept):
    def plan(objective):
        return DispatchResult(status="feasible" if objective else "unknown", objective=objective)

    def run(_study, _request, control):
        control.best = lambda: shown.set() or plan(second)
        shown.wait(60)
        time.sleep(0.1)  # for it to be saved, if it is to be
        meanwhile.append(client.get(f"/v1/jobs/{job_id}/best").json()["objective"])
        return plan(second)

    job_id, job, shown, meanwhile = submit(client, tiny()), take(service), threading.Event(), []
    with service.database.write() as connection:
        claims.save(connection, job, Saved.of(plan(100).to_json(), {}, answered=True))
        claims.release(connection, job, "it crashed", 3)
    monkeypatch.setattr(Study, "run", run)
    monkeypatch.setattr(Study, "charts", lambda *_: {})
    work()
    result = client.get(f"/v1/jobs/{job_id}/result").json()
    assert result["objective"] == kept and meanwhile[0] in (100, kept)
    assert any("interrupted" in warning for warning in result["warnings"]) == (kept == 100)


def test_a_broken_chart_does_not_lose_the_result(client, solved, monkeypatch):
    monkeypatch.setattr(Study, "charts", raising(KeyError()))
    job_id = solved(tiny())
    result = client.get(f"/v1/jobs/{job_id}/result").json()
    assert result["timetable"] and "charts" in result["warnings"][-1]
    problem(client.get(f"/v1/jobs/{job_id}/charts/string.svg"), 404)


def test_a_long_history_keeps_its_ends_and_holds_only_finite_numbers():
    history, start = History([], 1, 0), Progress(bound=float("-inf"))
    for step in range(5000):
        history.add(replace(start, objective=5000 - step, elapsed_s=step / 10))
    points = history.points()
    assert MOST_POINTS // 4 < len(points) <= MOST_POINTS
    assert (points[0]["objective"], points[-1]["objective"], points[0]["bound"]) == (5000, 1, None)
    assert points == sorted(points, key=lambda point: point["elapsed_s"])


@pytest.fixture
def control(client, service):
    submit(client, tiny())
    control = SharingControl(service, take(service), cores=1)
    control.time_limit_s = 600
    return control


def test_one_worker_does_all_its_batches_in_order(control):
    seconds = [5, 70, 5, 4000]
    assert control.map(CLOCK, seconds) == [clock(each) for each in seconds]
    assert control.progress.fraction == 1
    control.cancel()
    assert control.map(CLOCK, seconds) == [None] * 4


def test_others_answers_are_used_and_a_lost_batch_is_redone(control, service, monkeypatch):
    real_offer, ran_here = batches.offer, []

    def offer_and_be_overtaken(connection, job, function, work):
        real_offer(connection, job, function, work)
        batches.take(connection)  # by a worker that is never heard of again
        while row := batches.take(connection):
            batches.answer(connection, job.id, row.digest, resolve(function)(row.batch))

    monkeypatch.setattr(batches, "offer", offer_and_be_overtaken)
    monkeypatch.setattr(
        "worker.sharing.resolve", lambda name: lambda batch: ran_here.append(batch) or resolve(name)(batch)
    )
    assert control.map(CLOCK, [1, 2, 3]) == ["00:00:01", "00:00:02", "00:00:03"]
    assert ran_here == ["1"]


def test_a_helper_answers_open_batches_but_none_of_a_cancelled_job(client, service):
    job_id, job = submit(client, tiny()), take(service)
    for cancelled, expected in ((False, {"a": '"00:00:01"', "b": '"00:00:02"'}), (True, {})):
        with service.database.write() as connection:
            batches.offer(connection, job, CLOCK, {"a": "1", "b": "2"})
            if cancelled:
                jobs.cancel(connection, job_id)
        help_out(service, 2)
        with service.database.read() as connection:
            assert batches.answers(connection, job_id, {"a", "b"}) == expected


@pytest.mark.parametrize("name", ["math:sqrt", "meetpass.control:os.getpid", "meetpass.control:ThreadPoolExecutor"])
def test_only_our_own_functions_may_be_named(control, name):
    with pytest.raises(ValueError, match="not a function of meetpass"):
        control.map(name, [1, 2])
