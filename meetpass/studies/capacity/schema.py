"""The request of `capacity`."""

from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from meetpass.documents import Document, Name, Number, Request, Speed
from meetpass.problems import Problem, refuse, unknown
from meetpass.railway.corridor import Corridor
from meetpass.railway.traffic import Traffic
from meetpass.railway.units import DISTANCE_NAME
from meetpass.simulator.checks import run_problems
from meetpass.simulator.mix import fixed_volumes, free_volumes, speed_problems
from meetpass.simulator.schema import FactorRange, Measure, Percent, Replications, RunOptions, running_types
from meetpass.studies.capacity.columns import MIX, PASSENGERS, Columns, ObservationColumns, find_columns, no_column
from meetpass.studies.capacity.observations import cell_problems, fit_problems, mix_columns
from meetpass.studies.capacity.passengers import passenger_types
from meetpass.studies.capacity.result import CapacityResult
from meetpass.studies.regression.cells import Row, Rows

__all__ = ["CapacityRequest", "CapacityResult"]

MAX_VOLUME = 1000
Volume = Annotated[float, Field(strict=True, ge=0, le=MAX_VOLUME)]


class LevelOfService(Document):
    type: Name
    """One of the train types."""
    max_delay_per_100: Annotated[float, Field(strict=True, ge=0.001, le=100_000)]
    """The most mean delay that the type may have, in minutes per 100 miles or km."""
    delay: Measure = "total"
    """Which delay that is: all of it, what is lost after leaving, or what is lost waiting to leave."""


class CapacityOptions(RunOptions):
    levels_of_service: list[LevelOfService] = Field(min_length=1, max_length=20)
    """The most delay that you would accept for each train type. Capacity is reached when the first type gets to its
    limit."""
    passenger_type: Name | None = None
    """The type that is counted apart, and does not grow with the freight. By default the first that looks like a
    passenger type."""
    passenger_trains: list[Volume] = Field(default_factory=list, max_length=8)
    """Other numbers of passenger trains to give capacity for. By default 2, 4 and 6 more than today's."""
    mix_type: Name | None = None
    """By default the lowest in priority, if there are two or more freight types."""
    mix_percents: list[Percent] | None = Field(default=None, max_length=11)
    """That type's shares of the freight to give capacity for, besides today's. By default 10, 30, 50, 70 and 90."""
    speeds: list[Annotated[dict[Name, Speed], Field(min_length=1, max_length=20)]] = Field(
        default_factory=list, max_length=12
    )
    """Other top speeds to give capacity for. Each case gives one or more train types a speed, in mph or km/h."""
    departure_flexibilities_min: list[Annotated[float, Field(strict=True, ge=0, le=720)]] = Field(
        default_factory=list, max_length=12
    )
    """Give capacity for trains that leave up to so many minutes early or late. Trains that have no times are then
    evenly spaced."""
    flexible_types: list[Name] = Field(default_factory=list, max_length=500)
    """The types that take those flexibilities. By default all."""
    trains_per_day: FactorRange | None = None
    """The range to simulate, counting all types and both directions. By default a first rough run finds one around the
    capacity."""
    scenarios: Annotated[int, Field(strict=True, ge=20, le=500)] = 40
    """How many different volumes and mixes are simulated. More give a surer answer."""
    replications: Replications = 12
    """How many times to simulate those days, each time with other random departures. More give a surer answer."""
    observations: list[Row] | None = Field(default=None, max_length=20_000)
    """Your own records, to fit instead of a simulation: trains a day, train type and delay in minutes per 100 miles
    or km, and perhaps passenger trains a day and the mix of freight."""
    observation_columns: ObservationColumns = ObservationColumns()
    """Needed only where a heading of the observations does not say plainly what its column holds."""
    other_factors: dict[Name, Number] = Field(default_factory=dict, max_length=6)
    """Further columns of the observations that affect delay, such as the share of double track, and the value to answer
    for."""
    log_response: bool | None = Field(default=None, strict=True)
    """Suits delay that grows by a factor with each added train. By default, whichever predicts better."""
    sensitivity_percent: Annotated[float, Field(strict=True, gt=0, le=50)] = 10
    """The result also gives capacity with each limit this much tighter, and this much looser."""

    @cached_property
    def columns(self) -> Columns | None:
        """Which column of the observations holds what."""
        if self.observations is None:
            return None
        types = [level.type for level in self.levels_of_service]
        return find_columns(self.observations, self.observation_columns, list(self.other_factors), types)

    @cached_property
    def observed_rows(self) -> Rows | None:
        """The observations in the form that a simulation gives them."""
        return self.columns.standard(self.observations or []) if self.columns else None

    @model_validator(mode="after")
    def _observations_can_be_read(self) -> Self:
        if self.columns:
            refuse(cell_problems(self.observations or [], self.columns, bool(self.log_response)))
        return self


