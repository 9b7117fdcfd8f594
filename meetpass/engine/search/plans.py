"""Ways to get a plan without CP-SAT."""

from collections.abc import Callable, Sequence
from random import Random

from meetpass.engine.choices import Choices, Layout, Plan
from meetpass.engine.costs import typical_cost
from meetpass.engine.paths.by_priority import dispatch_in_order, priority_order
from meetpass.engine.paths.repair import adopt, tidy
from meetpass.engine.problem import Ints, Paths, Problem, empty_paths
from meetpass.engine.search.annealing import Annealer

_COLD = 0.05  # every anneal ends here. Heats are shares of what a train's delay typically costs.


def first_plan(choices: Choices, layout: Layout) -> Plan:
    problems = choices.problems(layout)
    return choices.plan(layout, problems, [dispatch_in_order(problem, priority_order(problem)) for problem in problems])


def resumed(choices: Choices, layout: Layout, earlier: Sequence[Paths]) -> Plan:
    """Earlier paths where they still hold, and new ones for the other trains."""
    problems, mended = choices.problems(layout), []
    for problem, paths in zip(problems, earlier, strict=True):
        order = priority_order(problem)
        mended.append(dispatch_in_order(problem, order, paths=adopt(problem, empty_paths(problem), paths, order)))
    return choices.plan(layout, problems, mended)


def polished(
    choices: Choices, plan: Plan, moves_a_train: int, random: Random, stop: Callable[[], bool], heat: float = 0.15
) -> Plan:
    """The same layout after an anneal."""
    paths = [
        annealed(problem, paths, moves_a_train * problem.size, heat, random, stop)
        for problem, paths in zip(plan.problems, plan.paths, strict=True)
    ]
    return choices.plan(plan.layout, plan.problems, paths)


def tidied(choices: Choices, plan: Plan) -> Plan:
    return choices.plan(plan.layout, plan.problems, list(map(tidy, plan.problems, plan.paths)))


def carried(choices: Choices, plan: Plan, layout: Layout) -> Plan:
    """A plan moved to another layout."""
    problems = choices.problems(layout)
    annealers = list(map(Annealer, problems, choices.carry(plan, layout, problems)))
    for annealer in annealers:
        annealer.run(0, 0, 0, 0, refit=True)
    return choices.plan(layout, problems, [annealer.best for annealer in annealers])


def annealed(
    problem: Problem,
    paths: Paths,
    moves: int,
    heat: float,
    random: Random,
    stop: Callable[[], bool],
    pool: Ints | None = None,
) -> Paths:
    annealer, scale = Annealer(problem, paths, pool), typical_cost(problem, paths)
    annealer.run_until(stop, moves, scale * heat, scale * min(heat, _COLD), random)
    return annealer.best
