"""The sweep: recover lost jobs, fire schedules, notify of work whose message is gone, delete old jobs."""

import logging
import threading
from datetime import UTC, datetime

from app.jobs.scheduling import fire_next_due
from app.logs import brief
from app.service import Service
from app.settings import LANES
from app.storage import batches, claims, jobs, workers
from app.storage.database import OUTAGES

log = logging.getLogger(__name__)
# With a longer queue, the next sweeps send the rest.
_MOST_MESSAGES = 500
_MOST_HELPERS = 100


def recover(service: Service) -> None:
    settings = service.settings
    with service.database.write() as connection:
        for job in claims.expired(connection, settings.lease_s):
            status = claims.release(connection, job, "its worker stopped answering", settings.max_attempts)
            log.warning("lease ran out", extra={"job_id": job.id, "request_id": job.request_id, "status": status})


def fire_schedules(service: Service) -> None:
    time, due = datetime.now(UTC), True
    while due:
        with service.database.write() as connection:
            due = fire_next_due(connection, service.settings, time)


def ring_again(service: Service) -> None:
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
    service.broker.tidy()


def keep_time(service: Service, stop: threading.Event) -> None:
    log.info("scheduler started")
    # After an outage every lease looks old, so workers get one sweep's time to renew theirs.
    steady = False
    while True:
        reached = True
        for step in [recover] * steady + [fire_schedules, ring_again, tidy]:
            try:
                step(service)
            except OUTAGES as error:
                log.warning("database unreachable", extra={"error": brief(error)})
                reached = False
                break
            except Exception:
                log.exception("sweep failed", extra={"step": step.__name__})
        steady = reached
        if stop.wait(service.settings.sweep_s):
            return
