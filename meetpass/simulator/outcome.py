"""One scenario's replications, summed up. Delay is in minutes per 100 miles or km unless its name says otherwise."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from meetpass.engine.problem import Floats
from meetpass.railway.clock import seconds
from meetpass.railway.corridor import Closure
from meetpass.railway.pattern import DAY_S
from meetpass.simulator.batch import Json
from meetpass.simulator.schema import Measure

PERCENTS = [*range(0, 100, 5), 99, 100]
_TOTAL_OF = {"total": "delay_s", "running": "running_s", "waiting": "waiting_s"}


def margin(values: ArrayLike) -> float | None:
    """Half the 95% confidence interval of the mean of independent values."""
    sample = np.asarray(values, dtype=float)
    if len(sample) < 2:
        return None
    return float(special.stdtrit(len(sample) - 1, 0.975) * sample.std(ddof=1) / np.sqrt(len(sample)))


def interval(mean: float, half: float | None, least: float = 0.0) -> tuple[float | None, float | None]:
    return (None, None) if half is None else (round(max(least, mean - half), 3), round(mean + half, 3))


@dataclass(frozen=True)
class Outcome:
    replications: list[Json]
    closures: Sequence[Closure] = ()
    measure: Measure = "total"  # the delay that `delay` and its interval are of

    def of(self, measure: Measure) -> "Outcome":
        return replace(self, measure=measure)

    def only(self, numbers: Collection[int]) -> "Outcome":
        return replace(self, replications=[one for one in self.replications if one["number"] in numbers])

    def each(self, kind: str, total: str) -> Floats:
        """One of a type's totals, for each replication."""
        return np.array([one["types"].get(kind, {}).get(total, 0) for one in self.replications], dtype=float)

    def trains(self, kind: str) -> int:
        return int(self.each(kind, "trains").sum())

    def minutes(self, kind: str) -> Floats:
        """The type's delay in each replication."""
        return self.each(kind, _TOTAL_OF[self.measure]) / 60

    def delay(self, kind: str) -> float:
        """Total delay over total distance. The type must have had a train."""
        return float(self.minutes(kind).sum() * 100 / self.each(kind, "distance").sum())

    def deviations(self, kind: str) -> Floats:
        """Each replication's part in the error of `delay`. Trains of one replication are not independent."""
        distance = self.each(kind, "distance")
        return (self.minutes(kind) * 100 - self.delay(kind) * distance) / distance.mean()

    def delay_interval(self, kind: str) -> tuple[float | None, float | None]:
        return interval(self.delay(kind), margin(self.deviations(kind)))

    def percentiles(self, kind: str) -> dict[int, float]:
        delays = np.concatenate([one["delays"].get(kind, []) for one in self.replications])
        return dict(zip(PERCENTS, np.percentile(delays, PERCENTS).round(3).tolist(), strict=True))

    @cached_property
    def saturated_types(self) -> list[str]:
        return list(filter(self.saturated, dict.fromkeys(kind for one in self.replications for kind in one["types"])))

    def saturated(self, kind: str) -> bool:
        """Trains stand for over a day, or for most of their run, or delay climbs from each day to the next."""
        if not self.trains(kind):
            return False
        if self.each(kind, "stranded").sum() > 0.05 * self.trains(kind):
            return True
        # One or two days show no trend, but a long queue shows all the same.
        if self.each(kind, "delay_s").sum() > max(6 * 3600 * self.trains(kind), 2 * self.each(kind, "alone_s").sum()):
            return True
        own = [one["types"][kind] for one in self.replications if kind in one["types"]]
        trains, delay = (np.sum([one[total] for one in own], axis=0) for total in ("daily_trains", "daily_delay_s"))
        # The queue behind a closure is no sign that the line cannot keep up.
        for closure in self.closures:
            trains[max(0, seconds(closure.start) // DAY_S - 1) : seconds(closure.end) // DAY_S + 2] = 0
        days = np.flatnonzero(trains)
        if len(days) < 2:
            return False
        daily = delay[days] / trains[days]
        before, after = np.triu_indices(len(days), 1)
        slopes, span = (daily[after] - daily[before]) / (days[after] - days[before]), days[-1] - days[0]
        # A busy line has bad days too, so the climb must be steady, and large in hours and beside the delay itself.
        least = max(2 * 3600, min(0.5, 0.125 * span) * daily.mean())
        return bool((slopes > 0).mean() >= 0.8 and np.median(slopes) * span > least)
