"""The order in which to build a layout's parts."""

import math
import time
from collections.abc import Callable
from random import Random

from meetpass.engine.choices import Choices, Layout, Plan
from meetpass.engine.problem import empty_paths
from meetpass.engine.search.plans import carried, polished, resumed


def best_buys_first(
    choices: Choices, nothing: Plan, final: Plan, seed: int, seconds: float, stop: Callable[[], bool]
) -> list[Plan]:
    """A plan for the line after each step but the last. Each step builds what saves most delay for its price.

    A step tries as many parts as its share of the time allows, those that last looked best first. Once the study
    must stop, the remaining steps have no train placed.
    """
    random, current, steps, end = Random(seed), nothing, [], time.monotonic() + seconds
    worth = dict.fromkeys(final.layout, math.inf)
    step_ends = end

    def step_is_over() -> bool:
        return stop() or time.monotonic() > step_ends

    def quick_plan(layout: Layout) -> Plan:
        problems = choices.problems(layout)
        if stop():
            return choices.plan(layout, problems, list(map(empty_paths, problems)))
        # The last step's paths still hold, so no step can seem to add delay.
        plan = resumed(choices, layout, choices.carry(current, layout, problems))
        if not step_is_over():
            plan = min(plan, carried(choices, final, layout), key=lambda plan: plan.rank)
        return plan if step_is_over() else polished(choices, plan, 40, random, step_is_over)

    while len(worth) > 1:
        step_ends, trials = time.monotonic() + (end - time.monotonic()) / (len(worth) - 1), {}
        for part in sorted(worth, key=lambda part: -worth[part]):
            trials[part] = plan = quick_plan(tuple(sorted((*current.layout, part))))
            saved = (current.cost - current.weighted_capital) - (plan.cost - plan.weighted_capital)
            worth[part] = saved / max(choices.capital((part,)), 1e-9)
            if step_is_over():
                break
        part = max(trials, key=lambda part: worth[part])
        del worth[part]
        steps.append(current := trials[part])
    return steps
