"""The simulations of a capacity study: a pilot, a partial factorial design, and checks at the answers."""

import math
from collections.abc import Mapping, Sequence
from itertools import count

import numpy as np

from meetpass.simulator.mix import RESPONSE
from meetpass.simulator.outcome import Outcome
from meetpass.simulator.period import most_daily_trains
from meetpass.simulator.runner import Runner
from meetpass.studies.capacity.limits import Limit, Window
from meetpass.studies.capacity.schema import MAX_VOLUME
from meetpass.studies.capacity.space import Mix, Space
from meetpass.studies.experiments.design import partial_factorial

Point = tuple[Mix, float]

LEAST_FREIGHT = 1.0  # trains a day
_PILOT_ROUNDS, _PILOT_REPLICATIONS, _DESIGN_ROUNDS = 10, 3, 3


class Experiment:
    def __init__(self, space: Space, runner: Runner) -> None:
        request = space.request
        assert request.corridor and request.traffic
        self.space, self.runner, self.options = space, runner, request.options
        self.most = min(MAX_VOLUME, most_daily_trains(request.corridor, request.traffic, request.options))
        self.types = [kind.id for kind in request.traffic.train_types]
        self.observations: list[dict[str, float | str]] = []
        self.left_out = 0
        self.saturates_at: dict[Mix, float] = {}
        self.windows: dict[Mix, Window | None] = {}
        self._streams = count(1)

    def simulate(self, stage: str, points: Sequence[Point], replications: int) -> list[Outcome]:
        """Every scenario has traffic of its own, so that the fit's errors are independent, and a check is a check."""
        scenarios = [self.space.scenario(mix, total, replications, next(self._streams)) for mix, total in points]
        outcomes = self.runner.run(stage, scenarios)
        for (mix, total), outcome in zip(points, outcomes, strict=True):
            if outcome.saturated_types:
                self.saturates_at[mix] = min(total, self.saturates_at.get(mix, math.inf))
        return outcomes

    def observe(self, points: Sequence[Point], outcomes: Sequence[Outcome]) -> None:
        for (mix, total), outcome in zip(points, outcomes, strict=True):
            for name in filter(outcome.trains, self.types):
                if outcome.saturated(name):
                    self.left_out += 1
                else:
                    delay: dict[str, float | str] = {"type": name, RESPONSE: round(self.space.delay(outcome, name), 3)}
                    self.observations.append({**self.space.row(mix, total), **delay})

    def run_design(self) -> None:
        if given := self.options.trains_per_day:
            for mix in self.space.mixes:
                self.windows[mix] = self._window(mix, given.low, given.high)
        else:
            for mix, freight in self._pilot().items():
                floor = self.space.floor(mix)
                self.windows[mix] = self._window(mix, floor + 0.6 * freight, floor + max(3, 1.4 * freight))
        for _ in range(_DESIGN_ROUNDS):
            self._simulate_design()
            # A range that reaches far into saturation leaves too little to fit, so the part below it is run again.
            before, self.windows = self.windows, self.covered()
            if all(
                not old or (new and new.high - new.low > 0.7 * (old.high - old.low))
                for old, new in zip(before.values(), self.windows.values(), strict=True)
            ):
                break

    def _simulate_design(self) -> None:
        points = [
            (mix, round(total, 2))
            for mix, window in self.windows.items()
            if window
            for total in np.linspace(*window, 5).tolist()
        ]
        if points:
            chosen = partial_factorial(
                [list(self.space.row(*point).values()) for point in points], self.options.scenarios
            )
            # With few mixes the full factorial is smaller than the design, so its runs repeat.
            points = [points[chosen[n % len(chosen)]] for n in range(self.options.scenarios)]
            self.observe(points, self.simulate("simulating volumes and mixes", points, self.options.replications))

    def widen(self, limits: Mapping[Mix, Limit]) -> list[Point]:
        """Where the pilot's window holds no answer, stretch it. Gives the new ends, which are yet to be simulated."""
        points = []
        for mix, limit in limits.items():
            window, floor = self.windows[mix], self.space.floor(mix)
            if self.options.trains_per_day or not window or limit.status == "found":
                continue
            if limit.type and not self.space.feels_freight(limit.type):
                continue
            low, high = window
            if limit.status == "not-attainable":
                low = floor + (low - floor) / 3
            else:
                high = max(high, min(floor + 1.4 * (high - floor), 0.9 * self.saturates_at.get(mix, math.inf)))
            self.windows[mix] = wider = self._window(mix, low, high)
            points += [(mix, end) for end in wider or () if end not in window]
        return points

    def covered(self) -> dict[Mix, Window | None]:
        """The windows, stopping short of any volume that saturated the line: the fit knows nothing of those."""
        covered = {}
        for mix, window in self.windows.items():
            floor, full = self.space.floor(mix), self.saturates_at.get(mix, math.inf)
            covered[mix] = window and self._window(mix, window.low, min(window.high, floor + 0.9 * (full - floor)))
        return covered

    def _window(self, mix: Mix, low: float, high: float) -> Window | None:
        low, high = round(max(low, self.space.floor(mix) + LEAST_FREIGHT), 2), round(min(high, self.most), 2)
        return Window(low, high) if low < high else None

    def _pilot(self) -> dict[Mix, float]:
        """Roughly how much freight each mix can take, from a few short runs that close in on it."""
        space = self.space
        room = {mix: self.most - space.floor(mix) for mix in space.mixes}
        freight = {mix: max(LEAST_FREIGHT, min(sum(space.freight.values()), room[mix])) for mix in room}
        brackets = {mix: [0.0, math.inf] for mix in room}
        searching = [mix for mix in room if room[mix] > LEAST_FREIGHT]
        for _ in range(_PILOT_ROUNDS):
            points = [(mix, space.floor(mix) + freight[mix]) for mix in searching]
            outcomes = self.simulate("finding the range to simulate", points, _PILOT_REPLICATIONS)
            for (mix, _), outcome in zip(points, outcomes, strict=True):
                load, before = self._load(mix, outcome), freight[mix]
                brackets[mix][load > 1] = before
                below, above = brackets[mix]
                # Delay grows a little faster than volume.
                guess = before * min(2, max(1 / 3, load**-0.7))
                guess = guess if below < guess < above else (below + min(above, 2 * before)) / 2
                freight[mix] = max(LEAST_FREIGHT, min(guess, room[mix]))
                if abs(math.log(freight[mix] / before)) < 0.07:
                    searching.remove(mix)
        return freight

    def _load(self, mix: Mix, outcome: Outcome) -> float:
        """The greatest delay as a share of its level of service."""
        levels = self.space.levels_at(mix)
        felt = [name for name in levels if self.space.feels_freight(name) and outcome.trains(name)]
        load = max((self.space.delay(outcome, name) / levels[name] for name in felt), default=0)
        return max(load, 2.0 if outcome.saturated_types else 0.01)
