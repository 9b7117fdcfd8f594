"""One try at one job. Threads solve, keep the lease and save the best plan; this one watches them and ends the job."""

import contextvars
import json
import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError
from sqlalchemy import Connection, Row

from app.errors import document
from app.logs import brief
from app.storage import claims, jobs
from app.storage.claims import Saved
from app.storage.database import OUTAGES
from meetpass.documents import Request, Result
from meetpass.problems import BadInput
from meetpass.studies import STUDIES, parse_request
from worker.history import History, as_json
from worker.limits import Watch
from worker.outages import patiently, trying
from worker.sharing import SharingControl

if TYPE_CHECKING:
    from worker.slot import Slot

log = logging.getLogger(__name__)
_HEARTBEAT_S = 0.3
_SAVE_EVERY_S = 2
# A renewal that takes longer shows that the database has stalled.
_STALL_S = 2
_KEPT = "The job was interrupted, and its next try did no better. This is the result saved before that."


def better(saved: Result | None, result: Result) -> bool:
    """Whether what an earlier try saved beats this try's result."""
    if saved is None or not saved.answered or getattr(result, "status", None) == "optimal":
        return False
    old, new = (getattr(each, "objective", None) for each in (saved, result))
    return not result.answered or (old is not None and new is not None and old < new)


class Attempt:
    def __init__(self, slot: "Slot", job: Row[Any]) -> None:
        self.slot, self.job = slot, job
        self.database, self.settings = slot.service.database, slot.service.settings
        self._renewed_at = time.monotonic()
        self.body, self.earlier, points = patiently("request", self._read)
        self.history = History(points, job.attempts, job.used_s)
        self.control = SharingControl(slot.service, job, cores=slot.cores, on_progress=self.history.add)
        self.request: Request | None = None
        self.cut_short = False
        self._solved = threading.Event()

    def _read(self) -> tuple[str | None, str | None, list[dict[str, Any]]]:
        with self.database.read() as connection:
            body, earlier = jobs.request_of(connection, self.job.id), jobs.result_of(connection, self.job.id)
            return body, earlier, jobs.history_of(connection, self.job.id)

    def run(self) -> None:
        log.info("job started", extra={"kind": self.job.kind, "attempt": self.job.attempts})
        watch, pool, over = Watch(self.settings, self.job), ThreadPoolExecutor(3), threading.Event()

        def each_tick() -> None:
            if self.slot.leaving():
                self.control.cancel()
            if self.control.cancelled:
                watch.hurry(self.settings.stop_grace_s)
            elif time.monotonic() > self._renewed_at + _STALL_S:
                watch.excuse()

        study = pool.submit(contextvars.copy_context().run, self._solve)
        lease = pool.submit(contextvars.copy_context().run, self._keep_lease, over)
        pool.submit(contextvars.copy_context().run, self._keep_saving)
        pool.shutdown(wait=False)
        watch.until_done(study, each_tick)
        over.set()
        lease.result()
        ending = self._ending(study)

        def end() -> str | None:
            with self.database.write() as connection:
                self._renew(connection, self.history.points())
                return ending(connection)

        status = patiently("result", end)
        if status == "queued":
            self.slot.service.broker.notify(self.job.lane)
        said = {None: "claim lost", "queued": "job handed back"}.get(status, "job ended")
        log.info(said, extra={"status": status, "seconds": round(self.control.elapsed_s, 3)})

    def _solve(self) -> Saved:
        try:
            self.request = parse_request(json.loads(self.body or "null"))
            study = STUDIES[self.request.kind]
            with suppress(ValidationError):  # saved by another release
                self.control.resume = study.result.model_validate_json(self.earlier) if self.earlier else None
            result = study.run(self.request, self.control)
        finally:
            self.cut_short = self.control.cancelled
            self._solved.set()
        if (resume := self.control.resume) and better(resume, result):
            result = resume.model_copy(update={"warnings": list(dict.fromkeys([*resume.warnings, _KEPT]))})
        saved = self._with_charts(result)
        final = {name: value for name in ("objective", "bound") if (value := saved.outcome[name]) is not None}
        self.control.report(stage="stopped" if self.cut_short else "done", **final)
        return saved

    def _with_charts(self, result: Result) -> Saved:
        assert self.request
        written = result.to_json()
        try:
            specs = STUDIES[self.request.kind].charts(self.request, result)
        except Exception:  # the result is good without them
            log.exception("charts failed")
            specs, written["warnings"] = {}, [*result.warnings, "The charts could not be drawn."]
        return Saved.of(written, specs, answered=result.answered)

    def _keep_saving(self) -> None:
        """Store the best result when it changes, spending at most a tenth of a core on that."""
        stored, pause = None, 0.5
        while not self._solved.wait(pause):
            if (best := self.control.best) is None or best is stored or self.control.should_stop():
                pause = 0.25
                continue
            started = time.thread_time()
            try:
                if not better(self.control.resume, result := best()):
                    saved = self._with_charts(result)
                    with self.database.write() as connection:
                        if not self._solved.is_set():
                            claims.save(connection, self.job, saved)
                stored = best
            except OUTAGES as error:
                log.warning("database unreachable", extra={"error": brief(error)})
            except Exception:
                log.exception("saving the best plan failed")
                stored = best
            pause = max(_SAVE_EVERY_S, 10 * (time.thread_time() - started))

    def _renew(self, connection: Connection, points: list[Any] | None) -> Row[Any] | None:
        progress = as_json(replace(self.control.progress, elapsed_s=self.control.elapsed_s))
        return claims.renew(connection, self.job, progress, points)

    def _keep_lease(self, over: threading.Event) -> None:
        """While the database is away we solve on, and learn later whether the job is still ours."""
        stored: list[Any] = []
        while not over.wait(_HEARTBEAT_S):
            started, points = time.monotonic(), self.history.points()
            with trying():
                with self.database.write() as connection:
                    current = self._renew(connection, points if points != stored else None)
                    if time.monotonic() > started + _STALL_S:
                        self._renew(connection, None)  # the first bears the time at which it began to wait
                stored, self._renewed_at = points, time.monotonic()
                if current is None or current.cancel_requested:
                    self.control.cancel()

    def _ending(self, study: Future[Saved]) -> Callable[[Connection], str | None]:
        job, error = self.job, study.exception()

        def release(connection: Connection, fault: str | None) -> str | None:
            return claims.release(connection, job, fault, self.settings.max_attempts, self.settings.retry_s)

        if isinstance(error, BadInput):
            return lambda connection: claims.finish(connection, job, "failed", document(422, *error.problems))
        if error:
            log.error("study crashed", exc_info=error)
            return lambda connection: release(connection, f"it crashed with {type(error).__name__}")
        saved = study.result()

        def end(connection: Connection) -> str | None:
            claims.save(connection, job, saved)
            if not self.cut_short:
                return claims.finish(connection, job, "succeeded")
            return release(connection, "its worker was killed" if self.slot.orphaned() else None)

        return end
