"""One lane's Celery worker. Its main process claims a job for each message, and its prefork pool runs them."""

import logging
import math
import os
import signal
import time
from collections.abc import Callable
from multiprocessing.sharedctypes import RawValue
from typing import Any, ClassVar

import psutil
from billiard.util import get_logger, set_pdeathsig
from celery import Task, signals
from celery.worker import state
from celery.worker.consumer import Consumer
from celery.worker.request import Request
from kombu.transport.sqlalchemy import Channel
from sqlalchemy import Row
from sqlalchemy.orm import close_all_sessions

from app.jobs.broker import TASK, celery_app
from app.logs import brief
from app.service import Service
from app.settings import Lane, Settings
from app.storage import claims
from worker import limits
from worker.outages import trying
from worker.slot import Slot

log = logging.getLogger(__name__)
# What a lane gets to close down in, once its studies have had their time to stop.
LEAVING_S = 5
# Solvers rarely give memory back, and a fresh fork costs next to nothing.
_BLOAT_MB = 500
# The embedded queue is asked soon after a slot comes free, and less often while it is empty.
_POLL_S, _EMPTY_S = 0.02, 0.1


class Claims:
    """The lane's dealings with the database, in its main process."""

    def __init__(self, settings: Settings, lane: Lane, worker: str) -> None:
        self.service, self.lane, self.name = Service(settings), lane, f"{worker}:{lane}"
        self.leaving = RawValue("b", 0)  # shared with the pool

    def take(self) -> Row[Any] | None:
        job = None
        if not self.leaving.value:
            with trying():
                with self.service.database.write() as connection:
                    taken = claims.take(connection, self.lane, self.name)
                job = taken  # only once it is committed
        return job

    def give_up(self, job: Row[Any], fault: str | None) -> None:
        """For a job whose process has gone, so that it need not wait for its lease to run out."""
        settings = self.service.settings
        with trying(), self.service.database.write() as connection:
            if fault == limits.OVER_MEMORY:
                status = claims.finish(connection, job, "failed", limits.memory_error(settings))
            else:
                counted = None if self.leaving.value else fault
                status = claims.release(connection, job, counted, settings.max_attempts, settings.retry_s)
            ids = {"job_id": job.id, "request_id": job.request_id}
            log.warning("job interrupted", extra=ids | {"fault": fault, "status": status})

    def give_up_all(self) -> None:
        with trying():
            with self.service.database.read() as connection:
                held = claims.held_by(connection, self.name)
            for job in held:
                self.give_up(job, None)

    def disconnect(self, **_: Any) -> None:
        """A connection must not cross a fork. With SQLite, even one that the child never uses spoils its locks."""
        self.service.database.close()
        close_all_sessions()
        for engine, _sessions in Channel._engines.values():
            engine.dispose()


class JobRequest(Request):
    """A message names no job. Here it gets one, with that job's time limit, before it goes to the pool."""

    claims: ClassVar[Claims]

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.job = self.request_dict["job"] = self.claims.take()
        # The soft limit, since a result may have to wait for the database: limits.py makes it fatal during a study.
        self.time_limits = (None, limits.allowed_s(self.claims.service.settings, self.job))

    def info(self, safe: bool = False) -> dict[str, Any]:
        """What `celery inspect active` shows."""
        return super().info(safe) | {"kwargs": {"job_id": self.job.id, "kind": self.job.kind} if self.job else {}}

    def on_failure(self, exc_info: Any, *arguments: Any, **options: Any) -> None:
        if self.job:
            self.claims.give_up(self.job, limits.fault_of(getattr(exc_info.exception, "exc", exc_info.exception)))
        super().on_failure(exc_info, *arguments, **options)

    def terminate(self, pool: Any, signal: Any = None) -> None:
        """`celery control terminate`, after which Celery reports no failure."""
        super().terminate(pool, signal)
        if self.job:
            self.claims.give_up(self.job, "it was terminated through Celery")


class LaneConsumer(Consumer):
    _empty_until = 0.0

    def ensure_connected(self, conn: Any) -> Any:
        """Celery's own pauses grow to half a minute, for which jobs would wait after the broker is back."""

        def say(error: Exception, _: float) -> None:
            log.warning("broker unreachable", extra={"error": brief(error)})

        return conn.ensure_connection(say, interval_start=1, interval_step=0, callback=state.maybe_shutdown)

    def register_with_event_loop(self, hub: Any) -> None:
        super().register_with_event_loop(hub)
        if self.connection.transport.driver_type == "sql":
            hub.call_repeatedly(_POLL_S, self._poll)

    def _poll(self) -> None:
        """The embedded queue has no socket to wait on. As on Redis, take a message only for a slot that is free."""
        while len(state.reserved_requests) < self.pool.num_processes and time.monotonic() > self._empty_until:
            try:
                self.connection.drain_events(timeout=0)
            except TimeoutError:
                self._empty_until = time.monotonic() + _EMPTY_S


def run_lane(settings: Settings, lane: Lane, worker: str, connected: Callable[[], None]) -> None:
    JobRequest.claims = own = Claims(settings, lane, worker)
    host, _, worker_pid = worker.rpartition(":")
    slots: list[Slot] = []  # in each of the pool's processes, its own

    def leave(*_: Any) -> None:
        if not own.leaving.value:
            own.leaving.value, state.should_stop = 1, 0
            signal.alarm(math.ceil(settings.stop_grace_s + LEAVING_S))  # fatal, whatever hangs

    def open_slot(**_: Any) -> None:
        os.nice(5)  # the API on the same machine comes first
        slots.append(Slot(Service(settings), lane, lambda: bool(own.leaving.value), int(worker_pid)))

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, leave)
    set_pdeathsig(signal.SIGTERM)
    signals.setup_logging.connect(lambda **_: None, weak=False)  # ours stays as it is
    get_logger().propagate = True  # or what the pool says of a lost process would bypass it
    signals.worker_before_create_process.connect(own.disconnect, weak=False)
    signals.worker_process_init.connect(open_slot, weak=False)

    app = celery_app(settings)
    app.set_current()
    app.conf.update(
        worker_disable_prefetch=not settings.broker_url.startswith("sqla+"),
        worker_enable_prefetch_count_reduction=False,
        worker_cancel_long_running_tasks_on_connection_loss=True,  # only late-acknowledged ones: none of ours
        worker_max_memory_per_child=psutil.Process().memory_info().rss // 1024 + _BLOAT_MB * 1024,
        worker_proc_alive_timeout=60,
    )

    @app.task(name=TASK, shared=False, bind=True, Request=JobRequest)
    def work(task: Task) -> None:
        slots[0].work(task.request.job)

    controller = app.WorkController(
        hostname=f"{lane}-{worker_pid}@{host}",
        queues=[lane],
        pool_cls="prefork",
        concurrency=settings.slots()[lane],
        consumer_cls=LaneConsumer,
        use_eventloop=True,
        ready_callback=lambda _: connected(),
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    controller.start()
    own.give_up_all()
    os._exit(controller.exitcode or 0)
