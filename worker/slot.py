"""One process of a lane's pool. It runs one job at a time, or batches of other workers' jobs."""

import os
import signal
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import psutil
from billiard.pool import SIG_SOFT_TIMEOUT
from sqlalchemy import Row

from app import logs
from app.service import Service
from app.settings import Lane
from meetpass.control import available_cores
from worker.attempt import Attempt
from worker.limits import Watch
from worker.outages import trying
from worker.sharing import help_out


class Slot:
    def __init__(
        self, service: Service, lane: Lane, lane_leaving: Callable[[], bool] = bool, worker_pid: int | None = None
    ) -> None:
        self.service, self.lane, self._lane_leaving, self._worker_pid = service, lane, lane_leaving, worker_pid
        self.cores = service.settings.cores or max(1, available_cores() // max(1, service.settings.long_slots))
        self._signalled = False

    def leaving(self) -> bool:
        return self._signalled or self._lane_leaving()

    def orphaned(self) -> bool:
        """Whether the process that started the lanes was killed."""
        return self._worker_pid not in (None, psutil.Process(os.getppid()).ppid())

    def work(self, job: Row[Any] | None) -> None:
        # systemd sends SIGTERM to every process at once, on which Celery's would exit with the plan unsaved.
        self._signalled = False
        on_term = signal.signal(signal.SIGTERM, lambda *_: setattr(self, "_signalled", True))
        on_limit = signal.signal(SIG_SOFT_TIMEOUT, signal.SIG_IGN)
        try:
            if job:
                with logs.labelled(job_id=job.id, request_id=job.request_id):
                    Attempt(self, job).run()
            elif self.lane == "long":
                self._help()
        finally:
            signal.signal(signal.SIGTERM, on_term)
            signal.signal(SIG_SOFT_TIMEOUT, on_limit)

    def _help(self) -> None:
        watch = Watch(self.service.settings, None)

        def hurry_if_leaving() -> None:
            if self.leaving():
                watch.hurry(self.service.settings.stop_grace_s)

        with trying(), ThreadPoolExecutor(1) as pool:
            helping = pool.submit(help_out, self.service, self.cores, self.leaving)
            watch.until_done(helping, hurry_if_leaving)
            helping.result()
