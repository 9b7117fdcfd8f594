"""The request and result of `dispatch`."""

import math
from collections.abc import Iterator
from typing import Literal, Self

from pydantic import Field, model_validator

from meetpass.documents import Document, Name, NonNegative, Output, Position, Request
from meetpass.problems import Problem, refuse, unknown
from meetpass.railway.clock import Clock, clock, seconds
from meetpass.railway.consistency import listed_train_problems, traffic_problems, zone_problems
from meetpass.railway.corridor import Corridor
from meetpass.railway.pattern import DAY_S
from meetpass.railway.plan import Track, track_number
from meetpass.railway.traffic import Traffic, Train
from meetpass.studies.plan_schema import PlanResult, Previous

_EARLY_S = 3 * 3600  # a train may be reported this long before it is ready to leave


class Report(Document):
    """Where a train really is: the last location that it reached, or a position between two."""

    train: Name
    """One of the listed trains."""
    location: Name | None = None
    """The last one that it reached."""
    arrival: Clock | None = None
    """When it got there. Leave out at the origin."""
    departure: Clock | None = None
    """When it left. Leave out if it is still there."""
    track: Track | None = None
    """The main or the siding that it is on, if it is still there."""
    position: Position | None = None
    """For a train between two locations, in miles or km. Give this or a location, not both."""
    observed: Clock | None = None
    """When this was true. By default, `options.now`."""

    def problems(self, corridor: Corridor, train: Train, now: str | None) -> Iterator[Problem]:
        places = {place.id: place for place in corridor.locations}
        if train.origin not in places or train.destination not in places:
            return
        low, high = sorted(places[end].position for end in (train.origin, train.destination))
        off_route = f"It is not between '{train.origin}' and '{train.destination}'."
        if self.position is not None:
            if self.location or self.arrival or self.departure or self.track:
                yield Problem("position", "A position stands alone.", "Give either it or a location with its times.")
            if not low < self.position < high:
                yield Problem("position", off_route, "Correct it; at either end, report the location.")
        elif self.location is None:
            yield Problem("location", "The report does not say where the train is.", "Give a location or a position.")
        elif self.location not in places:
            yield unknown("location", "location", self.location, places)
        elif not low <= places[self.location].position <= high:
            yield Problem("location", off_route, "Name a location on the train's route.")
        elif self.track and self.track != "main":
            at_an_end = self.location in (train.origin, train.destination)
            if at_an_end or track_number(self.track) > len(places[self.location].sidings):
                yield Problem("track", f"The train has no {self.track} at '{self.location}'.", "Correct or remove it.")
        yield from self._time_problems(train, now)

    def _time_problems(self, train: Train, now: str | None) -> Iterator[Problem]:
        for field, time in (("arrival", self.arrival), ("departure", self.departure), ("observed", self.observed)):
            if time is None or now is None:
                continue
            days_short = math.ceil((seconds(train.earliest_departure) - _EARLY_S - seconds(time)) / DAY_S)
            if seconds(time) > seconds(now):
                yield Problem(field, f"{time} is after now, {now}.", "Report only what has happened.")
            elif (
                days_short > 0 and (meant := seconds(time) + days_short * DAY_S) <= seconds(now) and field != "observed"
            ):
                message = f"{time} is long before {train.id} may leave, at {train.earliest_departure}."
                yield Problem(field, message, f"Write {clock(meant).removesuffix(':00')}: hours run on past 24.")
            elif self.observed and seconds(time) > seconds(self.observed):
                yield Problem(field, f"{time} is after it was observed, at {self.observed}.", "Correct one of the two.")
        if self.arrival and self.departure and seconds(self.departure) < seconds(self.arrival):
            yield Problem("departure", "The train left before it arrived.", "Correct one of the two times.")


class DispatchOptions(Document):
    horizon: Clock | None = None
    """Every train must reach its destination by this time. By default there is no such limit."""
    now: Clock | None = None
    """For planning again during the day: what happened before this time, in the previous plan or the reports, stays
    fixed."""
    reports: list[Report] = Field(default_factory=list, max_length=20_000)
    """Where trains really are. One with no report is taken to have kept to the previous plan."""
    change_cost: NonNegative = 0
    """Charged for each train whose remaining times or tracks differ from the previous plan. Raise it for a steadier
    plan."""


class DispatchRequest(Request):
    """Plan every meet and pass on the line as it is."""

    kind: Literal["dispatch"]
    corridor: Corridor
    traffic: Traffic
    options: DispatchOptions = DispatchOptions()
    previous: Previous | None = None

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        refuse(self._problems())
        return self

    def _problems(self) -> Iterator[Problem]:
        yield from listed_train_problems(self.traffic)
        yield from traffic_problems(self.corridor, self.traffic)
        yield from zone_problems(self.corridor, self.traffic)
        options, trains = self.options, {train.id: train for train in self.traffic.trains}
        if options.change_cost and self.previous is None:
            yield Problem("options.change_cost", "There is no previous plan.", "Give previous_job_id or previous.")
        if options.reports and options.now is None:
            yield Problem("options.now", "Reports need the current time.", "Add it.")
        reported = set()
        for n, report in enumerate(options.reports if options.now else []):
            field = f"options.reports[{n}]"
            if report.train not in trains:
                yield unknown(f"{field}.train", "train", report.train, trains)
            elif report.train in reported:
                yield Problem(f"{field}.train", f"{report.train} is reported twice.", "Keep its latest report.")
            else:
                yield from (p.under(field) for p in report.problems(self.corridor, trains[report.train], options.now))
            reported.add(report.train)


class Change(Output):
    """How one train differs from the previous plan."""

    train: str
    change: Literal["added", "removed", "moved"]
    first_location: str | None = None
    """The first place where its times or track differ."""
    departure_shift_min: float | None = None
    arrival_shift_min: float | None = None


class DispatchResult(PlanResult):
    kind: Literal["dispatch"] = "dispatch"
    changes: list[Change] = Field(default_factory=list)
