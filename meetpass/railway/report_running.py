"""The table of calculated running times, and of what a hold would lose at each location."""

from collections import defaultdict
from collections.abc import Iterator

from meetpass.railway.corridor import Corridor
from meetpass.railway.pattern import Pattern
from meetpass.railway.report_schema import RunningTime
from meetpass.railway.running import CalculatedRunning, RunningTimes, route, to_seconds
from meetpass.railway.traffic import Traffic, Train


def calculated_runs(corridor: Corridor, traffic: Traffic) -> dict[CalculatedRunning, list[Train | Pattern]]:
    """Each calculated run, with the trains and patterns that make it."""
    times, runs = RunningTimes(corridor, traffic), defaultdict(list)
    for _, service in traffic.services():
        if times.is_calculated(service) and isinstance(running := times.of(service), CalculatedRunning):
            runs[running].append(service)
    return dict(runs)


def running_table(corridor: Corridor, traffic: Traffic) -> list[RunningTime]:
    """For the line as built. It is empty if no train's running is calculated."""
    runs = calculated_runs(corridor, traffic).items()
    return [row for running, services in runs for row in _rows(corridor, running, services[0])]


def _rows(corridor: Corridor, running: CalculatedRunning, train: Train | Pattern) -> Iterator[RunningTime]:
    places = [corridor.locations[n] for n in route(corridor.indices(), train.origin, train.destination)]
    at, rests = [place.position for place in places], {train.destination, *(stop.location for stop in train.stops)}
    elapsed = to_seconds(running.time_to(at)).tolist()
    stop_loss, restart_loss, can_restart = running.stop_loss(at), running.restart_loss(at), running.can_restart(at)
    for n, place in enumerate(places[1:], start=1):
        may_be_held = place.id not in rests and can_restart[n]
        yield RunningTime(
            type=train.type,
            direction=running.direction,
            train=train.id if isinstance(train, Train) else None,
            previous=places[n - 1].id,
            location=place.id,
            position=place.position,
            running_time_s=elapsed[n] - elapsed[n - 1],
            from_origin_s=elapsed[n],
            stop_loss_s=int(stop_loss[n]) if may_be_held else None,
            restart_loss_s=int(restart_loss[n]) if may_be_held else None,
            can_restart=bool(can_restart[n]),
        )
