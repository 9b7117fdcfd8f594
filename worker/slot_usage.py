"""What a slot tells its supervisor, through shared memory."""

import time
from multiprocessing.sharedctypes import RawArray

import psutil


class SlotUsage:
    def __init__(self) -> None:
        # The time by which the work must have ended, and the bytes in use when it began. Zero when idle.
        self._shared = RawArray("d", 2)

    def start(self, seconds: float) -> None:
        self._shared[:] = [time.monotonic() + seconds, psutil.Process().memory_info().rss]

    def hurry(self, seconds: float) -> None:
        self._shared[0] = min(self._shared[0], time.monotonic() + seconds)

    def rest(self) -> None:
        self._shared[:] = [0, 0]

    def overdue(self) -> bool:
        return 0 < self._shared[0] < time.monotonic()

    def growth_mb(self, in_use: int) -> float:
        before = self._shared[1]
        return (in_use - before) / 2**20 if before else 0
