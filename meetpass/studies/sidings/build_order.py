"""The order in which to build a layout's parts."""

import math
import time

from meetpass.engine.choices import Layout, Plan, with_part
from meetpass.studies.sidings.ledger import Ledger, delay_cost


def best_buys_first(ledger: Ledger, final: Plan, seconds: float) -> list[Layout]:
    """The line after each step but the last. Each step builds what saves most delay for its price.

    A step tries as many parts as its share of the time allows, those that last looked best first.
    """
    choices, end = ledger.choices, time.monotonic() + seconds
    worth, steps, built = dict.fromkeys(final.layout, math.inf), [], tuple[int, ...]()
    step_ends = end

    def step_is_over() -> bool:
        return ledger.control.should_stop() or time.monotonic() > step_ends

    while len(worth) > 1:
        step_ends, before = time.monotonic() + (end - time.monotonic()) / (len(worth) - 1), ledger.plans.get(built)
        ranked, tried = sorted(worth, key=lambda part: -worth[part]), []
        for part in ranked:
            if step_is_over():
                break
            layout = with_part(built, part)
            for donor in filter(None, (before, final)) if layout not in ledger.plans else ():
                if found := ledger.carry(donor, layout, step_is_over):
                    ledger.add(found)
            if plan := ledger.best(layout):
                # Where the line cannot yet carry the traffic, whatever lets it run with the least delay comes first.
                saved = delay_cost(before) - delay_cost(plan) if before else -delay_cost(plan)
                worth[part] = saved / max(choices.capital((part,)), 1e-9) if before else saved
                tried.append(part)
        part = max(tried, key=lambda part: worth[part], default=ranked[0])
        del worth[part]
        steps.append(built := with_part(built, part))
    return steps
