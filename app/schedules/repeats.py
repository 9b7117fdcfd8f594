"""Traffic that comes again every so many days, as one request: today's trains, and those of the days either side.

Times here are seconds from the first day's midnight. A *cycle* is one run through the traffic, numbered from 0.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from app.schedules.cron import DAY_S
from meetpass.railway.clock import clock, seconds

Json = dict[str, Any]
_HOUR_S = 3600
# The next cycle's trains join the plan this long before they leave.
_AHEAD_S = 6 * _HOUR_S
# An earlier cycle's train leaves the plan this long after it arrives.
_LINGER_S = _HOUR_S
# With no plan to say where it is, an earlier cycle's train counts as running this long after it is ready.
_UNPLANNED_S = 12 * _HOUR_S
# How much too soon a train may be reported on its way, and still be taken for the coming one of its name.
_EARLY_S = 2 * _HOUR_S
_CYCLES_BACK = 14
_TIMES = {"arrival", "departure", "observed", "due", "start", "end"}
_TIMES |= {f"{end}_{event}" for end in ("earliest", "latest") for event in ("arrival", "departure")}


def shifted(value: Any, by_s: int) -> Any:
    """Trains, closures, reports or a timetable, with every clock time moved."""
    if isinstance(value, list):
        return [shifted(item, by_s) for item in value]
    if not isinstance(value, dict) or not by_s:
        return value
    return {
        name: clock(max(0, seconds(item) + by_s)) if name in _TIMES and isinstance(item, str) else shifted(item, by_s)
        for name, item in value.items()
    }


@dataclass(frozen=True)
class Run:
    """One train in one cycle."""

    id: str
    train: Json
    cycle: int
    ready_s: int


class Repeats:
    def __init__(self, first_day: date, repeat_days: int, trains: list[Json], now_s: int) -> None:
        self.first_day, self.cycle_s, self.now_s = first_day, repeat_days * DAY_S, now_s
        self.cycle = now_s // self.cycle_s
        self.runs = [
            Run(self._id(train["id"], cycle), train, cycle, cycle * self.cycle_s + seconds(train["earliest_departure"]))
            for cycle in range(max(0, self.cycle - _CYCLES_BACK), self.cycle + 2)
            for train in trains
        ]

    def _id(self, train: str, cycle: int) -> str:
        return f"{train}@{self.first_day + timedelta(seconds=cycle * self.cycle_s)}"

    def read_reports(self, reports: list[Json], latest_s: int) -> Iterator[Json]:
        """Each time is the last at which the clock on the wall said so, and a bare name is the run of that hour."""
        by_name: dict[str, list[Run]] = {}
        for run in self.runs:
            by_name.setdefault(run.train["id"], []).append(run)
        for given in reports:
            times = {name: seconds(given[name]) for name in _TIMES.intersection(given)}
            times = {name: latest_s - (latest_s - time_s) % DAY_S for name, time_s in times.items()}
            # One from before the first day is left as it is, to be refused as yet to come.
            report = given | {name: clock(time_s) for name, time_s in times.items() if time_s >= 0}
            if runs := by_name.get(report["train"]):
                report["train"] = _meant(runs, report).id
            yield report

    def follows(self, planned: Collection[str], fired_s: int) -> bool:
        """Whether a plan made at that time holds every train that should have left by now."""
        later = (run for run in self.runs if run.cycle > fired_s // self.cycle_s)
        return all(run.id in planned or run.ready_s > self.now_s for run in later)

    def current(self, arrivals: Mapping[str, int], reported: Collection[str]) -> list[Run]:
        """The runs to plan, given when each arrives in the last plan."""

        def matters(run: Run) -> bool:
            if run.cycle == self.cycle or run.id in reported:
                return True
            if run.id in arrivals:
                return arrivals[run.id] > self.now_s - _LINGER_S
            # Once the past is fixed, a train that is added to it would be taken not to have left.
            since_s = self.now_s if arrivals or reported else self.now_s - _UNPLANNED_S
            return run.ready_s >= since_s and (run.cycle < self.cycle or run.ready_s <= self.now_s + _AHEAD_S)

        return list(filter(matters, self.runs))

    def trains(self, runs: list[Run], midnight_s: int) -> Iterator[Json]:
        """With times that count from that midnight."""
        ids = {run.id for run in runs}
        for run in runs:
            train = shifted(run.train, run.cycle * self.cycle_s - midnight_s) | {"id": run.id}
            after = train.pop("after", None)
            if after and (before := self._id(after["train"], run.cycle)) in ids:
                train["after"] = after | {"train": before}
            yield train

    def closures(self, closures: list[Json], midnight_s: int) -> Iterator[Json]:
        for cycle in range(max(0, self.cycle - _CYCLES_BACK), self.cycle + 3):
            standing = [each for each in closures if cycle * self.cycle_s + seconds(each["end"]) > midnight_s]
            yield from shifted(standing, cycle * self.cycle_s - midnight_s)


def _meant(runs: list[Run], report: Json) -> Run:
    observed_s = seconds(report["observed"])
    if report.get("location") == runs[0].train["origin"]:
        return min(runs, key=lambda run: abs(run.ready_s - observed_s))
    return next((run for run in reversed(runs) if run.ready_s <= observed_s + _EARLY_S), runs[0])
