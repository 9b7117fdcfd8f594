"""`meetpass worker`: warm the solvers once, fork a process for each slot, and watch over them from outside."""

import gc
import logging
import multiprocessing
import os
import signal
import socket
import time
from collections.abc import Callable
from multiprocessing.process import BaseProcess
from typing import Any

import psutil

from app.errors import document
from app.logs import brief
from app.service import Service
from app.settings import LANES, Lane
from app.storage import claims, workers
from app.storage.database import OUTAGES, new_id
from app.warm import warm_all
from meetpass.problems import BadInput, Problem
from worker.slot import preload, run_slot
from worker.slot_usage import SlotUsage

log = logging.getLogger(__name__)
_forks = multiprocessing.get_context("fork")


class _Slot:
    """One process, which runs one job at a time."""

    def __init__(self, service: Service, lane: Lane) -> None:
        self.service, self.lane = service, lane
        self.name = f"{socket.gethostname()}:{os.getpid()}:{new_id()[:8]}"
        self.usage = SlotUsage()
        self.born = time.monotonic()
        service.database.close()  # a connection must not cross a fork
        arguments = (service.settings, lane, self.name, self.usage, os.getpid())
        self.process: BaseProcess = _forks.Process(target=run_slot, args=arguments)
        self.process.start()

    def ended(self) -> bool:
        """Kill it if it is over a limit. Once it has ended, its job need not wait for the lease to run out."""
        settings = self.service.settings
        if not self.process.is_alive():
            code = self.process.exitcode or 0
            self.give_up(f"its process was killed by signal {-code}" if code < 0 else "its process ended")
        elif self.usage.overdue():
            self.give_up("it did not stop when its time was up")
        elif self.usage.growth_mb(self._memory()) > settings.job_memory_mb:
            message = f"The job needed more than the memory limit of {settings.job_memory_mb} MB."
            problem = Problem("", message, "Study fewer trains or days, or have MEETPASS_JOB_MEMORY_MB raised.")
            self.give_up("it was over the memory limit", document(422, problem))
        else:
            return False
        return True

    def _memory(self) -> int:
        try:
            return psutil.Process(self.process.pid).memory_info().rss
        except psutil.Error:
            return 0

    def give_up(self, fault: str | None, final: dict[str, Any] | None = None) -> None:
        self.process.kill()
        self.process.join()

        def settle(connection: Any) -> None:
            for job in claims.held_by(connection, self.name):
                if final:
                    status = claims.finish(connection, job, "failed", final)
                else:
                    status = claims.release(connection, job, fault, self.service.settings.max_attempts)
                ids = {"job_id": job.id, "request_id": job.request_id}
                log.warning("job interrupted", extra=ids | {"fault": fault, "status": status})

        _try_writing(self.service, settle)


def _try_writing(service: Service, write: Callable[[Any], None]) -> None:
    try:
        with service.database.write() as connection:
            write(connection)
    except OUTAGES as error:
        log.warning("database unreachable", extra={"error": brief(error)})


def supervise(service: Service, parent: int | None = None) -> None:
    """Run until a signal comes, or the process `parent` has gone."""
    settings, name = service.settings, f"{socket.gethostname()}:{os.getpid()}"
    counts = {"short": settings.short_slots, "long": settings.long_slots}
    if not any(counts.values()):
        raise BadInput(Problem("MEETPASS_LONG_SLOTS", "The worker has no slots.", "Give it at least one."))
    service.broker.close()
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # there is nothing to hand back yet
    warm_all()
    preload()
    gc.freeze()  # or the collector would copy the pages that the slots share
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: signals.append(number))
    slots = [_Slot(service, lane) for lane in LANES for _ in range(counts[lane])]
    log.info("worker started", extra={"worker": name, "slots": counts})
    check_in_at = 0.0
    while not signals and parent in (None, os.getppid()):
        for n, slot in enumerate(slots):
            # A slot that cannot start is tried once a second, not in a tight loop.
            if slot.ended() and time.monotonic() > slot.born + 1:
                slots[n] = _Slot(service, slot.lane)
        if time.monotonic() >= check_in_at:
            _try_writing(service, lambda on: workers.check_in(on, name, counts["short"], counts["long"]))
            check_in_at = time.monotonic() + settings.lease_s / 4
        time.sleep(0.1)
    for slot in slots:
        slot.process.terminate()
    deadline = time.monotonic() + settings.stop_grace_s
    for slot in slots:
        slot.process.join(max(0, deadline - time.monotonic()))
        slot.give_up(None)
    _try_writing(service, lambda connection: workers.check_out(connection, name))
    log.info("worker stopped", extra={"worker": name})
