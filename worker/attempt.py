"""One try at one job. The study runs in a thread; this one keeps the lease and ends the job."""

import contextvars
import json
import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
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
from worker.sharing import SharingControl

if TYPE_CHECKING:
    from worker.slot import Slot

log = logging.getLogger(__name__)
_HEARTBEAT_S = 0.3
_SAVE_EVERY_S = 2


class Attempt:
    def __init__(self, slot: "Slot", job: Row[Any]) -> None:
        self.slot, self.job = slot, job
        self.database, self.settings = slot.service.database, slot.service.settings
        slot.usage.start(job.time_limit_s + self.settings.overrun_s)
        with self.database.read() as connection:
            self.body, self.earlier = jobs.request_of(connection, job.id), jobs.result_of(connection, job.id)
            used_s = (job.progress or {}).get("elapsed_s", 0)
            self.history = History(jobs.history_of(connection, job.id), job.attempts, used_s)
        self.control = SharingControl(slot.service, job, cores=slot.cores, on_progress=self.history.add)
        self.request: Request | None = None
        self.cut_short = False
        self._solved = threading.Event()
        self._stored_points: list[Any] = []

    def run(self) -> None:
        log.info("job started", extra={"kind": self.job.kind, "attempt": self.job.attempts})
        pool = ThreadPoolExecutor(2)
        study = pool.submit(contextvars.copy_context().run, self._solve)
        pool.submit(contextvars.copy_context().run, self._keep_saving)
        while not wait([study], _HEARTBEAT_S).done:
            if self.slot.leaving or not self._wanted():
                self.control.cancel()
                self.slot.usage.hurry(self.settings.stop_grace_s)
        pool.shutdown(wait=False)
        self.slot.usage.rest()
        ending = self._ending(study)
        while True:  # a result is worth waiting out the database's restart
            try:
                with self.database.write() as connection:
                    self._renew(connection)
                    status = ending(connection)
                break
            except OUTAGES as error:
                log.warning("result waits for the database", extra={"error": brief(error)})
                self._stored_points = []
                time.sleep(0.5)
        if status == "queued":
            self.slot.service.broker.notify(self.job.lane)
        said = {None: "claim lost", "queued": "job handed back"}.get(status, "job ended")
        log.info(said, extra={"status": status, "seconds": round(self.control.elapsed_s, 3)})

    def _solve(self) -> Saved:
        try:
            self.request = parse_request(json.loads(self.body or "null"))
            study = STUDIES[self.request.kind]
            try:
                self.control.resume = resume = study.result.model_validate_json(self.earlier) if self.earlier else None
            except ValidationError:  # saved by another release
                resume = None
            result = study.run(self.request, self.control)
        finally:
            self.cut_short = self.control.cancelled
            self._solved.set()
        saved = self._with_charts(resume if resume and resume.answered and not result.answered else result)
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
                saved = self._with_charts(best())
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

    def _renew(self, connection: Connection) -> Row[Any] | None:
        progress = as_json(replace(self.control.progress, elapsed_s=self.control.elapsed_s))
        points = self.history.points()
        current = claims.renew(connection, self.job, progress, points if points != self._stored_points else None)
        self._stored_points = points
        return current

    def _wanted(self) -> bool:
        """Renew the lease. While the database is away we solve on, and learn later whether the job is still ours."""
        try:
            with self.database.write() as connection:
                current = self._renew(connection)
        except OUTAGES as error:
            log.warning("database unreachable", extra={"error": brief(error)})
            self._stored_points = []
            return True
        return current is not None and not current.cancel_requested

    def _ending(self, study: Future[Saved]) -> Callable[[Connection], str | None]:
        job, tries, error = self.job, self.settings.max_attempts, study.exception()
        if isinstance(error, BadInput):
            return lambda connection: claims.finish(connection, job, "failed", document(422, *error.problems))
        if error:
            log.error("study crashed", exc_info=error)
            return lambda connection: claims.release(connection, job, f"it crashed with {type(error).__name__}", tries)
        saved = study.result()

        def end(connection: Connection) -> str | None:
            claims.save(connection, job, saved)
            if not self.cut_short:
                return claims.finish(connection, job, "succeeded")
            return claims.release(connection, job, "its worker was killed" if self.slot.orphaned else None, tries)

        return end
