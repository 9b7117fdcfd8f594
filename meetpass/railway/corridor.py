"""The corridor document: the line and its rules."""

from collections.abc import Iterator
from itertools import chain, pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from meetpass.documents import Document, Length, Minutes, Name, NonNegative, Position, Speed, Title
from meetpass.problems import Problem, duplicates, refuse, unknown
from meetpass.railway.clock import Clock, seconds, window_problems
from meetpass.railway.units import METRES_PER_DISTANCE, Units

Direction = Literal["increasing", "decreasing"]

# Positions are rounded, so a profile may end this far short of the line. Beyond its ends the ground is level.
_PROFILE_SHORTFALL_M = 10


class Siding(Document):
    length: Length = Field(description="The longest train that it holds clear of the main, in feet or metres.")
    speed_limit: Speed | None = None
    """In mph or km/h. A train loses time running the siding's length at this speed."""


class Location(Document):
    id: Name
    """Its name, used once on the line."""
    position: Position = Field(description="Its distance along the line from any fixed point, in miles or km.")
    milepost: Name | None = None
    """A label, as the railway writes it: "A 21.5", "38.0 = 138.0", "5m 72ch". Distances come from `position`."""
    yard: bool = False
    """A yard has any number of tracks."""
    sidings: list[Siding] = Field(default_factory=list, max_length=16)
    """The tracks beside the main on which a train can wait."""

    @property
    def post(self) -> str:
        """Its milepost, or else its position."""
        return self.milepost or f"{self.position:g}"


class Stretch(Document):
    """The sections between two locations, named in either order."""

    from_: Name = Field(alias="from")
    """The location at one end."""
    to: Name
    """The location at the other end."""


class Closure(Stretch):
    start: Clock
    """When the stretch goes out of use, such as 09:00."""
    end: Clock
    """When it opens again. For a time on the next day, add 24 hours: 26:00."""

    @model_validator(mode="after")
    def _opens_after_it_closes(self) -> Self:
        refuse(window_problems(self, "start", "end"))
        if seconds(self.start) == seconds(self.end):
            refuse([Problem("end", "The closure ends as it starts.", "Give a later end, or remove it.")])
        return self


class Zone(Document):
    """A range of positions."""

    start: Position
    end: Position

    @model_validator(mode="after")
    def _has_a_length(self) -> Self:
        if self.start == self.end:
            refuse([Problem("end", "The zone ends where it starts.", "Give two different positions.")])
        return self

    # On a line with falling positions people write zones high to low.
    @property
    def low(self) -> float:
        return min(self.start, self.end)

    @property
    def high(self) -> float:
        return max(self.start, self.end)


class CostZone(Zone):
    cost: NonNegative
    """Of one siding there, in the currency of the delay costs."""


class SpeedZone(Zone):
    speed: Speed
    train_type: Name | None = None
    """The only type that it limits. By default, all."""
    direction: Direction | None = None
    """The only direction in which it holds. By default, both."""


class ProfilePoint(Document):
    position: Position
    elevation: Annotated[float, Field(strict=True, ge=-1e5, le=1e5)]
    """Feet or metres. The grade is even from one point to the next."""
    curve_radius: Annotated[float, Field(strict=True, ge=10, le=1e9)] | None = None
    """Feet or metres, as far as the next point in the list. Leave it out on straight track."""


class Rules(Document):
    headway_min: Minutes = 4
    """The least time from one train to the next over the same track."""
    turnout_time_min: Minutes = 0
    """The time to line a switch. It is added to the headway at meets, and to a stay in a siding."""
    hold_on_main: bool = True
    """Whether a train may stand on a single main track beside a siding that it would fit, or at one of its stops."""
    following: Literal["headway", "absolute-block"] = "headway"
    """A headway lets trains follow each other between two locations. Absolute block allows only one there at a time."""
    pacing: bool = False
    """Whether a train may run below its speed between locations, to time a meet without stopping."""


