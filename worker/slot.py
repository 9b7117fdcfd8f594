"""A slot: a Celery worker that takes one message at a time, so none waits behind a running job."""

import logging
import os
import signal
import threading
import time
from importlib import import_module

import psutil

from app import logs
from app.jobs.broker import TASK
from app.service import Service
from app.settings import Lane, Settings
from app.storage import claims
from app.storage.database import OUTAGES
from meetpass.control import available_cores
from worker.attempt import Attempt
from worker.sharing import help_out
from worker.slot_usage import SlotUsage

log = logging.getLogger(__name__)
# Solvers rarely give memory back, and a fresh fork costs next to nothing.
_BLOAT_MB = 500


def preload() -> None:
    """Celery imports these when a worker starts. Done once before forking, no slot's first job waits for it."""
    workings = ("worker.components", "worker.consumer", "worker.strategy", "concurrency.solo", "app.amqp", "app.trace")
    for name in (*(f"celery.{part}" for part in workings), "kombu.transport.redis", "kombu.transport.sqlalchemy"):
        import_module(name)


class Slot:
    def __init__(self, settings: Settings, lane: Lane, name: str, usage: SlotUsage) -> None:
        self.service, self.lane, self.name, self.usage = Service(settings), lane, name, usage
        self.cores = settings.cores or max(1, available_cores() // max(1, settings.long_slots))
        self.busy = threading.Lock()
        self.leaving = False
        self.orphaned = False

    def work(self) -> None:
        """Answer one message: run the lane's next job or, if there is none, batches of other workers' jobs."""
        try:
            if not self._run_job() and self.lane == "long":
                help_out(self.service, self.cores, self.usage)
        except OUTAGES as error:
            log.warning("database unreachable", extra={"error": logs.brief(error)})
        finally:
            self.usage.rest()

    def _run_job(self) -> bool:
        with self.busy:
            if self.leaving:
                return True
            with self.service.database.write() as connection:
                job = claims.take(connection, self.lane, self.name)
            if job:
                with logs.labelled(job_id=job.id, request_id=job.request_id):
                    Attempt(self, job).run()
            return job is not None

    def leave_when_told(self, supervisor: int) -> None:
        while not self.leaving:
            if os.getppid() != supervisor:
                self.orphaned = self.leaving = True
            time.sleep(0.1)
        self.busy.acquire(timeout=self.service.settings.stop_grace_s)
        os._exit(0)


def run_slot(settings: Settings, lane: Lane, name: str, usage: SlotUsage, supervisor: int) -> None:
    slot = Slot(settings, lane, name, usage)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: setattr(slot, "leaving", True))
    threading.Thread(target=slot.leave_when_told, args=(supervisor,), daemon=True).start()
    os.nice(5)  # the API on the same machine comes first
    broker = slot.service.broker
    while broker.lengths() is None:
        time.sleep(1.5)
    broker.celery.set_current()
    born_with = psutil.Process().memory_info().rss

    @broker.celery.task(name=TASK, shared=False)
    def answer() -> None:
        slot.work()
        if psutil.Process().memory_info().rss - born_with > _BLOAT_MB * 2**20:
            os._exit(0)

    alone = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True}
    # If the broker goes away this returns, and the supervisor forks a new slot, which waits for it above.
    broker.celery.WorkController(hostname=name, pool_cls="solo", concurrency=1, queues=[lane], **alone).start()
    os._exit(0)
