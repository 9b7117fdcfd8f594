"""How many days a replication runs, and how big that makes it."""

import math

from meetpass.railway.clock import seconds
from meetpass.railway.corridor import Corridor
from meetpass.railway.pattern import DAY_S, Pattern
from meetpass.railway.running import running_times
from meetpass.railway.traffic import Stop, Traffic, Train
from meetpass.railway.units import convert_speed
from meetpass.simulator.mix import fixed_volumes, free_volumes, listed_period
from meetpass.simulator.schema import RunOptions

MAX_WARM_UP_DAYS = 60
MAX_TRAINS = 20_000
MAX_CALLS = 1_000_000


def pattern_train(pattern: Pattern) -> Train:
    """The train of which all the pattern's are copies."""
    return Train(
        id=pattern.type,
        type=pattern.type,
        origin=pattern.origin,
        destination=pattern.destination,
        earliest_departure="00:00",
        stops=[Stop(location=stop.location, dwell_min=stop.dwell_min) for stop in pattern.stops],
    )


def measured_days(traffic: Traffic, options: RunOptions) -> int:
    return options.days or max(5, listed_period(traffic))


def warm_up_days(corridor: Corridor, traffic: Traffic, options: RunOptions) -> int:
    if options.warm_up_days is not None:
        return options.warm_up_days
    return min(MAX_WARM_UP_DAYS, max(1, math.ceil(2 * longest_run_s(corridor, traffic) / DAY_S)))


def longest_run_s(corridor: Corridor, traffic: Traffic) -> float:
    """Near enough: waits for a stop's earliest departure are not added to the rest of the run."""
    index, types = corridor.indices(), traffic.types()
    running: dict[tuple[str, str, str], float] = {}
    longest = 0.0
    for train in [*traffic.trains, *map(pattern_train, traffic.patterns)]:
        key = train.type, train.origin, train.destination
        if key not in running:
            speed = convert_speed(types[train.type].max_speed, traffic.units, corridor.units)
            ends = [corridor.locations[index[end]].position for end in key[1:]]
            running[key] = running_times(corridor, train.type, speed, ends)[0]
        moving = running[key] if train.running_times_s is None else sum(train.running_times_s)
        kept = max((seconds(stop.earliest_departure or "0:00") for stop in train.stops), default=0)
        standing = 60 * sum(stop.dwell_min for stop in train.stops)
        longest = max(longest, moving + standing, kept - seconds(train.earliest_departure))
    return longest


def daily_trains(traffic: Traffic) -> float:
    return sum(fixed_volumes(traffic).values()) + sum(free_volumes(traffic).values())


def simulated_days(corridor: Corridor, traffic: Traffic, options: RunOptions) -> int:
    return measured_days(traffic, options) + 2 * warm_up_days(corridor, traffic, options)


def most_daily_trains(corridor: Corridor, traffic: Traffic, options: RunOptions) -> float:
    """The volume that fills a replication."""
    return min(MAX_TRAINS, MAX_CALLS // len(corridor.locations)) / simulated_days(corridor, traffic, options)
