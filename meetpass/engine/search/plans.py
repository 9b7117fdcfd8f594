"""Ways to get a plan for a given layout."""

from collections.abc import Sequence
from random import Random

import numpy as np

from meetpass.engine.choices import Choices, Layout, Plan
from meetpass.engine.orders.dispatcher import Manner, Stop, dispatched
from meetpass.engine.orders.sketch import completed, is_valid, without_idle_holds
from meetpass.engine.paths.by_priority import deadline_order, dispatch_in_order, inbound_first, priority_order
from meetpass.engine.paths.repair import adopt, tidy
from meetpass.engine.problem import Paths, Problem, empty_paths

_SECOND_CHANCES = 4


def first_plan(choices: Choices, layout: Layout, stop: Stop = lambda: False) -> Plan:
    """In milliseconds, by inserting one train after another."""
    problems = choices.problems(layout)
    return choices.plan(layout, problems, [_inserted(problem, stop) for problem in problems])


def _inserted(problem: Problem, stop: Stop) -> Paths:
    """By priority if that keeps every deadline. Else by deadline, and then with the trains that found no path first."""
    best, order = dispatch_in_order(problem, priority_order(problem)), deadline_order(problem)
    for _ in range(_SECOND_CHANCES):
        if best.placed.all() or stop():
            break
        paths = dispatch_in_order(problem, order)
        best = max(best, paths, key=lambda each: each.placed.sum())
        order = inbound_first(problem, order[np.argsort(paths.placed[order], kind="stable")])
    return best


def searched_plan(
    choices: Choices, layout: Layout, manner: Manner, random: Random, stop: Stop, to_beat: float | None = None
) -> Plan | None:
    """By a beam search from scratch."""
    problems, found = choices.problems(layout), list[Paths]()
    for problem in problems:
        spent = choices.plan(layout, problems[: len(found)], found).cost
        if to_beat is not None and spent >= to_beat:
            return None
        if not (paths := dispatched(problem, manner, random, stop, None if to_beat is None else to_beat - spent)):
            return None
        found.append(paths if paths.placed.all() else _mended(problem, paths))
    return choices.plan(layout, problems, found)


def resumed(choices: Choices, layout: Layout, earlier: Sequence[Paths]) -> Plan:
    """Earlier paths where they still hold, and new ones for the other trains."""
    problems = choices.problems(layout)
    return choices.plan(layout, problems, list(map(_mended, problems, earlier)))


def _mended(problem: Problem, earlier: Paths) -> Paths:
    if is_valid(problem, earlier):
        return completed(problem, earlier.copy())
    order = priority_order(problem)
    return dispatch_in_order(problem, order, paths=adopt(problem, empty_paths(problem), earlier, order))


def tidied(choices: Choices, plan: Plan, *, thoroughly: bool = True) -> Plan:
    """The same plan or a cheaper one, with no train in a siding for nothing. Thoroughly, it drops holds too."""
    paths = [
        without_idle_holds(problem, tidy(problem, each) if thoroughly else each)
        for problem, each in zip(plan.problems, plan.paths, strict=True)
    ]
    return choices.plan(plan.layout, plan.problems, paths)
