"""Runs lines and traffics against each other."""

from collections.abc import Sequence
from typing import Any

from meetpass.control import Control
from meetpass.problems import BadInput, Problem
from meetpass.simulator.line import refit
from meetpass.simulator.outcome import Outcome
from meetpass.simulator.period import daily_trains, most_daily_trains, warm_up_days
from meetpass.simulator.runner import Runner, Scenario
from meetpass.studies.expansion_comparison.factors import Factors, Setting
from meetpass.studies.expansion_comparison.layouts import Layout
from meetpass.studies.expansion_comparison.schema import ExpansionRequest

Trial = tuple[Setting, Layout]


class Trials:
    def __init__(self, request: ExpansionRequest, lines: list[Layout], control: Control) -> None:
        self.request, self.factors = request, Factors(request)
        self.kind, self.options = self.factors.train_type, request.options
        settings = [*self.factors.design(), *(moved for _, _, moved in self.factors.nudged())]
        traffics = [self.factors.traffic(setting) for setting in settings]
        # One warm-up for all, since the days drawn decide which trains run.
        own_lines = [line.corridor for line in lines if not line.generated]
        days = max(warm_up_days(corridor, traffic, self.options) for corridor in own_lines for traffic in traffics)
        options = self.options.model_copy(update={"warm_up_days": days})
        busiest, longest = max(traffics, key=daily_trains), max(lines, key=lambda line: len(line.corridor.locations))
        self.most_trains = most_daily_trains(longest.corridor, busiest, options)
        if max(daily_trains(self.factors.traffic(setting)) for setting in self.factors.design()) > self.most_trains:
            message = f"The busiest traffic on '{longest.alternative}' is too many trains for one replication."
            raise BadInput(Problem("options.days", message, "Use fewer days and more replications."))
        self.runner = Runner(options, request.solver.seed, control)

    def scenario(self, trial: Trial, replications: int, stream: int = 0) -> Scenario:
        setting, line = trial
        traffic = refit(self.factors.traffic(setting), self.request.corridor, line.corridor)
        return Scenario(line.corridor, traffic, replications, stream)

    def on_the_same_draws(self, stage: str, trials: Sequence[Trial], replications: int, **how: Any) -> list[Outcome]:
        """Cut short, it keeps only the replications that every trial finished."""
        outcomes = self._run(stage, trials, replications, [0] * len(trials), **how)
        finished = [{one["number"] for one in outcome.replications} for outcome in outcomes]
        shared = set.intersection(*finished) if finished else set()
        return [outcome.only(shared) for outcome in outcomes]

    def on_their_own_draws(self, stage: str, trials: Sequence[Trial], replications: int) -> list[Outcome]:
        return self._run(stage, trials, replications, range(1, len(trials) + 1))

    def _run(
        self, stage: str, trials: Sequence[Trial], replications: int, streams: Sequence[int], **how: Any
    ) -> list[Outcome]:
        pairs = zip(trials, streams, strict=True)
        stop = self.runner.control.should_stop
        scenarios = [self.scenario(trial, replications, stream) for trial, stream in pairs if not stop()]
        outcomes = self.runner.run(stage, scenarios, measure=self.options.delay, **how)
        self.runner.effort.complete &= len(outcomes) == len(trials)
        outcomes += [Outcome([])] * (len(trials) - len(outcomes))
        return [outcome.of(self.options.delay) for outcome in outcomes]
