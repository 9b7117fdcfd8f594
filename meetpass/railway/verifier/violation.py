"""A broken rule, and the error for a plan that has one."""

from typing import Literal

from meetpass.documents import Output
from meetpass.railway.clock import clock

Rule = Literal[
    "calls",
    "running-time",
    "window",
    "stop",
    "hold",
    "siding-length",
    "place-of-hold",
    "closure",
    "opposing",
    "following",
    "one-train-a-track",
    "turnaround",
    "fixed-track",
    "restart",
]


class Violation(Output):
    rule: Rule
    trains: list[str]
    """Of two trains, the earlier comes first."""
    location: str | None = None
    """A location's id, or the two ends of a section."""
    time: str | None = None
    message: str


class PlanRejected(RuntimeError):
    """A plan or a layout breaks the rulebook, so nobody may be shown it."""


def moment(time_s: int) -> str:
    """A clock time. A simulated train may run before the first midnight."""
    return clock(time_s) if time_s >= 0 else f"-{clock(-time_s)}"


def duration(time_s: int) -> str:
    minutes, rest = divmod(time_s, 60)
    if not minutes:
        return f"{rest} s"
    return f"{minutes} min {rest} s" if rest else f"{minutes} min"
