"""Can this traffic be simulated on this line?"""

from collections.abc import Iterator

from meetpass.problems import Problem, unknown
from meetpass.railway.clock import seconds
from meetpass.railway.consistency import traffic_problems, zone_problems
from meetpass.railway.corridor import Corridor
from meetpass.railway.pattern import DAY_S
from meetpass.railway.traffic import Traffic
from meetpass.simulator.period import MAX_WARM_UP_DAYS, daily_trains, longest_run_s, most_daily_trains, simulated_days
from meetpass.simulator.schema import RunOptions, running_types

MAX_STUDY_TRAINS = 2_000_000


def route_problems(corridor: Corridor, traffic: Traffic) -> list[Problem]:
    """Trains, stops and speed zones that do not fit the line."""
    return [*traffic_problems(corridor, traffic), *zone_problems(corridor, traffic)]


def run_problems(corridor: Corridor, traffic: Traffic, options: RunOptions) -> Iterator[Problem]:
    yield from route_problems(corridor, traffic) or _size_problems(corridor, traffic, options)
    running = running_types(traffic)
    if not running:
        yield Problem("traffic.patterns", "There are no trains.", "Give a pattern with some trains, or list trains.")
    types = traffic.types()
    for n, name in enumerate(options.priority):
        if name not in types:
            yield unknown(f"options.priority[{n}]", "train type", name, types)
        elif name in options.priority[:n]:
            yield Problem(f"options.priority[{n}]", f"'{name}' is listed twice.", "List each type once.")
    yield from (unknown("options.weights", "train type", name, types) for name in options.weights if name not in types)
    for field, named in (("priority", options.priority), ("weights", list(options.weights))):
        if named and (missing := [name for name in running if name not in named]):
            yield Problem(f"options.{field}", f"It leaves out '{missing[0]}'.", "List every type that has trains.")


def _size_problems(corridor: Corridor, traffic: Traffic, options: RunOptions) -> Iterator[Problem]:
    if longest_run_s(corridor, traffic) > MAX_WARM_UP_DAYS / 2 * DAY_S:
        message = f"A train needs more than {MAX_WARM_UP_DAYS // 2} days for its run."
        yield Problem("traffic", message, "Check the speeds, positions and stops.")
        return
    for n, closure in enumerate(corridor.closures):
        if seconds(closure.end) > 1000 * DAY_S:
            yield Problem(f"corridor.closures[{n}].end", "It is over 1,000 days away.", "Give an earlier time.")
    volume, days = daily_trains(traffic), simulated_days(corridor, traffic, options)
    if volume > (most := most_daily_trains(corridor, traffic, options)):
        message = f"A replication would hold {volume * days:,.0f} trains; on this line the limit is {most * days:,.0f}."
        yield Problem("options.days", message, "Use fewer days and more replications.")
    elif volume * days * options.replications > MAX_STUDY_TRAINS:
        message = f"That is {volume * days * options.replications:,.0f} trains; the limit is {MAX_STUDY_TRAINS:,}."
        yield Problem("options.replications", message, "Use fewer replications or days.")
