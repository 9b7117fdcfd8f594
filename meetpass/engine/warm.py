"""Compile the engine ahead of its first problem."""

from functools import cache

from meetpass.engine.choices import Choices
from meetpass.engine.compile import compile_problem
from meetpass.engine.paths.repair import adopt, tidy
from meetpass.engine.search.annealing import Annealer
from meetpass.engine.search.plans import first_plan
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
    paths = first_plan(Choices([problem]), ()).paths[0]
    Annealer(problem, paths).run(1, 1.0, 1.0, 0)
    tidy(problem, adopt(problem, paths, paths, problem.by_time))
