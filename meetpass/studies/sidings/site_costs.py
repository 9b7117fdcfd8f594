"""What it costs to move one new siding along the line and leave the others. Land decides the final site."""

from collections.abc import Callable, Iterator
from random import Random

import numpy as np

from meetpass.engine.choices import Choices, Layout, Plan
from meetpass.engine.orders.dispatcher import Manner, Stop
from meetpass.engine.search.carry import carried, retimed
from meetpass.engine.search.plans import searched_plan
from meetpass.studies.sidings.random_days.days import RandomDays
from meetpass.studies.sidings.results import TOLERATED

_CHARTED = 0.06  # the walk from the site ends beyond this
_REACHES = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)  # in quarters of the longest shift
_WIDTH = 12

Curve = dict[int, float]  # by steps from the site: how much more the objective is


def moved(choices: Choices, layout: Layout, part: int, steps: int) -> Layout | None:
    """None where the siding may not lie."""
    site = choices.moved(part, steps)
    other = tuple(sorted(site if each == part else each for each in layout)) if site is not None else None
    return other if other and choices.allows(other) else None


def _offsets(choices: Choices, way: int) -> list[int]:
    return list(dict.fromkeys(way * max(reach, reach * choices.longest_shift // 4) for reach in _REACHES))


def on_the_listed_day(
    choices: Choices, plan: Plan, part: int, stop: Stop, on_better: Callable[[Plan], object]
) -> Curve:
    """Walk out from the site, both ways in turn, carrying the plan along."""
    curve, random, manner = {0: 0.0}, Random(0), Manner(_WIDTH)

    def visit(steps: int, donor: Plan) -> Plan | None:
        if stop() or not (layout := moved(choices, plan.layout, part, steps)):
            return None
        best = retimed(choices, donor, layout)
        best = carried(choices, donor, layout, manner, random, stop, best.cost if best else None) or best
        best = searched_plan(choices, layout, manner, random, stop, best.cost if best else None) or best
        if best:
            curve[steps] = best.cost - plan.cost
            if best.cost < plan.cost * (1 - 1e-9):
                on_better(best)
        return best

    def walk(way: int) -> Iterator[None]:
        donor, within, beyond = plan, 0, None
        for steps in _offsets(choices, way):
            found = visit(steps, donor)
            if beyond is None and (not found or curve[steps] > TOLERATED * plan.cost):
                beyond = steps
                while abs(beyond - within) > 1:
                    middle = (beyond + within) // 2
                    tolerated = visit(middle, donor) and curve[middle] <= TOLERATED * plan.cost
                    within, beyond = (middle, beyond) if tolerated else (within, middle)
            within, donor = steps if beyond is None else within, found or donor
            if found and curve[steps] > _CHARTED * plan.cost:
                return
            yield None

    walks = [walk(-1), walk(1)]
    while walks and not stop():
        walks = [each for each in walks if next(each, "ended") is None]
    return curve


def on_random_days(days: RandomDays, choices: Choices, layout: Layout, part: int, stop: Stop) -> Curve:
    """The days' own chance is about as large as the 1% asked for, so the delay is smoothed by a parabola."""
    offsets = [steps for way in (-1, 1) for steps in _offsets(choices, way)[3:9]]
    others = {steps: other for steps in [0, *offsets] if (other := moved(choices, layout, part, steps))}
    count = 0
    while count < len(days.days[layout]) and days.run(others.values(), count + 2, stop):
        count += 2
    if count == 0 or len(others) < 4:
        return {0: 0.0}
    delays = [np.mean([day.delay_cost for day in days.days[other][:count]]) for other in others.values()]
    smooth = np.polynomial.Polynomial.fit(list(others), delays, 2)
    stride = max(1, (max(others) - min(others)) // 200)
    sites = {steps: moved(choices, layout, part, steps) for steps in {0, *range(min(others), max(others) + 1, stride)}}
    return {
        steps: float(smooth(steps) - smooth(0))
        + (choices.capital(other) - choices.capital(layout)) * choices.capital_weight
        for steps, other in sites.items()
        if other
    }


def tolerated_range(choices: Choices, layout: Layout, part: int, curve: Curve, objective: float) -> tuple[int, int]:
    """The steps either way, as far as every site between is allowed and within the tolerance."""
    ends = []
    for way in (-1, 1):
        end = 0
        for steps in sorted((steps for steps in curve if steps * way > 0), key=abs):
            unbroken = all(moved(choices, layout, part, each) for each in range(end, steps, way))
            if not unbroken or curve[steps] > TOLERATED * objective:
                break
            end = steps
        ends.append(end)
    return ends[0], ends[1]
