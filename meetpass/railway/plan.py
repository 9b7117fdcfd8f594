"""A plan: when each train calls where, and on which track."""

from typing import Annotated, Literal

from pydantic import Field

from meetpass.documents import Document, Name
from meetpass.railway.clock import Clock
from meetpass.railway.labels import MilepostLabel

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Track = Annotated[str, Field(pattern=r"^(main|siding-[1-9][0-9]?)$")]


class Call(Document):
    location: Name
    """A location on the train's route."""
    milepost: MilepostLabel = None
    arrival: Clock | None = None
    """There is none at the origin."""
    departure: Clock | None = None
    """There is none at the destination."""
    track: Track = "main"
    """The main, or a siding by its number, such as siding-1."""


class TrainPlan(Document):
    train: Name
    """One of the listed trains."""
    calls: list[Call] = Field(max_length=20_000)
    """Its times at every location of its route, in order."""


def track_name(number: int) -> str:
    """Track 0 is the main."""
    return f"siding-{number}" if number else "main"


def track_number(name: str) -> int:
    return 0 if name == "main" else int(name.removeprefix("siding-"))
