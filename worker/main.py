"""`meetpass worker`: warm the solvers once, then run a Celery worker for each lane.

A Celery worker has one pool, so lanes that must not wait for each other need one each.
"""

import gc
import logging
import multiprocessing
import os
import signal
import socket
import threading
import time

from app.commands.parts import CANNOT_START, stop_signal
from app.service import Service
from app.storage import batches, tables, workers
from app.warm import warm_all
from meetpass.problems import BadInput, Problem
from worker.lane import LEAVING_S, run_lane
from worker.outages import trying

log = logging.getLogger(__name__)
_forks = multiprocessing.get_context("fork")
# With the broker away, the lanes start all the same and wait for it.
_CONNECTING_S = 5


def run_worker(service: Service, parent: int | None = None) -> int:
    """Run until a signal comes, a lane ends or the process `parent` has gone. Gives the exit code."""
    settings, name = service.settings, f"{socket.gethostname()}:{os.getpid()}"
    slots = {lane: count for lane, count in settings.slots().items() if count}
    if not slots:
        raise BadInput(Problem("MEETPASS_LONG_SLOTS", "The worker has no slots.", "Give it at least one."))
    service.close()  # a connection must not cross a fork
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # there is nothing to hand back yet
    batches.code()  # now, in case an upgrade replaces the files later
    if not warm_all():
        log.error("worker cannot start: it would fail jobs that another worker can run")
        return CANNOT_START
    gc.freeze()  # or the collector would copy the pages that the processes share
    connected = _forks.Semaphore(0)
    lanes = [_forks.Process(target=run_lane, args=(settings, lane, name, connected.release)) for lane in slots]
    for lane in lanes:
        lane.start()
    stop = stop_signal()
    deadline = time.monotonic() + _CONNECTING_S
    for _ in lanes:
        connected.acquire(timeout=max(0, deadline - time.monotonic()))
    # In a thread, so that a database that hangs holds up no signal.
    presence = threading.Thread(target=_keep_checking_in, args=(service, name, stop), daemon=True)
    presence.start()
    log.info("worker started", extra={"worker": name, "slots": slots})
    while all(lane.is_alive() for lane in lanes) and parent in (None, os.getppid()) and not stop.wait(0.1):
        pass
    stop.set()
    for lane in lanes:
        lane.terminate()
    for lane in lanes:
        lane.join(settings.stop_grace_s + LEAVING_S + 1)
        lane.kill()
    presence.join(1)
    log.info("worker stopped", extra={"worker": name, "exit_codes": [lane.exitcode for lane in lanes]})
    return int(any(lane.exitcode != 0 for lane in lanes))


def _keep_checking_in(service: Service, name: str, stop: threading.Event) -> None:
    slots = {f"{lane}_slots": count for lane, count in service.settings.slots().items()}
    while not stop.is_set():
        with trying(), service.database.write() as connection:
            workers.check_in(connection, name, tables.workers, **slots)
        stop.wait(service.settings.lease_s / 4)
    with trying(), service.database.write() as connection:
        workers.check_out(connection, name)