class Corridor(Document):
    name: Title | None = None
    """A title for charts and lists."""
    units: Units
    """Miles, feet and mph, or km, metres and km/h. The study's options are in these units too."""
    locations: list[Location] = Field(min_length=2, max_length=500)
    """Stations, sidings, yards and junctions, in line order. Positions may rise or fall."""
    double_track: list[Stretch] = Field(default_factory=list, max_length=500)
    """Stretches that have a main track for each direction. The rest is single track."""
    speed_zones: list[SpeedZone] = Field(default_factory=list, max_length=5000)
    """Speed limits along the line. Where several apply, the lowest holds."""
    closures: list[Closure] = Field(default_factory=list, max_length=5000)
    """Times when a stretch of the line is out of use."""
    profile: list[ProfilePoint] = Field(default_factory=list, max_length=50_000)
    """The ground under the whole line, by rising or falling position. Without it, the line is level."""
    rules: Rules = Rules()
    """How closely trains may run, and where they may wait."""

    def indices(self) -> dict[str, int]:
        """Each location's place in `locations`."""
        return {location.id: n for n, location in enumerate(self.locations)}

    def sections_of(self, stretch: Stretch) -> range:
        """Section n joins `locations[n]` and `locations[n + 1]`."""
        index = self.indices()
        return range(*sorted((index[stretch.from_], index[stretch.to])))

    def double_sections(self) -> set[int]:
        return {section for stretch in self.double_track for section in self.sections_of(stretch)}

    def zones_for(self, type_id: str, direction: Direction) -> list[SpeedZone]:
        zones = (zone for zone in self.speed_zones if zone.train_type in (None, type_id))
        return [zone for zone in zones if zone.direction in (None, direction)]

    @model_validator(mode="after")
    def _is_one_line(self) -> Self:
        ids = [location.id for location in self.locations]
        refuse(chain(duplicates("locations", ids), self._order_problems(), self._stretch_problems(set(ids))))
        refuse(self._profile_problems())
        return self

    def _order_problems(self) -> Iterator[Problem]:
        steps = [b.position - a.position for a, b in pairwise(self.locations)]
        rising = sum(step > 0 for step in steps) >= sum(step < 0 for step in steps)
        for n, (before, location) in enumerate(pairwise(self.locations), start=1):
            if steps[n - 1] == 0 or (steps[n - 1] > 0) != rising:
                yield Problem(
                    f"locations[{n}].position",
                    f"'{location.id}' at {location.position:g} is out of order after '{before.id}' at "
                    f"{before.position:g}.",
                    f"List the locations in line order, each position {'above' if rising else 'below'} the last.",
                )

    def _stretch_problems(self, ids: set[str]) -> Iterator[Problem]:
        for field in ("double_track", "closures"):
            for n, stretch in enumerate(getattr(self, field)):
                for end, name in (("from", stretch.from_), ("to", stretch.to)):
                    if name not in ids:
                        yield unknown(f"{field}[{n}].{end}", "location", name, self.indices())
                if stretch.from_ == stretch.to:
                    yield Problem(f"{field}[{n}].to", "It ends where it starts.", "Name two different locations.")

    def _profile_problems(self) -> Iterator[Problem]:
        if not self.profile:
            return
        positions = [point.position for point in self.profile]
        rising = positions[-1] > positions[0]
        for n, (before, position) in enumerate(pairwise(positions), start=1):
            if position == before or (position > before) != rising:
                fix = f"List the points in line order, each position {'above' if rising else 'below'} the last."
                yield Problem(f"profile[{n}].position", f"{position:g} is out of order after {before:g}.", fix)
        low, high = sorted((self.locations[0], self.locations[-1]), key=lambda location: location.position)
        first, last = min(positions), max(positions)
        for end, shortfall in ((low, first - low.position), (high, high.position - last)):
            if shortfall * METRES_PER_DISTANCE[self.units] > _PROFILE_SHORTFALL_M:
                message = f"It runs from {first:g} to {last:g}, and so does not reach '{end.id}' at {end.position:g}."
                yield Problem("profile", message, f"Add points as far as {end.position:g}.")
