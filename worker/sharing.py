"""Spread a large design's batches over idle workers. The job's own worker runs them too, so one worker is enough."""

import hashlib
import json
import logging
import pkgutil
import re
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any

from sqlalchemy import Row

from app.logs import brief, labelled
from app.service import Service
from app.storage import batches, jobs, workers
from app.storage.database import OUTAGES
from meetpass.control import Control
from worker.limits import time_left_s

log = logging.getLogger(__name__)
_OURS = re.compile(r"meetpass(\.\w+)+:\w+")


def resolve(function: str) -> Callable[[str], str]:
    """The named function, on JSON text. The name may come from the database, so it must be one of ours."""
    apply = pkgutil.resolve_name(function) if _OURS.fullmatch(function) else None
    if apply is None or not getattr(apply, "__module__", "").startswith("meetpass."):
        raise ValueError(f"{function!r} is not a function of meetpass")
    return lambda batch: json.dumps(apply(json.loads(batch)))


class SharingControl(Control):
    def __init__(self, service: Service, job: Row[Any], **options: Any) -> None:
        super().__init__(time_left_s(job), **options)
        self._service, self._job = service, job

    def map(self, function: str, batches: Sequence[Any]) -> list[Any | None]:
        apply = resolve(function)
        if len(batches) <= self.cores:
            return super().map(function, batches)
        texts = [json.dumps(batch) for batch in batches]
        digests = [hashlib.sha256(f"{function} {text}".encode()).hexdigest() for text in texts]
        answers = self._share(function, apply, dict(zip(digests, texts, strict=True)))
        return [json.loads(answers[digest]) if digest in answers else None for digest in digests]

    def _ask(self, query: Callable[..., Any], *arguments: Any, write: bool = True) -> Any:
        """None while the database is away: the batches are then run here."""
        database = self._service.database
        try:
            with database.write() if write else database.read() as connection:
                return query(connection, *arguments)
        except OUTAGES as error:
            log.warning("database unreachable", extra={"error": brief(error)})
            return None

    def _share(self, function: str, apply: Callable[[str], str], work: dict[str, str]) -> dict[str, str]:
        job, answers = self._job, dict[str, str]()
        self._ask(batches.offer, job, function, work)
        alive = self._ask(workers.alive, self._service.settings.lease_s, write=False) or []
        self._service.broker.notify_soon("long", min(len(work), sum(worker.long_slots for worker in alive)))
        running: dict[Future[str], tuple[str, float]] = {}
        slowest_s, took_at = 0.0, time.monotonic()

        def next_batch() -> str | None:
            nonlocal took_at
            if (row := self._ask(batches.take, job.id)) and row.digest in work:
                took_at = time.monotonic()
                return row.digest
            # What others took and have not returned may be lost. A batch is pure, so doing it twice is harmless.
            if time.monotonic() - took_at > 1 + 2 * slowest_s:
                mine = {digest for digest, _ in running.values()}
                return next((digest for digest in work if digest not in answers and digest not in mine), None)
            return None

        with ThreadPoolExecutor(self.cores) as pool:
            while len(answers) < len(work) and (running or not self.should_stop()):
                while len(running) < self.cores and not self.should_stop() and (digest := next_batch()):
                    running[pool.submit(apply, work[digest])] = digest, time.monotonic()
                if not running:
                    time.sleep(0.05)
                for future in wait(running, 0.2, FIRST_COMPLETED).done:
                    digest, started = running.pop(future)
                    answers[digest], slowest_s = future.result(), max(slowest_s, time.monotonic() - started)
                    self._ask(batches.answer, job.id, digest, answers[digest])
                answers |= self._ask(batches.answers, job.id, work.keys() - answers.keys(), write=False) or {}
                self.report(fraction=len(answers) / len(work))
        self._ask(batches.withdraw, job)
        return answers


def help_out(service: Service, cores: int, leaving: Callable[[], bool] = bool) -> None:
    """Run open batches of any job, until there are none or a job of our own is waiting."""

    def take() -> Row[Any] | None:
        with service.database.write() as connection:
            return None if leaving() or "long" in jobs.queues(connection) else batches.take(connection)

    def run(row: Row[Any] | None) -> None:
        while row:
            with labelled(job_id=row.job_id):
                try:
                    answer = resolve(row.function)(row.batch)
                except Exception:  # the job's own worker will redo it, and report the fault
                    log.exception("batch failed")
                    return
                with service.database.write() as connection:
                    batches.answer(connection, row.job_id, row.digest, answer)
                log.debug("batch done")
            row = take()

    if first := take():
        log.info("helping with batches", extra={"job_id": first.job_id})
        with ThreadPoolExecutor(cores) as pool:
            for future in [pool.submit(run, first), *(pool.submit(lambda: run(take())) for _ in range(cores - 1))]:
                future.result()
