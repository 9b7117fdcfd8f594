"""The request of `expansion-comparison`."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from meetpass.documents import Document, Length, Name, Request, Speed
from meetpass.problems import Problem, duplicates, refuse, unknown
from meetpass.railway.corridor import Corridor
from meetpass.railway.traffic import Traffic
from meetpass.simulator.checks import route_problems, run_problems
from meetpass.simulator.line import refit, second_track_percent, usual_siding
from meetpass.simulator.mix import fixed_volumes, free_volumes, speed_problems
from meetpass.simulator.schema import FactorRange, Measure, Replications, RunOptions, priorities, running_types
from meetpass.studies.expansion_comparison.result import ExpansionResult

__all__ = ["ExpansionRequest", "ExpansionResult"]

Strategy = Literal["centre-out", "spread-evenly", "second-track", "super-siding"]
EXISTING = "existing"


class Alternative(Document):
    id: Name
    """A name for this layout."""
    corridor: Corridor
    """The line as it would be."""


class TypeSpeedRange(FactorRange):
    type: Name
    """One of the train types."""
    low: Speed
    high: Speed


class ExpansionOptions(RunOptions):
    strategies: list[Strategy] | None = Field(default=None, max_length=4)
    """By default all four, or none if you give `options.alternatives`."""
    second_track_percents: list[Annotated[float, Field(strict=True, gt=0, le=100)]] = Field(
        default_factory=list, max_length=8
    )
    """Sidings and double track as a share of the line, after building. By default 3, 6 and 9 points above today's."""
    siding_length: Length | None = None
    """In feet or metres. Track is added in steps of this length. By default the line's usual siding, or the longest
    train if longer."""
    alternatives: list[Alternative] = Field(default_factory=list, max_length=12)
    """Lines to compare with today's, in the same units. Each takes any operating rules that it leaves out from today's
    line."""
    train_type: Name | None = None
    """The type whose delay is compared. By default the lowest in priority."""
    delay: Measure = "total"
    """Which of its delay: all of it, what is lost after leaving, or what is lost waiting to leave."""
    max_delays_per_100: list[Annotated[float, Field(strict=True, ge=0.001, le=100_000)]] | None = Field(
        default=None, max_length=6
    )
    """Levels of service to give each line's capacity for. By default today's delay, and a third less and more."""
    trains_per_day: FactorRange | None = None
    """The range to try, counting all types and both directions. By default a third below and above today's."""
    mix_percent: FactorRange | None = None
    """The compared type's share of the trains. By default up to 20 points below and above today's."""
    speeds: list[TypeSpeedRange] | None = Field(default=None, max_length=4)
    """Ranges of top speed to try, in mph or km/h. By default a fifth below and above today's, for up to three types."""
    reliability_replications: Replications = 32
    """These give the ranking and the spread of delay. More make both surer."""


class ExpansionRequest(Request):
    """Compare ways to add track, on the same random traffic."""

    kind: Literal["expansion-comparison"]
    corridor: Corridor
    traffic: Traffic
    options: ExpansionOptions = ExpansionOptions()

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        refuse(run_problems(self.corridor, self.traffic, self.options))
        refuse([*self._strategy_problems(), *self._alternative_problems(), *self._factor_problems()])
        return self

    def strategies(self) -> list[Strategy]:
        default = [] if self.options.alternatives else get_args(Strategy)
        return list(dict.fromkeys(default if self.options.strategies is None else self.options.strategies))

    def train_type(self) -> str:
        rank = priorities(self.traffic, self.options)
        return self.options.train_type or max(reversed(running_types(self.traffic)), key=rank.__getitem__)

    def _strategy_problems(self) -> Iterator[Problem]:
        options, today = self.options, second_track_percent(self.corridor)
        if not self.strategies():
            if options.second_track_percents or not options.alternatives:
                yield Problem("options.strategies", "There is no way of adding track to compare.", "Name at least one.")
        elif not (options.siding_length or usual_siding(self.corridor)):
            yield Problem("options.siding_length", "The line has no siding to take a length from.", "Give one.")
        for n, percent in enumerate(options.second_track_percents):
            if percent <= today:
                message = f"The line has {today:.1f}% second track already."
                yield Problem(f"options.second_track_percents[{n}]", message, "Give the share after building.")

    def _alternative_problems(self) -> Iterator[Problem]:
        yield from duplicates("options.alternatives", (own.id for own in self.options.alternatives))
        for n, own in enumerate(self.options.alternatives):
            field = f"options.alternatives[{n}]"
            if own.id in (EXISTING, *self.strategies()):
                yield Problem(f"{field}.id", f"'{own.id}' names another line in the result.", "Choose another id.")
            if own.corridor.units != self.corridor.units:
                message = "Delay per 100 miles and per 100 km cannot be compared."
                yield Problem(f"{field}.corridor.units", message, f"Give it in {self.corridor.units} units.")
            for problem in route_problems(own.corridor, refit(self.traffic, self.corridor, own.corridor))[:5]:
                yield Problem(f"{field}.corridor", f"{problem.field}: {problem.message}", problem.fix)

    def _factor_problems(self) -> Iterator[Problem]:
        options, running = self.options, running_types(self.traffic)
        free, fixed = free_volumes(self.traffic), sum(fixed_volumes(self.traffic).values())
        speeds = [speed.type for speed in options.speeds or []]
        named = {f"speeds[{n}].type": name for n, name in enumerate(speeds)} | {"train_type": options.train_type}
        for field, name in named.items():
            if name is not None and name not in running:
                yield unknown(f"options.{field}", "running train type", name, running)
        for n, speed in enumerate(options.speeds or []):
            if speed.type in running:
                for problem in speed_problems(self.traffic, speed.type, speed.high):
                    yield Problem(f"options.speeds[{n}].high", problem.message, problem.fix)
        if len(set(speeds)) < len(speeds):
            yield Problem("options.speeds", "A type is listed twice.", "Give each type one range.")
        if volume := options.trains_per_day:
            if not free:
                fix = "Add a pattern with trains_per_day and no `departures`."
                yield Problem("options.trains_per_day", "Listed and scheduled trains stay as they are.", fix)
            elif volume.low <= fixed or volume.high > 1000:
                fix = f"Give a range above {fixed:g}, the listed and scheduled trains, and up to 1000."
                yield Problem("options.trains_per_day", "It is out of range.", fix)
        if options.max_delays_per_100 and not free:
            fix = "Add a pattern with trains_per_day and no `departures`."
            yield Problem("options.max_delays_per_100", "There are no trains whose number can grow.", fix)
        if options.mix_percent and (len(free) < 2 or self.train_type() not in free):
            message = f"It needs trains_per_day patterns of '{self.train_type()}' and of another type."
            yield Problem("options.mix_percent", message, "Add them, or remove this.")
        if (mix := options.mix_percent) and not (mix.low > 0 and mix.high <= 100):
            yield Problem("options.mix_percent", "It is out of range.", "Give a range above 0 and up to 100.")
