"""Traffic given as a number of trains a day, at random or around a schedule."""

from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import Field, model_validator

from meetpass.documents import Document, Minutes, Name
from meetpass.problems import Problem, refuse, unknown
from meetpass.railway.clock import Clock, seconds

DAY_S = 86_400
MAX_TRAINS_PER_DAY = 500


class PatternStop(Document):
    location: Name
    """A location between the origin and the destination."""
    dwell_min: Minutes = 0
    """The least time that each train stands there."""


class Pattern(Document):
    """Like trains that run every day. With neither `departures` nor a flexibility, they leave at random."""

    type: Name
    """One of the train types."""
    origin: Name
    """The location where they start."""
    destination: Name
    """The location where they end."""
    trains_per_day: Annotated[float, Field(strict=True, ge=0, le=MAX_TRAINS_PER_DAY)] | None = None
    """In this direction. May be a fraction: 0.5 is a train every other day. Not needed with `departures`."""
    departures: list[Clock] = Field(default_factory=list, max_length=MAX_TRAINS_PER_DAY)
    """The daily schedule, as times before 24:00."""
    departure_flexibility_min: Annotated[float, Field(strict=True, ge=0, le=720)] | None = None
    """Each train leaves up to this long before or after its time. Without `departures`, times are evenly spaced."""
    stops: list[PatternStop] = Field(default_factory=list, max_length=500)
    """Where they call on the way."""

    @property
    def daily_trains(self) -> float:
        return len(self.departures) or self.trains_per_day or 0

    @model_validator(mode="after")
    def _says_how_many(self) -> Self:
        refuse(self._problems())
        return self

    def _problems(self) -> Iterator[Problem]:
        if not self.departures and self.trains_per_day is None:
            yield Problem("trains_per_day", "The pattern has no trains.", "Give trains_per_day or `departures`.")
        if self.departures and self.trains_per_day not in (None, len(self.departures)):
            message = f"It is {self.trains_per_day:g}, but {len(self.departures)} departures are listed."
            yield Problem("trains_per_day", message, "Remove it, or list one departure for each train.")
        for n, departure in enumerate(self.departures):
            if seconds(departure) >= DAY_S:
                fix = "The schedule repeats daily: give a time before 24:00."
                yield Problem(f"departures[{n}]", f"{departure} is not within one day.", fix)

    def stop_problems(self, index: dict[str, int]) -> Iterator[Problem]:
        """Stops that are off the route. `index` gives each location's place on the line, and holds both ends."""
        first, last = sorted((index[self.origin], index[self.destination]))
        seen = set()
        for n, stop in enumerate(self.stops):
            field = f"stops[{n}].location"
            if stop.location not in index:
                yield unknown(field, "location", stop.location, index)
            elif not first < index[stop.location] < last:
                message = f"'{stop.location}' is not between '{self.origin}' and '{self.destination}'."
                yield Problem(field, message, "Remove the stop, or change the route.")
            elif stop.location in seen:
                yield Problem(field, f"The trains already stop at '{stop.location}'.", "Merge the two stops.")
            seen.add(stop.location)
