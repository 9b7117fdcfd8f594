"""When the trains of one replication are ready to leave."""

import math
from collections.abc import Sequence

import numpy as np

from meetpass.engine.problem import Ints
from meetpass.railway.clock import seconds
from meetpass.railway.pattern import DAY_S, Pattern
from meetpass.railway.traffic import Traffic
from meetpass.simulator.mix import listed_period


class Departures:
    """Draws the departures of days `first_day` to `end_day`, where day 0 is the first measured one."""

    def __init__(self, traffic: Traffic, first_day: int, end_day: int, listed_flexibility_min: float) -> None:
        self.patterns, self.listed_count = traffic.patterns, len(traffic.trains)
        self.days = np.arange(first_day, end_day)
        self.flexibility_s = round(60 * listed_flexibility_min)
        times = np.array([seconds(train.earliest_departure) for train in traffic.trains], dtype=np.int64)
        period = listed_period(traffic)
        repeats = np.arange(first_day // period, -(-end_day // period))
        times = times % (period * DAY_S) + repeats[:, None] * period * DAY_S
        inside = (times >= first_day * DAY_S) & (times < end_day * DAY_S)
        self.listed, self.listed_times = np.nonzero(inside)[1], times[inside]

    def draw(self, seed: Sequence[int]) -> tuple[Ints, Ints, Ints]:
        """For each train: its place in `traffic.services()`, its day and its time.

        Each pattern has a random stream of its own, so that changing one leaves the others' trains where they were.
        """
        shifts = np.random.default_rng([*seed, 0]).integers(
            -self.flexibility_s, self.flexibility_s, len(self.listed), endpoint=True
        )
        parts = [(self.listed, self.listed_times // DAY_S, self.listed_times + shifts)]
        for n, pattern in enumerate(self.patterns):
            days, times = self._pattern(pattern, n, np.random.default_rng([*seed, n + 1]))
            parts.append((np.full(len(times), self.listed_count + n), days, times))
        services, days, times = (np.concatenate(column).astype(np.int64) for column in zip(*parts, strict=True))
        return services, days, times

    def _pattern(self, pattern: Pattern, place: int, random: np.random.Generator) -> tuple[Ints, Ints]:
        rate, days = pattern.daily_trains, self.days
        if not rate:
            return days[:0], days[:0]
        if pattern.departures:
            planned = np.add.outer([seconds(time) for time in pattern.departures], days * DAY_S).ravel()
        elif pattern.departure_flexibility_min is not None:
            # Staggered, or every evenly spaced pattern would have a train at midnight.
            stagger = place / len(self.patterns)
            turns = np.arange(math.ceil(days[0] * rate - stagger), math.ceil((days[-1] + 1) * rate - stagger))
            planned = np.floor((turns + stagger) * DAY_S / rate).astype(np.int64)
        else:
            counts = np.diff(np.floor(random.random() + np.arange(len(days) + 1) * rate))
            # Row n holds each day's nth train, so that a busier pattern keeps the trains of a quieter one.
            drawn = (random.random((math.ceil(rate), len(days))) * DAY_S).astype(np.int64) + days * DAY_S
            planned = drawn[np.arange(len(drawn))[:, None] < counts]
        spread = round(60 * (pattern.departure_flexibility_min or 0))
        return planned // DAY_S, planned + random.integers(-spread, spread, len(planned), endpoint=True)
