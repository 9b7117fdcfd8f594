"""The limits of time and memory on work in a pool's process. Past one the process ends, and Celery reports it."""

import os
import re
import signal
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any

import psutil
from billiard.pool import SIG_SOFT_TIMEOUT
from sqlalchemy import Row

from app.errors import document
from app.settings import Settings
from meetpass.problems import Problem

OVERDUE, OVER_MEMORY = "it did not stop when its time was up", "it was over the memory limit"
_EXIT_OVER_MEMORY = 77
_TICK_S = 0.1
# Even a try whose forerunners used all the time gets this much, to hand in a result.
_LEAST_SHARE, _LEAST_S = 0.05, 2


def time_left_s(job: Row[Any]) -> float:
    """All of a job's tries share its time limit."""
    limit_s = job.time_limit_s
    return min(limit_s, max(limit_s - job.used_s, _LEAST_SHARE * limit_s, _LEAST_S))


def allowed_s(settings: Settings, job: Row[Any] | None) -> float:
    """How long a job, or helping with others' batches, may take before its process is ended."""
    return (time_left_s(job) if job else settings.max_time_limit_s) + settings.overrun_s


def memory_error(settings: Settings) -> dict[str, Any]:
    message = f"The job needed more than the memory limit of {settings.job_memory_mb} MB."
    problem = Problem("", message, "Study fewer trains or days, or have MEETPASS_JOB_MEMORY_MB raised.")
    return document(422, problem, kind="over-memory-limit")


def fault_of(error: BaseException) -> str:
    """Why a task failed, from what Celery raises. It gives a lost process's status only in words."""
    if killed := re.search(r"prematurely: signal (\d+)", str(error)):
        return OVERDUE if int(killed[1]) == SIG_SOFT_TIMEOUT else f"its process was killed by signal {killed[1]}"
    if exited := re.search(r"prematurely: exitcode (\d+)", str(error)):
        return OVER_MEMORY if int(exited[1]) == _EXIT_OVER_MEMORY else "its process ended"
    return f"it crashed with {type(error).__name__}"


class Watch:
    """Celery checks memory only between tasks, and cannot shorten a time limit or stop its clock."""

    def __init__(self, settings: Settings, job: Row[Any] | None) -> None:
        self._deadline = time.monotonic() + allowed_s(settings, job)
        self._process = psutil.Process()
        self._most_bytes = self._process.memory_info().rss + settings.job_memory_mb * 2**20
        # An exception would not interrupt a solver, so the signal of Celery's limit ends the process.
        self._handler = signal.signal(SIG_SOFT_TIMEOUT, signal.SIG_DFL)

    def hurry(self, seconds: float) -> None:
        self._deadline = min(self._deadline, time.monotonic() + seconds)

    def excuse(self) -> None:
        """This tick does not count: the work may be waiting for the database."""
        signal.signal(SIG_SOFT_TIMEOUT, signal.SIG_IGN)
        self._deadline += _TICK_S

    def until_done(self, work: Future[Any], each_tick: Callable[[], None]) -> None:
        while not work.done():
            each_tick()
            if self._process.memory_info().rss > self._most_bytes:
                os._exit(_EXIT_OVER_MEMORY)
            if time.monotonic() > self._deadline:
                signal.signal(SIG_SOFT_TIMEOUT, signal.SIG_DFL)
                signal.raise_signal(SIG_SOFT_TIMEOUT)
            wait([work], _TICK_S)
        signal.signal(SIG_SOFT_TIMEOUT, self._handler)
