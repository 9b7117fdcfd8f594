"""Compile the engine ahead of its first problem."""

from functools import cache
from random import Random

from meetpass.engine.choices import Choices
from meetpass.engine.compile import compile_problem
from meetpass.engine.orders.dispatcher import Manner
from meetpass.engine.orders.sketch import Decisions
from meetpass.engine.paths.repair import adopt
from meetpass.engine.search.plans import first_plan, searched_plan, tidied
from meetpass.railway.corridor import Corridor
from meetpass.railway.traffic import Traffic


@cache
def warm_up() -> None:
    """Compile every kernel, or load it from the cache."""
    corridor = Corridor.parse(
        {"units": "metric", "locations": [{"id": "A", "position": 0}, {"id": "B", "position": 1}]}
    )
    train = {"id": "1", "type": "any", "origin": "A", "destination": "B", "earliest_departure": "0:00"}
    train_type = {"id": "any", "max_speed": 60, "length": 100}
    traffic = Traffic.parse({"units": "metric", "train_types": [train_type], "trains": [train]})
    problem = compile_problem(corridor, traffic)
    choices = Choices([problem])
    plan = tidied(choices, first_plan(choices, ()))
    adopt(problem, plan.paths[0], plan.paths[0], problem.by_time)
    searched_plan(choices, (), Manner(1), Random(0), lambda: False)
    Decisions(problem, plan.paths[0]).paths(problem)
