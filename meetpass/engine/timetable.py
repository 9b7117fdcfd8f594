"""Between paths and timetables."""

from collections.abc import Iterable, Sequence

from meetpass.engine.compile import rising
from meetpass.engine.problem import Paths, Problem, empty_paths
from meetpass.railway.clock import clock, seconds
from meetpass.railway.corridor import Corridor
from meetpass.railway.plan import TrainPlan, track_name, track_number


def to_timetable(corridor: Corridor, train_ids: Sequence[str], problem: Problem, paths: Paths) -> list[TrainPlan]:
    """The placed trains' calls."""
    names = [place.id for place in rising(corridor).locations]
    timetable = []
    for train, name in enumerate(train_ids):
        if not paths.placed[train]:
            continue
        arrival, departure, track = (times[train].tolist() for times in paths[:3])
        route = problem.route(train)
        calls = [
            {
                "location": names[node],
                "arrival": None if node == route[0] else clock(arrival[node]),
                "departure": None if node == route[-1] else clock(departure[node]),
                "track": track_name(track[node]),
            }
            for node in route
        ]
        timetable.append(TrainPlan.model_validate({"train": name, "calls": calls}))
    return timetable


def to_paths(corridor: Corridor, train_ids: Sequence[str], problem: Problem, timetable: Iterable[TrainPlan]) -> Paths:
    """An earlier timetable as paths, unchecked. Only trains that still call at the same places are marked placed."""
    names = [place.id for place in rising(corridor).locations]
    earlier = {plan.train: plan.calls for plan in timetable}
    paths = empty_paths(problem)
    for train, name in enumerate(train_ids):
        route, calls = problem.route(train), earlier.get(name, [])
        if [call.location for call in calls] != [names[node] for node in route]:
            continue
        if not all(call.departure for call in calls[:-1]) or not all(call.arrival for call in calls[1:]):
            continue
        for node, call in zip(route, calls, strict=True):
            paths.arrival[train, node] = seconds(call.arrival or call.departure or "")
            paths.departure[train, node] = seconds(call.departure or call.arrival or "")
            paths.track[train, node] = track_number(call.track)
        paths.placed[train] = True
    return paths
