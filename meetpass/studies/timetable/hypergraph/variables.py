"""One train's variables.

Between two places where it may lose time, a train's path is its unimpeded one, shifted. So instead of a variable for
each arc there is one for each such stage and shift, and flow conservation (2.4) becomes: shifts never fall.
"""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from itertools import accumulate

from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar, LinearExpr

from meetpass.studies.timetable.hypergraph.limits import Use
from meetpass.studies.timetable.hypergraph.reach import instants
from meetpass.studies.timetable.hypergraph.runs import Path, Run, Span

Terms = list[tuple[IntVar, int]]


@dataclass
class Stage:
    shifts: list[int]
    # The shift is exactly, and at most, each of those. All are false if the train does not run.
    at: list[IntVar]
    by: list[IntVar]

    def at_most(self, shift: int) -> list[IntVar]:
        """The literal for it, or none if it cannot be."""
        n = bisect_right(self.shifts, shift)
        return self.by[n - 1 : n] if n else []

    def above(self, least: int) -> LinearExpr:
        return LinearExpr.weighted_sum(self.at, [shift - least for shift in self.shifts])

    def shift(self) -> LinearExpr:
        return LinearExpr.weighted_sum(self.at, self.shifts)


def stage_numbers(run: Run) -> list[int]:
    """The stage of each point of a path."""
    return [0, *accumulate(int(span.slack > 0) for span in run.spans)]


class TrainVariables:
    def __init__(self, model: CpModel, run: Run, possible: list[int]) -> None:
        """`possible` holds the instants open to each point of the path, as bits."""
        self.run = run
        self.offsets = run.offsets()
        self.stage_of = stage_numbers(run)
        self.runs = model.new_bool_var("")
        self.stages: list[Stage] = []
        for point, stage in enumerate(self.stage_of):
            if stage == len(self.stages):
                self.stages.append(self._new_stage(model, instants(possible[point] >> self.offsets[point])))
        # The spans that may last longer, each with the number of steps by which it does.
        self.extras: list[tuple[Span, LinearExpr]] = []
        for n, span in enumerate(span for span in run.spans if span.slack):
            _link(model, span, self.stages[n], self.stages[n + 1])
            self.extras.append((span, self.stages[n + 1].shift() - self.stages[n].shift()))
        if run.stop_allowance and (stops := [extra for span, extra in self.extras if span.is_stop]):
            model.add(sum(stops) <= run.stop_allowance)

    def stage(self, point: int) -> Stage:
        return self.stages[self.stage_of[point]]

    def instant(self, point: int) -> LinearExpr:
        return self.stage(point).shift() + self.offsets[point]

    def steps(self, use: Use) -> range:
        """The steps in which the train could use a limit."""
        first = self.stage(use.first).shifts[0] + self.offsets[use.first] - use.lead
        return range(max(0, first), self.stage(use.last).shifts[-1] + self.offsets[use.last] + use.lag)

    def using(self, use: Use, step: int) -> Terms:
        """Terms that sum to 1 if the train uses the limit in that step, and else to 0."""
        begun, ended = step + use.lead - self.offsets[use.first], step - use.lag - self.offsets[use.last]
        first, last = self.stage(use.first), self.stage(use.last)
        if first is last:
            return [(at, 1) for at in first.at[bisect_right(first.shifts, ended) : bisect_right(first.shifts, begun)]]
        gains, losses = first.at_most(begun), last.at_most(ended)
        if gains and losses and gains[0].index == losses[0].index:
            return []
        return [(by, 1) for by in gains] + [(by, -1) for by in losses]

    def path(self, solver: CpSolver) -> Path | None:
        if not solver.value(self.runs):
            return None
        shifts = [solver.value(stage.shift()) for stage in self.stages]
        return [shifts[stage] + offset for stage, offset in zip(self.stage_of, self.offsets, strict=True)]

    def taking(self, path: Path) -> list[IntVar]:
        """The literals that are all true only if the train takes this path, which is one of its own."""
        shifts = {
            stage: instant - offset for stage, instant, offset in zip(self.stage_of, path, self.offsets, strict=True)
        }
        return [stage.at[stage.shifts.index(shifts[n])] for n, stage in enumerate(self.stages)]

    def hint(self, model: CpModel, path: Path | None) -> None:
        values = {self.runs.index: (self.runs, path is not None)}
        for n, stage in enumerate(self.stages):
            point = self.stage_of.index(n)
            taken = path[point] - self.offsets[point] if path else stage.shifts[-1] + 1
            for shift, at, by in zip(stage.shifts, stage.at, stage.by, strict=True):
                values |= {at.index: (at, taken == shift), by.index: (by, taken <= shift)}
        for literal, value in values.values():
            model.add_hint(literal, value)

    def _new_stage(self, model: CpModel, shifts: list[int]) -> Stage:
        by = [*(model.new_bool_var("") for _ in shifts[1:]), self.runs]
        at = [by[0], *(model.new_bool_var("") for _ in shifts[1:])]
        for n in range(1, len(shifts)):
            model.add_exactly_one(by[n - 1], at[n], ~by[n])
        return Stage(shifts, at, by)


def _link(model: CpModel, span: Span, before: Stage, after: Stage) -> None:
    """The shift grows across a span by one of its choices."""
    for shift, by in zip(after.shifts[:-1], after.by, strict=False):
        model.add_bool_or([~by, *before.at_most(shift)])
    for shift, by in zip(before.shifts, before.by, strict=True):
        if shift + span.slack < after.shifts[-1]:
            model.add_bool_or([~by, *after.at_most(shift + span.slack)])
    if len(span.choices) <= span.slack:
        for shift, at in zip(before.shifts, before.at, strict=True):
            ends = [shift + steps - span.choices[0] for steps in span.choices]
            model.add_bool_or([~at, *(after.at[bisect_left(after.shifts, end)] for end in ends if end in after.shifts)])
