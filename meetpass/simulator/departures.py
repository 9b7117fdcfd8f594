"""When the trains of one replication are ready to leave."""

import math
import zlib
from collections import Counter
from collections.abc import Sequence

import numpy as np

from meetpass.engine.problem import NOBODY, Ints
from meetpass.railway.clock import seconds
from meetpass.railway.pattern import DAY_S, Pattern
from meetpass.railway.traffic import Traffic
from meetpass.simulator.mix import listed_flexibilities, listed_period


class Departures:
    """Draws the departures of days `first_day` to `end_day`, where day 0 is the first measured one."""

    def __init__(self, traffic: Traffic, first_day: int, end_day: int, listed_flexibility_min: float) -> None:
        self.patterns, self.listed_count = traffic.patterns, len(traffic.trains)
        self.streams = _streams(traffic.patterns)
        self.days = np.arange(first_day, end_day)
        listed = np.array([seconds(train.earliest_departure) for train in traffic.trains], dtype=np.int64)
        period = listed_period(traffic)
        repeats = np.arange(first_day // period, -(-end_day // period))
        times = listed % (period * DAY_S) + repeats[:, None] * period * DAY_S
        inside = (times >= first_day * DAY_S) & (times < end_day * DAY_S)
        self.listed, self.listed_times = np.nonzero(inside)[1], times[inside]
        minutes = np.array(listed_flexibilities(traffic, listed_flexibility_min))
        self.flexibility_s = np.round(60 * minutes).astype(np.int64)[self.listed]
        # For each run of a listed train, the run that it waits for. These come first in every draw.
        self.inbound = _inbound_runs(traffic, self.listed, self.listed_times - listed[self.listed])

    def draw(self, seed: Sequence[int]) -> tuple[Ints, Ints, Ints]:
        """For each train: its place in `traffic.services()`, its day and its time.

        Each pattern has a random stream of its own, so that changing one leaves the others' trains where they were.
        """
        parts = [(self.listed, self.listed_times // DAY_S, self.listed_times)]
        if self.flexibility_s.any():
            shifts = _shifts(np.random.default_rng([*seed, 0]), self.flexibility_s, len(self.listed))
            parts = [(*parts[0][:2], self.listed_times + shifts)]
        for n, stream in self.streams.items():
            days, times = self._pattern(self.patterns[n], np.random.default_rng([*seed, *stream]))
            parts.append((np.full(len(times), self.listed_count + n), days, times))
        services, days, times = (np.concatenate(column).astype(np.int64) for column in zip(*parts, strict=True))
        return services, days, times

    def _pattern(self, pattern: Pattern, random: np.random.Generator) -> tuple[Ints, Ints]:
        rate, days = pattern.daily_trains, self.days
        if not rate:
            return days[:0], days[:0]
        if pattern.departures:
            planned = np.add.outer([seconds(time) for time in pattern.departures], days * DAY_S).ravel()
        elif pattern.departure_flexibility_min is not None:
            # Nothing says how one pattern's times lie against another's, so each replication draws that afresh.
            phase = random.random()
            turns = np.arange(math.ceil(days[0] * rate - phase), math.ceil((days[-1] + 1) * rate - phase))
            planned = np.floor((turns + phase) * DAY_S / rate).astype(np.int64)
        else:
            counts = np.diff(np.floor(random.random() + np.arange(len(days) + 1) * rate))
            # Row n holds each day's nth train, so that a busier pattern keeps the trains of a quieter one.
            drawn = (random.random((math.ceil(rate), len(days))) * DAY_S).astype(np.int64) + days * DAY_S
            planned = drawn[np.arange(len(drawn))[:, None] < counts]
        spread = round(60 * (pattern.departure_flexibility_min or 0))
        return planned // DAY_S, planned + _shifts(random, spread, len(planned))


def _shifts(random: np.random.Generator, most: Ints | int, count: int) -> Ints:
    return np.round(random.uniform(-1, 1, count) * most).astype(np.int64)


def _streams(patterns: Sequence[Pattern]) -> dict[int, tuple[int, int]]:
    """Each pattern's random stream. It follows from what the pattern is, so the order of the list changes nothing."""
    names = [repr((pattern.type, pattern.origin, pattern.destination)) for pattern in patterns]
    details = [repr((own.departures, own.stops, own.departure_flexibility_min)) for own in patterns]
    seen: Counter[int] = Counter()
    streams = {}
    for n in sorted(range(len(patterns)), key=lambda n: (names[n], details[n], patterns[n].daily_trains)):
        name = zlib.crc32(names[n].encode())
        seen[name] += 1
        streams[n] = name, seen[name]
    return streams


def _inbound_runs(traffic: Traffic, listed: Ints, shifts: Ints) -> Ints:
    """A run waits for the run of its inbound train that is as far from the listed day as it is."""
    runs = [(traffic.trains[n], shift) for n, shift in zip(listed.tolist(), shifts.tolist(), strict=True)]
    number = {(train.id, shift): n for n, (train, shift) in enumerate(runs)}
    inbound = [number.get((train.after.train, shift), NOBODY) if train.after else NOBODY for train, shift in runs]
    return np.array(inbound, np.int64)
