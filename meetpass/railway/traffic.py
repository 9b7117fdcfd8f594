"""The traffic document: train types, and trains listed one by one or as patterns."""

from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import Field, model_validator

from meetpass.documents import Document, Minutes, Name, Title
from meetpass.problems import Problem, duplicates, refuse, unknown
from meetpass.railway.clock import Clock, window_problems
from meetpass.railway.pattern import Pattern
from meetpass.railway.plan import Track
from meetpass.railway.train_type import TrainType
from meetpass.railway.units import Units


class Stop(Document):
    location: Name
    """A location on its route, after the origin."""
    dwell_min: Minutes = 0
    """The least time that it stands there."""
    earliest_arrival: Clock | None = None
    """It may not get there before this."""
    latest_arrival: Clock | None = None
    """It must get there by this time."""
    earliest_departure: Clock | None = None
    """It may not leave before this, as with a published time."""
    track: Track | None = None
    """The main or a siding, if the stop must be made on that track."""

    @model_validator(mode="after")
    def _window_is_open(self) -> Self:
        refuse(window_problems(self, "earliest_arrival", "latest_arrival"))
        return self


class Turnaround(Document):
    train: Name
    """The inbound train."""
    turnaround_min: Minutes = 0
    """The least time from that train's arrival at its destination to this one's departure."""


class Train(Document):
    id: Name
    """Its number or symbol, used once."""
    type: Name
    """One of the train types."""
    origin: Name
    """The location where it starts."""
    destination: Name
    """The location where it ends."""
    earliest_departure: Clock
    """When it is ready to leave, such as 06:30. For a time on the next day, add 24 hours: 25:30."""
    latest_departure: Clock | None = None
    """It must leave by then. By default, it may wait as long as is best."""
    due: Clock | None = None
    """Delay counts from this arrival time. Without it, from the train's run alone on the line."""
    stops: list[Stop] = Field(default_factory=list, max_length=500)
    """Where it calls on the way, and any times that it must keep there."""
    running_times_s: list[Annotated[float, Field(strict=True, ge=0, le=604_800)]] | None = Field(None, max_length=500)
    """Its own seconds from each location of its route to the next. By default they follow from the speeds."""
    after: Turnaround | None = None
    """The train whose set or crew this one waits for."""

    @model_validator(mode="after")
    def _window_is_open(self) -> Self:
        refuse(window_problems(self, "earliest_departure", "latest_departure"))
        return self


class Traffic(Document):
    name: Title | None = None
    """A title for charts and lists."""
    units: Units
    """Feet and mph, or metres and km/h, for the trains' lengths and speeds."""
    train_types: list[TrainType] = Field(min_length=1, max_length=500)
    """Each sort of train, with its speed, its length and the cost of delaying it."""
    trains: list[Train] = Field(default_factory=list, max_length=20_000)
    """Trains listed one by one, each with its own times."""
    patterns: list[Pattern] = Field(default_factory=list, max_length=500)
    """Trains given as so many a day, or as the same departures every day."""

    def types(self) -> dict[str, TrainType]:
        return {kind.id: kind for kind in self.train_types}

    def services(self) -> Iterator[tuple[str, Train | Pattern]]:
        """Every train and pattern, with its field name."""
        yield from ((f"trains[{n}]", train) for n, train in enumerate(self.trains))
        yield from ((f"patterns[{n}]", pattern) for n, pattern in enumerate(self.patterns))

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        refuse(self._problems())
        return self

    def _problems(self) -> Iterator[Problem]:
        types = self.types()
        yield from duplicates("train_types", (kind.id for kind in self.train_types))
        yield from duplicates("trains", (train.id for train in self.trains))
        for n, kind in enumerate(self.train_types):
            yield from (problem.under(f"train_types[{n}]") for problem in kind.consist_problems(self.units))
        for field, service in self.services():
            if service.type not in types:
                yield unknown(f"{field}.type", "train type", service.type, types)
            if service.origin == service.destination:
                yield Problem(f"{field}.destination", "It is also the origin.", "Name another location.")
        yield from self._turnaround_problems()

    def _turnaround_problems(self) -> Iterator[Problem]:
        number = {train.id: n for n, train in enumerate(self.trains)}
        waits_for = {train.id: train.after.train for train in self.trains if train.after}
        for name, inbound in waits_for.items():
            if inbound not in number:
                yield unknown(f"trains[{number[name]}].after.train", "train", inbound, number)
        for name in list(waits_for):
            chain = []
            while name in waits_for:
                chain.append(name)
                name = waits_for.pop(name)
            if name in chain:
                circle = chain[chain.index(name) :]
                told = " waits for ".join([*circle[:10], *["…"] * (len(circle) > 10), name])
                message = f"The turnarounds form a circle, so no train of it could leave: {told}."
                yield Problem(f"trains[{number[name]}].after", message, "Remove `after` from the one that runs first.")
