"""Cuts scenarios into batches, has them run, and keeps count."""

import math
import time
import uuid
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, zip_longest

from meetpass.control import Control
from meetpass.railway.corridor import Corridor
from meetpass.railway.traffic import Traffic
from meetpass.simulator.batch import RUNNING, Json
from meetpass.simulator.outcome import Outcome
from meetpass.simulator.period import daily_trains, simulated_days
from meetpass.simulator.replication import Simulator
from meetpass.simulator.schema import RunOptions, SimulationEffort

TOTALS = "meetpass.simulator.batch:totals"
DISTRIBUTIONS = "meetpass.simulator.batch:distributions"
EVERYTHING = "meetpass.simulator.batch:everything"

# Work is counted in calls (a train at a location), never in seconds, so that a result does not depend on the machine.
_BATCH_CALLS = 120_000
_CLOCK_SKEW_S = 30  # between this machine and one that runs a batch


@dataclass(frozen=True)
class Scenario:
    corridor: Corridor
    traffic: Traffic
    replications: int
    # Scenarios with the same stream and patterns get the same trains.
    stream: int = 0


class Runner:
    def __init__(self, options: RunOptions, seed: int, control: Control) -> None:
        self.options = RunOptions(**{name: getattr(options, name) for name in RunOptions.model_fields})
        self.seed, self.control = seed, control
        self.effort = SimulationEffort(dispatcher="priority" if options.by_priority else "meet-by-meet")
        self._name = uuid.uuid4().hex
        RUNNING[self._name] = control

    def run(self, stage: str, scenarios: Sequence[Scenario], function: str = TOTALS, **extra: object) -> list[Outcome]:
        self.control.report(stage=stage, fraction=0.0)
        turns = []
        for n, scenario in enumerate(scenarios):
            if not self.control.should_stop():
                turns.append([(n, batch) for batch in self._batches(scenario)])
        # Scenarios take turns, so that a study cut short has something of each.
        batches = [pair for pair in chain.from_iterable(zip_longest(*turns)) if pair]
        answers = self.control.map(function, [batch | extra for _, batch in batches]) if batches else []
        done: list[list[Json]] = [[] for _ in scenarios]
        for (n, _), answer in zip(batches, answers, strict=True):
            done[n] += answer or []
        for scenario, replications in zip(scenarios, done, strict=True):
            self._count(scenario, replications)
        return [Outcome(replications, s.corridor.closures) for s, replications in zip(scenarios, done, strict=True)]

    def warnings(self) -> list[str]:
        if self.effort.complete:
            return []
        why = "cancelled" if self.control.cancelled else "cut short by its time limit"
        fix = "" if self.control.cancelled else " Raise solver.time_limit_s, or ask for less."
        done = f", after {self.effort.replications} replications" if self.effort.replications else ""
        return [f"The study was {why}{done}. Any figures rest only on what finished.{fix}"]

    def _batches(self, scenario: Scenario) -> Iterator[Json]:
        corridor, traffic = scenario.corridor, scenario.traffic
        common = {
            "corridor": corridor.to_json(),
            "traffic": traffic.to_json(),
            "options": self.options.to_json(),
            "seed": [self.seed, scenario.stream],
            "study": self._name,
            "deadline": time.time() + self.control.remaining_s + _CLOCK_SKEW_S,
        }
        calls = len(corridor.locations) * daily_trains(traffic) * simulated_days(corridor, traffic, self.options)
        size, numbers = math.ceil(_BATCH_CALLS / max(1, calls)), list(range(scenario.replications))
        for start in range(0, scenario.replications, size):
            yield common | {"replications": numbers[start : start + size]}

    def _count(self, scenario: Scenario, replications: list[Json]) -> None:
        effort = self.effort
        effort.complete &= len(replications) == scenario.replications
        effort.scenarios += bool(replications)
        effort.replications += len(replications)
        effort.trains_simulated += sum(one["trains"] for one in replications)
        # A batch gives back no replication that the verifier has not passed whole.
        effort.replications_verified, effort.trains_verified = effort.replications, effort.trains_simulated


def warm_up() -> None:
    """Compile both dispatchers."""
    ends = [{"id": "a", "position": 0}, {"id": "b", "position": 1}]
    traffic = {
        "units": "metric",
        "train_types": [{"id": "t", "max_speed": 60, "length": 1}],
        "patterns": [{"type": "t", "origin": "a", "destination": "b", "trains_per_day": 1}],
    }
    for options in (RunOptions(), RunOptions(dispatcher="priority")):
        Simulator(Corridor.parse({"units": "metric", "locations": ends}), Traffic.parse(traffic), options).run([0])