class CapacityRequest(Request):
    """Find the most trains a day that keep every train type within its level of service."""

    kind: Literal["capacity"]
    corridor: Corridor | None = None
    """Not needed with observations. If given with them, the answer is checked by simulation."""
    traffic: Traffic | None = None
    """Its patterns set today's mix, routes and directions."""
    options: CapacityOptions

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        refuse(self._document_problems())
        refuse(
            [
                *self._level_problems(),
                *self._traffic_problems(),
                *self._what_if_problems(),
                *self._observation_problems(),
            ]
        )
        return self

    def passenger_type(self) -> str | None:
        return next(iter(self.kept_apart()), None)

    def kept_apart(self) -> list[str]:
        """The passenger types, which do not grow with the freight. The first one's trains a day are a factor."""
        options = self.options
        given = [options.passenger_type] if options.passenger_type else []
        if self.traffic is None:
            return given
        free, guessed = free_volumes(self.traffic), passenger_types(self.traffic)
        called_so = [name for name in guessed if name.casefold() == "passenger"]
        mixed = options.mix_type or options.mix_percents or MIX in mix_columns(options.observed_rows or [])
        # A guess gives way if it would leave too little to vary, or to mix.
        for apart in ([*given, *called_so, *guessed], given or called_so):
            if len(free.keys() - set(apart)) >= (2 if mixed else 1) and options.mix_type not in apart:
                return list(dict.fromkeys(apart))
        return given or [name for name in called_so if name in free and len(free) > 1]

    def _document_problems(self) -> Iterator[Problem]:
        if self.corridor and self.traffic:
            yield from run_problems(self.corridor, self.traffic, self.options)
        elif self.options.observations is None or self.corridor or self.traffic:
            fix = "Give both corridor and traffic, or leave both out and give options.observations."
            missing = [name for name in ("corridor", "traffic") if getattr(self, name) is None]
            yield from (Problem(name, "A simulation needs it.", fix) for name in missing)

    def _level_problems(self) -> Iterator[Problem]:
        levels = [level.type for level in self.options.levels_of_service]
        for n, name in enumerate(levels):
            field = f"options.levels_of_service[{n}].type"
            if name in levels[:n]:
                yield Problem(field, f"'{name}' already has a level of service.", "Give each type one.")
            elif self.traffic and name not in running_types(self.traffic):
                yield unknown(field, "running train type", name, running_types(self.traffic))

    def _traffic_problems(self) -> Iterator[Problem]:
        if not self.traffic:
            return
        options, passenger = self.options, self.passenger_type()
        free, fixed = free_volumes(self.traffic), fixed_volumes(self.traffic)
        freight = [name for name in free if name not in self.kept_apart()]
        what = "type whose number of trains can grow, called"
        if passenger and passenger not in free | fixed:
            yield unknown("options.passenger_type", "running train type", passenger, free | fixed)
        if not freight:
            message = "There is no freight whose volume can be varied: listed and scheduled trains stay as they are."
            yield Problem("traffic.patterns", message, "Add a pattern with trains_per_day and no `departures`.")
        if options.mix_type and options.mix_type not in freight:
            yield unknown("options.mix_type", f"freight {what}", options.mix_type, freight)
        elif (options.mix_type or options.mix_percents) and len(freight) < 2:
            field = "options.mix_type" if options.mix_type else "options.mix_percents"
            yield Problem(field, "A mix needs two freight types.", "Add a pattern of another type, or remove this.")
        if options.passenger_trains and not passenger:
            yield Problem("options.passenger_type", "options.passenger_trains needs it.", "Name the passenger type.")
        for n, count in enumerate(options.passenger_trains):
            if passenger and count < fixed.get(passenger, 0):
                message = f"{fixed[passenger]:g} passenger trains a day are listed or scheduled."
                yield Problem(f"options.passenger_trains[{n}]", message, "Give that many or more.")
        if options.trains_per_day and options.trains_per_day.high > MAX_VOLUME:
            yield Problem("options.trains_per_day.high", "It is too many.", f"Give at most {MAX_VOLUME}.")

    def _what_if_problems(self) -> Iterator[Problem]:
        options, traffic = self.options, self.traffic
        if options.flexible_types and not options.departure_flexibilities_min:
            yield Problem("options.departure_flexibilities_min", "flexible_types needs it.", "Give some minutes.")
        if traffic is None:
            asked = [field for field in ("speeds", "departure_flexibilities_min") if getattr(options, field)]
            fix = "Give corridor and traffic, or make it a column of the observations under options.other_factors."
            yield from (Problem(f"options.{field}", "It needs a simulation.", fix) for field in asked)
            return
        running, what = running_types(traffic), "running train type"
        for n, name in enumerate(options.flexible_types):
            if name not in running:
                yield unknown(f"options.flexible_types[{n}]", what, name, running)
        for n, speeds in enumerate(options.speeds):
            for name, speed in speeds.items():
                if name not in running:
                    yield unknown(f"options.speeds[{n}]", what, name, running)
                else:
                    found = speed_problems(traffic, name, speed)
                    yield from (Problem(f"options.speeds[{n}]", f"'{name}': {own.message}", own.fix) for own in found)

    def _observation_problems(self) -> Iterator[Problem]:
        options, rows, columns = self.options, self.options.observed_rows, self.options.columns
        if rows is None or columns is None:
            given = {"other_factors": options.other_factors, "observation_columns": options.observation_columns.named}
            for field in filter(given.get, given):
                yield Problem(f"options.{field}", "They are columns of observations.", "Give observations.")
            return
        asked = {PASSENGERS: options.passenger_trains, MIX: options.mix_percents}
        factors = mix_columns(rows)
        if lacking := [name for name in asked if asked[name] and name not in factors]:
            yield from (no_column(name).under("options") for name in lacking)
            return
        types = [level.type for level in options.levels_of_service]
        yield from (problem.under("options") for problem in fit_problems(rows, columns, types))
        if self.corridor and columns.units not in (None, self.corridor.units):
            unit = DISTANCE_NAME[self.corridor.units]
            message = f"Their delay is not per 100 {unit}, and the corridor is in {unit}."
            yield Problem("options.observations", message, "Convert the delay, or leave out corridor and traffic.")
        if self.traffic and PASSENGERS in factors and not self.passenger_type():
            yield Problem("options.passenger_type", "The observations count passenger trains.", "Name their type.")
        apart = self.kept_apart() if PASSENGERS in factors else []
        if self.traffic and MIX in factors and len(free_volumes(self.traffic).keys() - apart) < 2:
            yield Problem("traffic.patterns", "The observations vary a mix of freight.", "Give two freight types.")
