"""`meetpass`, with faults put in from outside. A dispatch job misbehaves as its corridor's name says."""

import logging
import os
import signal
import sys
import time

from app import cli
from meetpass import studies
from meetpass.problems import BadInput, Problem

COMMAND = [sys.executable, "-P", __file__]
real_run, real_warm_up = studies.Study.run, studies.Study.warm_up


def run(study, request, control):
    fault = request.corridor.name if study.kind == "dispatch" else None
    if control.resume:
        logging.getLogger("worker.test").info("resumed", extra={"objective": control.resume.objective})
    if fault == "segfault":
        os.kill(os.getpid(), signal.SIGSEGV)
    if fault == "exception":
        raise ZeroDivisionError
    if fault == "bad input":
        raise BadInput(Problem("traffic", "It shows only now.", "Change it."))
    if fault == "busy":
        sum(range(10**15))  # holds the interpreter's lock, so that no other thread runs
    hoard = b"x" * 2**29 if fault == "hoard" else b""
    if hoard or fault == "hang":
        time.sleep(600)
    return real_run(study, request, control)


def warm_up(study):
    """Warming the other kinds would double the time that each worker takes to start."""
    if os.environ.get("FAIL_WARM_UP"):
        raise PermissionError("The cache cannot be written.")
    if study.kind in os.environ.get("WARM_KINDS", "dispatch").split():
        real_warm_up(study)


if __name__ == "__main__":
    studies.Study.run, studies.Study.warm_up = run, warm_up
    if os.environ.get("DIE_AFTER_COMMIT"):
        from app.jobs.broker import Broker

        # The API notifies once as it starts. The next message follows a job's commit.
        messages = iter([lambda: None, lambda: os.kill(os.getpid(), signal.SIGKILL)])
        Broker.notify_soon = lambda *_: next(messages)()
    cli.main()
