"""The service under load and after faults: `python -m benchmarks.service [--write]`."""

import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any

import meetpass
from benchmarks.page import publish, table
from benchmarks.service_load import poll
from meetpass.control import available_cores
from tests.app.jobs import endless, submit, tiny, when, with_plan
from tests.servers import Postgres, Redis, Stack, until
from tests.support import example

Row = tuple[str, str, str, str]


@contextmanager
def running_stack() -> Iterator[Stack]:
    """An API that asks for a key, and a scheduler, with default settings, on servers of their own."""
    with ExitStack() as opened:
        folder = Path(opened.enter_context(tempfile.TemporaryDirectory()))
        servers = [opened.enter_context(closing(server())) for server in (lambda: Postgres(durable=True), Redis)]
        stack = opened.enter_context(closing(Stack(folder, *servers)))
        stack.migrate()
        keys = stack.start("keys", "create", "benchmark")
        keys.popen.wait()
        stack.client.headers["Authorization"] = f"Bearer {keys.log.read_text().split()[-1]}"
        stack.start("scheduler")
        stack.api()
        yield stack


def result_of(stack: Stack, request: dict[str, Any]) -> dict[str, Any]:
    url = f"/v1/jobs/{submit(stack.client, request)}"
    stack.client.get(url, params={"wait": 110})
    return stack.client.get(f"{url}/result").raise_for_status().json()


def _times(action: Callable[[], object], count: int) -> list[float]:
    marks = [time.perf_counter()]
    for _ in range(count):
        action()
        marks.append(time.perf_counter())
    return [end - start for start, end in pairwise(marks)]


def _p95(times: list[float]) -> str:
    return f"{statistics.quantiles(times, n=20)[-1] * 1000:.0f} ms"


def _spread(times: list[float]) -> str:
    return f"median {statistics.median(times):.2f} s, worst {max(times):.2f} s"


def small_job(stack: Stack) -> Iterator[Row]:
    request = example("dispatch-small")
    meetpass.solve(request)
    served, direct = _times(lambda: result_of(stack, request), 10), _times(lambda: meetpass.solve(request), 10)
    yield "`dispatch-small`, submit to result, 10 runs", "1 s", _spread(served), f"`meetpass.solve`: {_spread(direct)}"


def polling(stack: Stack) -> Iterator[Row]:
    with_plan(stack.client, job_id := submit(stack.client, endless()))
    port, key = stack.settings["port"], stack.client.headers["Authorization"]
    for how, every_s in (("4 times a second", 0.25), ("with no pause", 0)):
        job, bare = (
            poll(port, path, key, clients=100, every_s=every_s, seconds=seconds)
            for path, seconds in ((f"/v1/jobs/{job_id}", 8), ("/healthz", 3))
        )
        measured = f"p95 {_p95(job)}, {len(job) / 8:,.0f} replies a second"
        yield f"100 clients poll a running solve {how}", "p95 100 ms", measured, f"`/healthz`: p95 {_p95(bare)}"
    stack.client.post(f"/v1/jobs/{job_id}/cancel")


def cancelling(stack: Stack) -> Iterator[Row]:
    times = []
    for name in ("dispatch-day", "dispatch-week", "oslm-cost-zones", "timetable-chicago-2020"):
        job_id = submit(stack.client, example(name) | {"solver": {"time_limit_s": 600}})
        when(stack.client, job_id, lambda job: job["finished_at"] or (job["progress"] or {}).get("elapsed_s", 0) > 2)
        started = time.perf_counter()
        stack.client.post(f"/v1/jobs/{job_id}/cancel")
        if stack.client.get(f"/v1/jobs/{job_id}?wait=60").json()["status"] == "cancelled":
            times.append(time.perf_counter() - started)
    yield f"Cancel to `cancelled`, {len(times)} large cases", "2 s", _spread(times), ""


def many_jobs(stack: Stack) -> Iterator[Row]:
    request, started = tiny(), time.perf_counter()
    with ThreadPoolExecutor(4) as pool:
        ids = list(pool.map(lambda _: submit(stack.client, request), range(1000)))
    until(lambda: not stack.sql("SELECT 1 FROM jobs WHERE finished_at IS NULL LIMIT 1"), 300, every=0.5)
    seconds = time.perf_counter() - started
    query = "SELECT count(*) FROM jobs WHERE id = ANY(%s) AND status = 'succeeded' AND answered AND attempts = 1"
    measured = f"{stack.sql(query, ids)[0][0]:,} succeeded at the first try, in {seconds:.0f} s"
    alone = sum(_times(lambda: meetpass.solve(request), 50)) * 20
    yield "1,000 two-train jobs on two workers", "all finish", measured, f"`meetpass.solve`, no charts: {alone:.0f} s"


def recovery(stack: Stack, workers: list[Any]) -> Iterator[Row]:
    with_plan(stack.client, job_id := submit(stack.client, endless()))
    next(worker for worker in workers if worker.said("job started", job_id=job_id)).kill()
    started = time.perf_counter()
    when(stack.client, job_id, lambda job: job["attempts"] == 2 and job["status"] == "running", 120)
    yield "kill -9 of a worker and its children, to running again", "60 s", f"{time.perf_counter() - started:.0f} s", ""
    stack.client.post(f"/v1/jobs/{job_id}/cancel")


def listing(stack: Stack) -> Iterator[Row]:
    def slowest() -> str:
        queries = (
            "",
            "after=600",
            "status=succeeded",
            "status=cancelled",
            "kind=timetable",
            "kind=dispatch&status=failed",
        )
        pages = [lambda query=query: stack.client.get(f"/v1/jobs?{query}").raise_for_status() for query in queries]
        return f"p95 {_p95(max((_times(page, 40) for page in pages), key=statistics.median))}"

    few, ((count,),) = slowest(), stack.sql("SELECT count(*) FROM jobs")
    copied = "created_at, kind, name, status, lane, time_limit_s, owner, sources, attempts, cancel_requested, "
    copied += "progress, outcome, answered, started_at, finished_at"
    stack.sql(
        f"INSERT INTO jobs (id, {copied}) SELECT md5(n::text), {copied} FROM generate_series(1, 100000) AS n, "
        "(SELECT * FROM jobs WHERE status = 'succeeded' LIMIT 1) AS model"
    )
    stack.sql("ANALYZE jobs")
    yield "A page of 50 from 100,000 jobs, slowest of 6 queries", "50 ms", slowest(), f"from {count:,} jobs: {few}"


def main() -> None:
    with running_stack() as stack:
        workers = stack.workers()
        rows = [*small_job(stack), *polling(stack), *cancelling(stack)]
        workers += stack.workers()
        rows += [*many_jobs(stack), *recovery(stack, workers), *listing(stack)]
    method = (
        "`python -m benchmarks.service`. The service's parts, Postgres, Redis and the clients all share "
        f"{available_cores()} cores, with default settings, a key on every request and fsync on. "
        "The 100,000 jobs are copies of one real job's row."
    )
    figures = table(["What", "Target", "Measured", "Baseline"], rows)
    publish("service", f"## The service\n\n{method}\n\n{figures}", write="--write" in sys.argv)


if __name__ == "__main__":
    main()
