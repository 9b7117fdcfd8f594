"""Plans taken from one layout to another."""

from collections.abc import Callable
from random import Random

import numpy as np

from meetpass.engine.choices import Choices, Layout, Plan, without
from meetpass.engine.orders.dispatcher import Manner, Stop, settle
from meetpass.engine.orders.sketch import Decisions, completed, graph_keeping, is_valid
from meetpass.engine.problem import BARRED, Flags, Paths, Problem

_FINER = 3  # each round of shifts is this many times shorter


def carried_unchanged(choices: Choices, plan: Plan, layout: Layout) -> Plan | None:
    """The very same timetables on another layout, if they are valid there."""
    problems = choices.problems(layout)
    paths = choices.carry(plan, layout, problems)
    if not all(map(is_valid, problems, paths)):
        return None
    return choices.plan(layout, problems, [completed(p, each.copy()) for p, each in zip(problems, paths, strict=True)])


def without_idle_parts(choices: Choices, plan: Plan, allowed: Callable[[Layout], bool]) -> Plan:
    """Drop, the dearest first, whatever the plan's timetables can do without."""
    for part in sorted(plan.layout, key=lambda part: -choices.capital((part,))):
        fewer = without(plan.layout, part)
        if allowed(fewer):
            plan = carried_unchanged(choices, plan, fewer) or plan
    return plan


def carried(
    choices: Choices, plan: Plan, layout: Layout, manner: Manner, random: Random, stop: Stop, to_beat: float | None
) -> Plan | None:
    """Trains keep their order, except around the places where the layouts differ."""
    problems, changed, found = choices.problems(layout), choices.differences(plan.layout, layout), list[Paths]()
    places = random.choice((1, 2, 3))
    for problem, paths in zip(problems, choices.carry(plan, layout, problems), strict=True):
        nobody = np.zeros(problem.size, bool)
        kept = np.broadcast_to(~_around(problem, changed, places), paths.track.shape)
        left = None if to_beat is None else to_beat - choices.plan(layout, problems[: len(found)], found).cost
        graph = graph_keeping(problem, paths, kept, nobody, nobody)
        if not (graph and (settled := settle(problem, graph, manner, stop, left).paths)):
            return None
        found.append(settled)
    return choices.plan(layout, problems, found)


def _around(problem: Problem, nodes: list[int], places: int) -> Flags:
    """By node: whether it is within so many passing places of one of these."""
    passing = problem.line.yard | (problem.trains.stay[:, :, 1:] != BARRED).any(axis=(0, 2))
    passing[nodes] = False
    below, up_to = np.cumsum(passing) - passing, np.cumsum(passing)
    near = np.zeros(len(passing), bool)
    for node in nodes:
        near |= (below[node] - up_to < places) & (below - up_to[node] < places)
    return near


def retimed(choices: Choices, plan: Plan, layout: Layout) -> Plan | None:
    """The same holds and orders with the sidings shifted, if the two layouts have the same nodes."""
    problems = choices.problems(layout)
    if not choices.same_nodes(plan.layout, layout):
        return None
    tries = zip(map(Decisions, plan.problems, plan.paths), problems, strict=True)
    paths = [found for decisions, problem in tries if (found := decisions.paths(problem))]
    return choices.plan(layout, problems, paths) if len(paths) == len(problems) else None


def fitted(choices: Choices, plan: Plan, stop: Stop) -> Plan:
    """Shift the sidings to suit the plan's meets, which stay where they are, for as long as that gains."""
    reach, layout = choices.longest_shift, plan.layout
    if not reach or not layout:
        return plan
    decisions = list(map(Decisions, plan.problems, plan.paths))
    costs = {layout: plan.cost}
    while reach and not stop():
        start = layout
        for shifted in choices.shifts(start, reach):
            if shifted not in costs and choices.allows(shifted) and not stop():
                delay = sum(map(Decisions.cost, decisions, choices.problems(shifted)))
                costs[shifted] = delay + choices.capital(shifted) * choices.capital_weight
                if costs[shifted] < costs[layout] * (1 - 1e-5):
                    layout = shifted
                    break
        if layout == start:
            reach = 1 if 1 < reach < _FINER else reach // _FINER
    found = retimed(choices, plan, layout) if layout != plan.layout else None
    return found if found and found.cost < plan.cost else plan
