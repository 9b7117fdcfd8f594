"""The options of a timetable study."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from meetpass.documents import Document, Minutes, Name, Speed
from meetpass.problems import Problem, refuse
from meetpass.railway.clock import Clock, clock, seconds, whole_seconds, window_problems

MAX_STEPS = 1500
MAX_TRAINS_EACH_WAY = 500

Amount = Annotated[float, Field(strict=True, ge=0, le=1e9)]
Price = Annotated[float, Field(strict=True, gt=0, le=1e9)]


class PreferredDepartures(Document):
    """When riders would like to leave. Every station has the same profile."""

    start: Clock
    """A time of day, such as 05:00."""
    interval_min: Annotated[float, Field(strict=True, ge=0.5, le=10_080)]
    """The length of each interval."""
    weights: list[Amount] = Field(min_length=1, max_length=5000)
    """One for each interval. Only their proportions matter."""

    def intervals(self) -> list[tuple[float, float, float]]:
        """Start and end in seconds, and the share of riders, for each interval that has any."""
        start, width, total = seconds(self.start), self.interval_min * 60, sum(self.weights)
        return [(start + n * width, start + (n + 1) * width, w / total) for n, w in enumerate(self.weights) if w]

    @model_validator(mode="after")
    def _has_riders(self) -> Self:
        if not any(self.weights):
            refuse([Problem("weights", "Every weight is 0.", "Give at least one interval a weight above 0.")])
        return self


class PassengerService(Document):
    type: Name
    """One of the traffic's train types."""
    stations: list[Name] = Field(min_length=2, max_length=40)
    """In line order, from either end. Every train calls at all of them."""
    trains_each_way: Annotated[int, Field(strict=True, ge=1, le=MAX_TRAINS_EACH_WAY)]
    """How many passenger trains run in each direction. All of them must run."""
    demand: list[Annotated[list[Amount], Field(max_length=40)]] = Field(max_length=40)
    """Riders in the day, from each row's station to each column's."""
    preferred_departures: PreferredDepartures
    """How the riders' wishes are spread over the day. It holds at every station."""
    early_cost_per_hour: Price
    """For one rider who leaves earlier than preferred."""
    late_cost_per_hour: Price
    """For one rider who leaves later than preferred."""
    layover_min: Minutes = 0
    """The least time that a train stands at each station between its ends."""
    max_layover_min: Minutes | None = None
    """Lets a train stand longer at a station, up to this, to make a meet. By default it may not."""
    layover_cost_per_hour: Amount = 0
    """For one train that stands at a station longer than it must."""
    stop_allowance_min: Minutes = 0
    """How long each train may wait between stations in all. With 0, every meet there is a flying meet."""
    stop_cost_per_hour: Amount = 0
    """For one train that waits between stations."""
    speed_choices: list[Speed] = Field(default_factory=list, max_length=5)
    """Speeds below the type's top speed, in mph or km/h, at which a train may run a block to make a meet."""
    seats: Annotated[int, Field(strict=True, ge=1, le=1_000_000)] | None = None
    """A train that carries more riders gets a warning. It does not change the timetable."""
    demand_elasticity: Annotated[float, Field(strict=True, ge=0, le=5)] = 0.4
    """When the number of trains is varied: the percent more riders that 1% more trains bring."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        refuse(self._problems())
        return self

    def _problems(self) -> Iterator[Problem]:
        size = len(self.stations)
        fix = f"Give {size} rows of {size} numbers, both in the order of stations."
        if len(self.demand) != size:
            yield Problem("demand", f"The demand table has {len(self.demand)} rows for {size} stations.", fix)
            return
        for n, row in enumerate(self.demand):
            if len(row) != size:
                yield Problem(f"demand[{n}]", f"This demand row has {len(row)} numbers for {size} stations.", fix)
            elif row[n]:
                yield Problem(f"demand[{n}][{n}]", f"It has riders from '{self.stations[n]}' to itself.", "Make it 0.")
        if self.max_layover_min is not None and self.max_layover_min < self.layover_min:
            yield Problem("max_layover_min", "It is less than layover_min.", f"Give {self.layover_min:g} or more.")


class FreightTypePrices(Document):
    """A price that is left out is the one for all freight."""

    type: Name
    """One of the train types."""
    departure_delay_cost_per_hour: Amount | None = None
    """For one train of this type that waits at its origin."""
    enroute_delay_cost_per_hour: Amount | None = None
    """For one that waits after it has left."""
    lost_demand_cost_per_distance: Amount | None = None
    """For one that does not run, per mile or km of its route."""


class FreightCosts(Document):
    departure_delay_cost_per_hour: Amount
    """For one train that waits at its origin."""
    enroute_delay_cost_per_hour: Amount
    """For one train that waits after it has left."""
    lost_demand_cost_per_distance: Amount
    """For a train that does not run, per mile or km of its route."""
    delay_tolerance: Annotated[float, Field(strict=True, ge=0, le=100)] = 0.5
    """A train is not run if its delay would be more than this share of its time on a clear line: 0.5 is half."""
    balance_directions: bool = False
    """As many trains run one way as the other."""
    by_type: list[FreightTypePrices] = Field(default_factory=list, max_length=500)
    """Other prices for the trains of some types."""

    def for_type(self, type_id: str) -> Self:
        own = [
            prices.model_dump(exclude={"type"}, exclude_none=True) for prices in self.by_type if prices.type == type_id
        ]
        return self.model_copy(update=own[0]) if own else self


class SidingClosure(Document):
    """One siding out of use. The corridor's own `closures` close whole sections."""

    location: Name
    """Where the siding is."""
    siding: Annotated[int, Field(strict=True, ge=1, le=16)] = 1
    """Which of the sidings there, counting from 1."""
    start: Clock
    """When it goes out of use."""
    end: Clock
    """When it opens again."""

    @model_validator(mode="after")
    def _opens_after_it_closes(self) -> Self:
        refuse(window_problems(self, "start", "end"))
        return self


