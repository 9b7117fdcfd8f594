"""Time in steps. Step n lasts from instant n to instant n + 1."""

import math
from dataclasses import dataclass

from meetpass.railway.clock import clock, seconds, whole_seconds
from meetpass.studies.timetable.options import TimetableOptions


@dataclass(frozen=True)
class Grid:
    start_s: int
    end_s: int
    step_s: int

    @classmethod
    def of(cls, options: TimetableOptions) -> "Grid":
        return cls(seconds(options.start), seconds(options.end), whole_seconds(options.step_min))

    @property
    def last(self) -> int:
        """The last instant of the horizon."""
        return (self.end_s - self.start_s) // self.step_s

    @property
    def step_hours(self) -> float:
        return self.step_s / 3600

    def not_before(self, time: str) -> int:
        return math.ceil((seconds(time) - self.start_s) / self.step_s)

    def not_after(self, time: str) -> int:
        return (seconds(time) - self.start_s) // self.step_s

    def at_least(self, minutes: float) -> int:
        return math.ceil(whole_seconds(minutes) / self.step_s)

    def at_most(self, minutes: float) -> int:
        return whole_seconds(minutes) // self.step_s

    def touched(self, start: str, end: str) -> range:
        """The steps of the horizon that overlap a period."""
        if seconds(start) == seconds(end):
            return range(0)
        return range(max(0, self.not_after(start)), min(self.last, self.not_before(end)))

    def clock(self, instant: int) -> str:
        return clock(self.start_s + instant * self.step_s)

    def minutes(self, steps: float) -> float:
        return steps * self.step_s / 60

    def round_cumulatively(self, times_s: list[float]) -> list[int]:
        """Steps for each block: the running total is rounded, so errors do not add up. Each gets at least one."""
        steps, total_s, reached = [], 0.0, 0
        for time_s in times_s:
            total_s += time_s
            # The small term keeps an exact half from falling either way with the units.
            steps.append(max(1, math.floor(total_s / self.step_s + 0.5 + 1e-6) - reached))
            reached += steps[-1]
        return steps
