"""The mixes that a study gives capacity for, and the traffic at any volume of each."""

from statistics import fmean
from typing import NamedTuple

import numpy as np

from meetpass.railway.traffic import Traffic
from meetpass.simulator.mix import fixed_volumes, free_volumes, share_out, with_volumes
from meetpass.simulator.outcome import Outcome
from meetpass.simulator.runner import Scenario
from meetpass.simulator.schema import priorities
from meetpass.studies.capacity.columns import MIX, PASSENGERS, VOLUME
from meetpass.studies.capacity.observations import mix_columns
from meetpass.studies.capacity.passengers import passenger_types, with_patterns_for
from meetpass.studies.capacity.schema import CapacityRequest
from meetpass.studies.regression.cells import label


class Mix(NamedTuple):
    """Each is None where it is not a factor."""

    passenger_trains: float | None
    mix_percent: float | None


class Space:
    def __init__(self, request: CapacityRequest) -> None:
        self.request, options, traffic = request, request.options, request.traffic
        self.levels = {level.type: level.max_delay_per_100 for level in options.levels_of_service}
        self.measures = {level.type: level.delay for level in options.levels_of_service}
        rows = options.observed_rows
        columns = [PASSENGERS, MIX] if rows is None else mix_columns(rows)
        self.free, self.fixed = (free_volumes(traffic), fixed_volumes(traffic)) if traffic else ({}, {})
        self.rank = priorities(traffic, options) if traffic else {}

        self.passenger_type = request.passenger_type() if PASSENGERS in columns else None
        if rows and PASSENGERS in columns and not traffic and not self.passenger_type:
            named = (label(row["type"]) for row in rows)
            self.passenger_type = next((name for name in named if name.casefold() == "passenger"), None)
        apart = request.kept_apart() if PASSENGERS in columns else []
        self.freight = {name: volume for name, volume in self.free.items() if name not in apart}
        self.other_passengers = {name: self.free[name] for name in apart[1:] if name in self.free}
        self.passenger_types = list(dict.fromkeys([*apart, *passenger_types(traffic)])) if traffic else []
        self.traffic = traffic
        if traffic and self.passenger_type and self.passenger_type not in self.free:
            self.traffic = with_patterns_for(traffic, self.passenger_type)
        lowest = max(reversed(self.freight), key=self.rank.__getitem__) if len(self.freight) > 1 else None
        self.mix_type = (options.mix_type or lowest) if MIX in columns else None

        passengers = self._levels(PASSENGERS, options.passenger_trains or None, self._passengers_today())
        percents = self._levels(MIX, options.mix_percents, self._percent_today())
        if passengers[0] is not None and len(set(passengers)) == 1:
            passengers.append(passengers[0] + 2)  # what one more train costs needs a second number
        self.today = Mix(passengers[0], percents[0])
        self.mixes = sorted({Mix(count, percent) for count in passengers for percent in percents})
        self.factors = [VOLUME, *(name for name, value in self.today._asdict().items() if value is not None)]

    def _passengers_today(self) -> float | None:
        name = self.passenger_type
        return round(self.free.get(name, 0) + self.fixed.get(name, 0), 4) if name and self.traffic else None

    def _percent_today(self) -> float | None:
        name = self.mix_type
        return round(100 * self.freight[name] / sum(self.freight.values()), 4) if name in self.freight else None

    def _levels(self, column: str, asked: list[float] | None, today: float | None) -> list[float | None]:
        """The values of one factor, today's first."""
        rows = self.request.options.observed_rows
        if rows and column in mix_columns(rows):
            seen = [row[column] for row in rows]
            usual = np.linspace(min(seen), max(seen), 5).round(4).tolist()
            today = today if today is not None else asked[0] if asked else round(fmean(seen), 4)
        elif today is None:
            return [None]
        else:
            usual = [today + more for more in (2, 4, 6)] if column == PASSENGERS else [10.0, 30.0, 50.0, 70.0, 90.0]
        return [today, *(usual if asked is None else asked)]

    def floor(self, mix: Mix) -> float:
        """The trains a day before any freight is added."""
        fixed = sum(volume for name, volume in self.fixed.items() if name != self.passenger_type)
        return fixed + sum(self.other_passengers.values()) + (mix.passenger_trains or 0)

    def volumes(self, mix: Mix, total: float) -> dict[str, float]:
        """The trains a day by type, less those with times of their own."""
        volumes = share_out(max(0, total - self.floor(mix)), self.freight, self.mix_type, mix.mix_percent)
        if self.passenger_type and mix.passenger_trains is not None:
            volumes[self.passenger_type] = max(0, mix.passenger_trains - self.fixed.get(self.passenger_type, 0))
        return volumes | self.other_passengers

    def freight_trains(self, mix: Mix, total: float) -> float:
        if not self.traffic:
            return total - (mix.passenger_trains or 0)
        by_type = [*self.volumes(mix, total).items(), *self.fixed.items()]
        return sum(volume for name, volume in by_type if name not in self.passenger_types)

    def delay(self, outcome: Outcome, name: str) -> float:
        """Of the sort that the type's level of service is set on."""
        return outcome.of(self.measures.get(name, "total")).delay(name)

    def levels_at(self, mix: Mix) -> dict[str, float]:
        """The levels of service of the types that have trains in this mix."""
        if self.free:
            absent = {name for name, volume in self.volumes(mix, self.floor(mix) + 1).items() if volume <= 0}
        else:
            none_of = {self.passenger_type: mix.passenger_trains, self.mix_type: mix.mix_percent}
            absent = {name for name, amount in none_of.items() if name and amount == 0}
        return {name: level for name, level in self.levels.items() if name not in absent or name in self.fixed}

    def feels_freight(self, name: str) -> bool:
        """Dispatch by priority never delays a train for one of lower rank."""
        outranks_all = all(self.rank[name] < self.rank[other] for other in self.freight)
        return not (self.request.options.by_priority and outranks_all)

    def row(self, mix: Mix, total: float) -> dict[str, float]:
        given = {name: float(value) for name, value in mix._asdict().items() if value is not None}
        return {VOLUME: float(total)} | given | self.request.options.other_factors

    def scenario(self, mix: Mix, total: float, replications: int, stream: int, base: Traffic | None = None) -> Scenario:
        assert self.request.corridor and self.traffic
        traffic = with_volumes(base or self.traffic, self.volumes(mix, total))
        return Scenario(self.request.corridor, traffic, replications, stream)
