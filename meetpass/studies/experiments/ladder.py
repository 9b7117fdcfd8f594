"""The most trains a day within given levels of service, found by simulating a ladder of volumes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from meetpass.engine.problem import Floats
from meetpass.simulator.outcome import Outcome, interval
from meetpass.simulator.runner import Runner, Scenario
from meetpass.simulator.schema import Measure
from meetpass.studies.experiments.jackknife import delays_leaving_out, jackknife
from meetpass.studies.experiments.schema import LadderCapacity

# Each type's most delay per 100 miles or km, and which delay that is.
Levels = Mapping[str, tuple[float, Measure]]

_RATIO = 1.2  # of the trains that vary, from one rung to the next
_LEAST_VARIED = 1.0  # trains a day
_FIRST_STREAM = 1_000_000  # clear of the streams that a study uses for anything else


class Crossing(NamedTuple):
    capacity: LadderCapacity
    totals: Floats | None = None  # its trains a day, as `jackknife` takes them


@dataclass
class Ladder:
    """Rung n has `fixed` trains a day that stay as they are, and `start` × ratio ** n that vary."""

    scenario: Callable[[float, int], Scenario]  # from the total trains a day and a stream
    fixed: float
    start: float
    most: float
    rungs: dict[int, Outcome] = field(default_factory=dict)

    def total(self, rung: float) -> float:
        return self.fixed + max(_LEAST_VARIED, self.start) * _RATIO**rung

    def next_rungs(self, every_levels: Sequence[Levels]) -> list[int]:
        """Until there are a rung on each side of every crossing, as far as there is room."""
        wanted = set() if self.rungs else {-1, 0}
        for levels in every_levels if self.rungs else []:
            over = self._first_over(levels)
            wanted |= {max(self.rungs) + 1 if over is None else over - 1}
        full = min((rung for rung, outcome in self.rungs.items() if _saturated(outcome)), default=np.inf)
        possible = (rung for rung in wanted if rung not in self.rungs and rung < full)
        return sorted(rung for rung in possible if self.fixed + _LEAST_VARIED <= self.total(rung) <= self.most)

    def crossing(self, levels: Levels) -> Crossing:
        if not self.rungs:
            return Crossing(LadderCapacity(status="unknown"))
        over = self._first_over(levels)
        if over == min(self.rungs):
            loads = _loads(self.rungs[over], levels)
            return Crossing(LadderCapacity(status="not-attainable", governing_type=_worst(loads)))
        loads = {} if over is None else _loads(self.rungs[over], levels)
        if over is None or max(loads.values(), default=0) <= 1:
            kept = max(self.rungs) if over is None else over - 1
            return Crossing(LadderCapacity(status="beyond-the-data", kept_at_trains_per_day=round(self.total(kept), 2)))
        reached = {kind: self._rung_reached(kind, *levels[kind], over) for kind, load in loads.items() if load > 1}
        kind = min(reached, key=lambda name: reached[name][0])
        totals = np.array([self.total(rung) for rung in reached[kind]])
        low, high = interval(*jackknife(totals))
        capacity = LadderCapacity(
            status="found",
            trains_per_day=round(totals[0], 2),
            low_trains_per_day=low,
            high_trains_per_day=high,
            governing_type=kind,
        )
        return Crossing(capacity, totals)

    def _first_over(self, levels: Levels) -> int | None:
        """The lowest of the rungs at the top of the ladder that break a level or saturate the line."""
        over = None
        for rung, outcome in sorted(self.rungs.items(), reverse=True):
            if _saturated(outcome) or max(_loads(outcome, levels).values(), default=0) > 1:
                over = rung
            elif over is not None:
                break
        return over

    def _rung_reached(self, kind: str, level: float, measure: Measure, over: int) -> Floats:
        """Between the rung that breaks the level and the one below, with the logarithm of delay taken as straight."""
        if not self.rungs[over - 1].trains(kind):
            return np.full(1 + len(self.rungs[over].replications), over - 1.0)
        delays = [delays_leaving_out(self.rungs[rung].of(measure), kind) for rung in (over - 1, over)]
        below, above = np.log(np.maximum(np.array(delays) / level, 0.01))
        # With a replication left out, the two may no longer lie on either side of the level.
        return over - 1 + np.clip(-below / np.maximum(1e-9, above - below), -3, 4)


def climb(runner: Runner, stage: str, ladders: Sequence[Ladder], every_levels: Sequence[Levels]) -> bool:
    """Simulate the rungs that the ladders need. Like rungs share their random draws. False if it was cut short."""
    while steps := [(ladder, rung) for ladder in ladders for rung in ladder.next_rungs(every_levels)]:
        scenarios = [ladder.scenario(ladder.total(rung), _FIRST_STREAM + rung) for ladder, rung in steps]
        outcomes = runner.run(stage, scenarios)
        if not runner.effort.complete:
            return False
        for (ladder, rung), outcome in zip(steps, outcomes, strict=True):
            ladder.rungs[rung] = outcome
    return True


def _loads(outcome: Outcome, levels: Levels) -> dict[str, float]:
    """Each type's delay as a share of its level."""
    return {
        kind: outcome.of(measure).delay(kind) / most for kind, (most, measure) in levels.items() if outcome.trains(kind)
    }


def _worst(loads: Mapping[str, float]) -> str | None:
    return max(loads, key=loads.__getitem__, default=None)


def _saturated(outcome: Outcome) -> bool:
    return bool(outcome.saturated_types)
