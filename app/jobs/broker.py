"""The queue. A message says only that its lane has work; the database says which job is next.

So a message that is lost, doubled or late does no harm, and a job that is put back keeps its place in the queue.
"""

import logging
import os
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from celery import Celery
from kombu import Queue

from app.logs import brief
from app.settings import LANES, Settings
from app.storage.database import sqlite_engine

log = logging.getLogger(__name__)
TASK = "meetpass.work"
_TIMEOUT_S = 2


def celery_app(settings: Settings) -> Celery:
    # Celery ranks its own variables above any configuration, and another program on the machine may have set them.
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]
    options: dict[str, Any] = {"max_retries": 0}
    if settings.broker_url.startswith("sqla+"):
        warnings.filterwarnings("ignore", "The ``noload`` loader strategy")  # kombu's, which users cannot act on
        options["connect_args"] = {"timeout": 15}
    else:
        options |= {"socket_timeout": _TIMEOUT_S, "socket_connect_timeout": _TIMEOUT_S, "socket_keepalive": True}
        options["global_keyprefix"] = f"{settings.queue}:"
    app = Celery("meetpass", set_as_current=False, fixups=[])
    app.conf.update(
        broker_url=settings.broker_url,
        broker_transport_options=options,
        broker_connection_retry_on_startup=True,
        task_queues=[Queue(lane, routing_key=lane) for lane in LANES],
        task_default_queue="long",
        task_publish_retry=False,
        task_ignore_result=True,
        worker_prefetch_multiplier=1,
        worker_hijack_root_logger=False,
    )
    return app


class Broker:
    def __init__(self, settings: Settings) -> None:
        self.celery = celery_app(settings)
        url = settings.broker_url
        self._sqlite = sqlite_engine(url.removeprefix("sqla+")) if url.startswith("sqla+") else None
        self._connection: Any = None
        self._lock = threading.Lock()
        self._sender = ThreadPoolExecutor(1, "publisher")
        self._down_until = 0.0

    def prepare(self) -> None:
        """Make the embedded queue's tables, which two processes must not do at once."""
        if self._sqlite:
            from filelock import FileLock

            with FileLock(f"{self._sqlite.url.database}.lock"), self._sqlite.connect():
                self.lengths()

    def _use(self, action: Any) -> Any:
        """What the action gives, or None if the broker is away."""
        with self._lock:
            if time.monotonic() < self._down_until:
                return None
            # A connection that has lain idle may have outlived its server, so it earns a second try.
            for last in (True,) if self._connection is None else (False, True):
                try:
                    self._connection = self._connection or self.celery.connection_for_write()
                    return action(self._connection)
                except Exception as error:
                    self._connection.collect()
                    self._connection = None
                    if last:
                        log.warning("broker unreachable", extra={"error": brief(error)})
                        self._down_until = time.monotonic() + 1
        return None

    def notify(self, lane: str, times: int = 1) -> None:
        """Never raises: the scheduler's sweep makes up for what could not be sent."""
        for _ in range(times):
            if not self._use(lambda connection: self.celery.send_task(TASK, queue=lane, connection=connection)):
                return

    def notify_soon(self, lane: str, times: int = 1) -> None:
        """Notify without waiting, so that a hung broker holds up no request."""
        self._sender.submit(self.notify, lane, times)

    def lengths(self) -> dict[str, int] | None:
        """How many messages wait in each lane, or None if the broker is away."""
        return self._use(lambda on: {lane: on.default_channel.queue_declare(lane).message_count for lane in LANES})

    def tidy(self) -> None:
        """The embedded queue never deletes what it has delivered."""
        if self._sqlite:
            with self._sqlite.connect() as connection:
                connection.exec_driver_sql("DELETE FROM kombu_message WHERE NOT visible")

    def close(self) -> None:
        self._sender.shutdown()
        if self._connection:
            self._connection.collect()
        if self._sqlite:
            self._sqlite.dispose()
