"""The link between a running study and whoever runs it: time, cores, progress and stopping."""

import os
import pkgutil
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

from meetpass.documents import Result


@dataclass(frozen=True)
class Progress:
    stage: str = "starting"
    objective: float | None = None
    bound: float | None = None
    fraction: float | None = None
    elapsed_s: float = 0.0


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Control:
    """Safe to use from any thread. The clock starts when it is made."""

    def __init__(
        self,
        time_limit_s: float,
        *,
        cores: int | None = None,
        resume: Result | None = None,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.time_limit_s = time_limit_s
        self.cores = cores or available_cores()
        # The best result of an interrupted try at the same request, which a study may start from.
        self.resume = resume
        self.progress = Progress()
        # Doubts about the request, which every result carries, even one that is saved part-way.
        self.warnings: list[str] = []
        # Puts the line's mileposts in a result's rows.
        self.label: Callable[[Result], None] = lambda result: None
        self._best: Callable[[], Result] | None = None
        self._on_progress = on_progress
        self._started = time.monotonic()
        self._cancelled = threading.Event()
        self._lock = threading.Lock()

    @property
    def best(self) -> Callable[[], Result] | None:
        """Builds and verifies the best result so far. A new object each time that result changes."""
        return self._best

    @best.setter
    def best(self, build: Callable[[], Result] | None) -> None:
        self._best = None if build is None else lambda: self.warned(build())

    def warned(self, result: Result) -> Result:
        self.label(result)
        missing = [warning for warning in self.warnings if warning not in result.warnings]
        return result.model_copy(update={"warnings": [*result.warnings, *missing]}) if missing else result

    @property
    def elapsed_s(self) -> float:
        return time.monotonic() - self._started

    @property
    def remaining_s(self) -> float:
        return max(0.0, self.time_limit_s - self.elapsed_s)

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    def cancel(self) -> None:
        """Ask the study to return what it has. It should do so within a second."""
        self._cancelled.set()

    def should_stop(self) -> bool:
        return self.cancelled or self.remaining_s <= 0

    def report(self, **changes: Any) -> None:
        """Update some fields of `progress`. Cheap enough for a solver's callback."""
        with self._lock:
            self.progress = progress = replace(self.progress, elapsed_s=self.elapsed_s, **changes)
        if self._on_progress:
            self._on_progress(progress)

    def map(self, function: str, batches: Sequence[Any]) -> list[Any | None]:
        """Apply the pure function `module:name` to each batch, JSON in and JSON out, keeping their order.

        A batch that was not run before the study had to stop gives None. Workers override this to share the batches.
        """
        apply = pkgutil.resolve_name(function)
        answers = []
        with ThreadPoolExecutor(self.cores) as pool:
            for answer in pool.map(lambda batch: None if self.should_stop() else apply(batch), batches):
                answers.append(answer)
                if answer is not None:
                    self.report(fraction=len(answers) / len(batches))
        return answers
