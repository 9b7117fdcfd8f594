"""What the requests of `siding-location` and `project-selection` share."""

from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import Field, model_validator

from meetpass.documents import Document, Name, NonNegative, Positive, Request
from meetpass.problems import Problem, duplicates, refuse
from meetpass.railway.clock import Clock, seconds
from meetpass.railway.consistency import traffic_problems, zone_problems
from meetpass.railway.corridor import Corridor
from meetpass.railway.pattern import DAY_S
from meetpass.railway.traffic import Traffic
from meetpass.studies.plan_schema import Previous

BASE = "base"
Days = Annotated[float, Field(strict=True, ge=0.001, le=1e9)]
_MOST_DRAWN_TRAINS = 20_000


class Scenario(Document):
    id: Name
    """A name for this traffic, such as weekend."""
    weight: Positive = 1
    """How much it counts, such as the days a week that it runs."""
    traffic: Traffic
    """Its trains."""


class SidingOptions(Document):
    budget: NonNegative | None = None
    """The most that may be spent on building. By default the largest of `options.budgets`, or no limit."""
    budgets: list[NonNegative] = Field(default_factory=list, max_length=50)
    """Also find the best layout for each of these sums, to see what more money buys."""
    amortization_days: Days = 10_950
    """The cost of building is spread evenly over this many days. 10,950 is 30 years."""
    traffic_days: Days | None = None
    """By default, the days on which its trains leave; or 1, if `options.amortization_days` is given."""
    capital_weight: Annotated[float, Field(strict=True, ge=0, le=1000)] | None = None
    """The share of the cost of building that is set against the traffic's delay. By default, the traffic's days over
    the life of the works. With 0, only delay and the budget count."""
    discount_rate: Annotated[float, Field(strict=True, ge=0, le=1)] = 0.07
    """A year, for the net present value: 0.07 is 7%. It does not change which layout is chosen."""
    horizon: Clock | None = None
    """Every train must reach its destination by this time. By default there is no such limit."""
    scenarios: list[Scenario] = Field(default_factory=list, max_length=20)
    """Such as weekends or a growth forecast. One layout must serve them all, and the study's own traffic."""
    base_weight: Positive = 1
    """How much the study's own traffic counts beside the other traffic, such as 5 for weekdays against 2 for
    weekends."""

    @property
    def spending_limit(self) -> float | None:
        return max(self.budgets, default=None) if self.budget is None else self.budget


def days_spanned(traffic: Traffic) -> int:
    """The whole days between the first and last earliest departure, plus one."""
    times = [seconds(train.earliest_departure) for train in traffic.trains]
    return (max(times, default=0) - min(times, default=0)) // DAY_S + 1


def is_random(traffic: Traffic) -> bool:
    """Whether one day of it differs from the next."""
    types = traffic.types()
    return bool(traffic.patterns) or any(types[train.type].departure_flexibility_min for train in traffic.trains)


class SidingRequest(Request):
    corridor: Corridor
    traffic: Traffic
    options: SidingOptions
    previous: Previous | None = None

    @property
    def period_days(self) -> float:
        """What the traffic's delay is for."""
        return self.options.traffic_days or days_spanned(self.traffic)

    @property
    def weight_of_capital(self) -> float:
        options = self.options
        if options.capital_weight is not None:
            return options.capital_weight
        days = options.traffic_days or (1 if "amortization_days" in options.model_fields_set else self.period_days)
        return days / options.amortization_days

    def pattern_days(self, traffic: Traffic) -> int:
        """For how many days a traffic's patterns run."""
        return days_spanned(traffic) if traffic.trains else max(1, round(self.period_days))

    def scenarios(self) -> list[Scenario]:
        """Every scenario, the request's own traffic first, with weights that add up to 1."""
        listed = [Scenario(id=BASE, weight=self.options.base_weight, traffic=self.traffic), *self.options.scenarios]
        total = sum(scenario.weight for scenario in listed)
        return [scenario.model_copy(update={"weight": scenario.weight / total}) for scenario in listed]

    def with_traffic(self, traffics: list[Traffic]) -> Self:
        """The same question about other trains, scenario by scenario. Capital keeps its weight."""
        pairs = zip(self.options.scenarios, traffics[1:], strict=True)
        scenarios = [scenario.model_copy(update={"traffic": traffic}) for scenario, traffic in pairs]
        options = self.options.model_copy(update={"scenarios": scenarios, "capital_weight": self.weight_of_capital})
        return self.model_copy(update={"traffic": traffics[0], "options": options})

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        refuse(self._problems())
        return self

    def _problems(self) -> Iterator[Problem]:
        traffics = {"traffic": self.traffic}
        for n, scenario in enumerate(self.options.scenarios):
            traffics[f"options.scenarios[{n}].traffic"] = scenario.traffic
            if scenario.id == BASE:
                yield Problem(f"options.scenarios[{n}].id", f"'{BASE}' is the request's own traffic.", "Rename it.")
        yield from duplicates("options.scenarios", (scenario.id for scenario in self.options.scenarios))
        for field, traffic in traffics.items():
            drawn = sum(pattern.daily_trains for pattern in traffic.patterns) * self.pattern_days(traffic)
            if not traffic.trains and not drawn:
                yield Problem(f"{field}.trains", "There are no trains.", "List at least one, or give a pattern.")
            if drawn > _MOST_DRAWN_TRAINS:
                message = f"They make {drawn:,.0f} trains, and the limit is {_MOST_DRAWN_TRAINS:,}."
                yield Problem(f"{field}.patterns", message, "Study fewer days, or fewer trains a day.")
            yield from traffic_problems(self.corridor, traffic, field)
        yield from zone_problems(self.corridor, *traffics.values())