class TimetableSweep(Document):
    parameter: Literal["trains_each_way", "freight_speed", "delay_tolerance"]
    """The one thing that differs from each solution to the next."""
    values: list[Amount] = Field(min_length=1, max_length=30)
    """Numbers of trains, speeds in mph or km/h, or shares, to suit what is varied."""

    @model_validator(mode="after")
    def _values_suit_the_parameter(self) -> Self:
        low, high = {
            "trains_each_way": (0, MAX_TRAINS_EACH_WAY),
            "freight_speed": (0.1, 1000),
            "delay_tolerance": (0, 100),
        }[self.parameter]
        whole = self.parameter == "trains_each_way"
        fix = f"Give a {'whole ' if whole else ''}number from {low} to {high}."
        refuse(
            Problem(f"values[{n}]", f"{self.parameter} cannot be {value:g}.", fix)
            for n, value in enumerate(self.values)
            if not low <= value <= high or (whole and value % 1)
        )
        return self


class TimetableOptions(Document):
    start: Clock
    """No train runs before this time, such as 05:00."""
    end: Clock
    """Every train has arrived by this time. For one after midnight, add 24 hours."""
    step_min: Annotated[float, Field(strict=True, ge=0.1, le=1440)] = 5
    """All times are multiples of this. A shorter step is more exact, and takes longer to solve."""
    block_length: Annotated[float, Field(strict=True, ge=0.01, le=1e5)] | None = None
    """A longer section splits into equal blocks of at most this, in miles or km. By default, 20 miles."""
    headway_blocks: Annotated[int, Field(strict=True, ge=0, le=10)] = 1
    """How many blocks ahead of a moving train must have room for it."""
    leading_margin_min: Minutes = 0
    """How long a block boundary is reserved before a train crosses it."""
    lagging_margin_min: Minutes = 0
    """How long it stays reserved afterwards."""
    crossovers: bool = False
    """Either main of double track serves either direction, so that one train can pass another there."""
    siding_closures: list[SidingClosure] = Field(default_factory=list, max_length=1000)
    """Times when one siding is out of use."""
    passenger: PassengerService
    """The service to be timed, and its riders."""
    freight: FreightCosts
    """What it costs to delay a freight train, or not to run it."""
    sweep: TimetableSweep | None = None
    """Solve again for each of several values, to see what more trains, speed or tolerance would bring."""

    @model_validator(mode="after")
    def _fits_the_horizon(self) -> Self:
        refuse(self._problems())
        return self

    def _problems(self) -> Iterator[Problem]:
        start, end, step = seconds(self.start), seconds(self.end), whole_seconds(self.step_min)
        if end <= start:
            fix = "Make it later than start; for a time after midnight, add 24 hours."
            yield Problem("end", f"The horizon ends at {self.end} and starts at {self.start}.", fix)
            return
        if step > end - start:
            yield Problem("step_min", "The step is too coarse: it is longer than the horizon.", "Shorten it.")
        if end - start > MAX_STEPS * step:
            message = f"The horizon has {(end - start) / step:,.0f} steps, and the limit is {MAX_STEPS:,}."
            yield Problem("step_min", message, "Lengthen the step or shorten the horizon.")
        wanted = self.passenger.preferred_departures.intervals()
        first, last = round(wanted[0][0]), round(wanted[-1][1])
        if first < start or last > end:
            yield Problem(
                "passenger.preferred_departures",
                f"The riders' preferred departures run from {clock(first)} to {clock(last)}, outside the horizon "
                f"({self.start} to {self.end}).",
                "Start the study earlier or end it later, or remove the intervals outside it.",
            )
