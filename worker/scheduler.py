"""The sweep: recover lost jobs, fire schedules, notify of work whose message is gone, delete old jobs."""

import logging
import math
import os
import socket
import threading
import time
from datetime import UTC, datetime

from app.schedules.firing import fire_next_due
from app.service import Service
from app.settings import LANES
from app.storage import batches, claims, documents, jobs, receipts, tables, workers
from worker.outages import trying

log = logging.getLogger(__name__)
# With a longer queue, the next sweeps send the rest.
_MOST_MESSAGES = 500
_MOST_HELPERS = 100


class Recovery:
    """Puts back the jobs of silent workers.

    While the database is away, stalled or read-only, no worker can renew its lease. So leases are judged only once this
    scheduler has itself been able to write for the whole length of one.
    """

    def __init__(self, service: Service) -> None:
        self.service, self.name = service, f"{socket.gethostname()}:{os.getpid()}"
        self._wrote_at = self._steady_since = -math.inf

    def sweep(self) -> None:
        settings = self.service.settings
        if frozen := self.service.database.end_frozen_writers():
            log.warning("frozen transactions ended", extra={"count": frozen})
        with self.service.database.write() as connection:
            workers.check_in(connection, self.name, tables.schedulers)
            expired = claims.expired(connection, settings.lease_s)
            for job in expired if self._steady() else []:
                fault = "its worker stopped answering"
                status = claims.release(connection, job, fault, settings.max_attempts, settings.retry_s)
                log.warning("lease ran out", extra={"job_id": job.id, "request_id": job.request_id, "status": status})

    def _steady(self) -> bool:
        settings, now = self.service.settings, time.monotonic()
        if now - self._wrote_at > settings.sweep_s + settings.lease_s / 2:
            self._steady_since = now
        self._wrote_at = now
        return now - self._steady_since >= settings.lease_s


def fire_schedules(service: Service) -> None:
    now, due = datetime.now(UTC), True
    while due:
        with service.database.write() as connection:
            due = fire_next_due(connection, service.settings, now)


def notify_again(service: Service) -> None:
    """Keep as many messages in each lane as it has work waiting."""
    with service.database.read() as connection:
        wanted = dict.fromkeys(LANES, 0) | {lane: queue.length for lane, queue in jobs.queues(connection).items()}
        wanted["long"] += min(batches.count_open(connection), _MOST_HELPERS)
    for lane, length in (service.broker.lengths() or {}).items():
        service.broker.notify(lane, min(wanted[lane] - length, _MOST_MESSAGES))


def tidy(service: Service) -> None:
    with service.database.write() as connection:
        workers.forget(connection, 3600)
        if (days := service.settings.retention_days) and (count := jobs.expire(connection, days * 86_400)):
            log.info("old jobs deleted", extra={"count": count})
        if days:
            receipts.expire(connection, days * 86_400)
        if (days := service.settings.revision_days) and (count := documents.expire(connection, days * 86_400)):
            log.info("old revisions deleted", extra={"count": count})
    service.broker.tidy()


def keep_time(service: Service, stop: threading.Event) -> None:
    log.info("scheduler started")
    recovery = Recovery(service)
    while True:
        with trying():
            recovery.sweep()
        for step in (fire_schedules, notify_again, tidy):
            with trying():
                step(service)
        if stop.wait(service.settings.sweep_s):
            break
    with trying(), service.database.write() as connection:
        workers.check_out(connection, recovery.name, tables.schedulers)
