"""Checks that need both documents: does this traffic fit this corridor?"""

from collections.abc import Iterator

from meetpass.problems import BadInput, Problem, unknown
from meetpass.railway.corridor import Corridor, Location
from meetpass.railway.pattern import Pattern
from meetpass.railway.plan import track_name, track_number
from meetpass.railway.running import RunningTimes, route
from meetpass.railway.traffic import Traffic, Train
from meetpass.railway.units import LENGTH_NAME, TOLERANCE, convert_length


def traffic_problems(corridor: Corridor, traffic: Traffic, field: str = "traffic") -> Iterator[Problem]:
    index, times, calculated = corridor.indices(), RunningTimes(corridor, traffic), set()
    for name, service in traffic.services():
        ends = {"origin": service.origin, "destination": service.destination}
        strays = [unknown(end, "location", place, index) for end, place in ends.items() if place not in index]
        own = _train_problems(service, index) if isinstance(service, Train) else service.stop_problems(index)
        problems = strays or list(own)
        # Of trains that run alike, it is enough to hear that the first would stall.
        if not problems and times.is_calculated(service) and times.key(service) not in calculated:
            calculated.add(times.key(service))
            problems = _running_problems(times, service)
        yield from (problem.under(f"{field}.{name}") for problem in problems)
    for n, train in enumerate(traffic.trains):
        for m, stop in enumerate(train.stops):
            if stop.track and stop.location in index:
                faults = _track_problems(corridor, traffic, train, corridor.locations[index[stop.location]], stop.track)
                yield from (problem.under(f"{field}.trains[{n}].stops[{m}]") for problem in faults)


def zone_problems(corridor: Corridor, *traffics: Traffic) -> Iterator[Problem]:
    """A speed zone for a misspelt type would silently not apply."""
    types = [kind.id for traffic in traffics for kind in traffic.train_types]
    for n, zone in enumerate(corridor.speed_zones):
        if zone.train_type is not None and zone.train_type not in types:
            yield unknown(f"corridor.speed_zones[{n}].train_type", "train type", zone.train_type, types)


def listed_train_problems(traffic: Traffic, field: str = "traffic") -> Iterator[Problem]:
    """For the kinds that plan each train, and so cannot use patterns."""
    if traffic.patterns:
        fix = "List them one by one under `trains`, or run a `simulation` study."
        yield Problem(f"{field}.patterns", "This kind of study plans listed trains, not patterns.", fix)
    elif not traffic.trains:
        yield Problem(f"{field}.trains", "There are no trains.", "List at least one.")


def _running_problems(times: RunningTimes, service: Train | Pattern) -> list[Problem]:
    try:
        times.of(service)
    except BadInput as error:
        return error.problems
    return []


def _train_problems(train: Train, index: dict[str, int]) -> Iterator[Problem]:
    path = route(index, train.origin, train.destination)
    if train.running_times_s is not None and len(train.running_times_s) != len(path) - 1:
        message = f"It has {len(train.running_times_s)} times, and the route has {len(path) - 1} sections."
        yield Problem("running_times_s", message, "Give one for each section, in running order.")
    seen = set()
    for n, stop in enumerate(train.stops):
        field = f"stops[{n}].location"
        if stop.location not in index:
            yield unknown(field, "location", stop.location, index)
        elif stop.location == train.origin:
            yield Problem(field, "It is the train's origin.", "Remove the stop, and set earliest_departure instead.")
        elif index[stop.location] not in path:
            message = f"'{stop.location}' is not between '{train.origin}' and '{train.destination}'."
            yield Problem(field, message, "Remove the stop, or change the route.")
        elif stop.location in seen:
            yield Problem(field, f"The train already stops at '{stop.location}'.", "Merge the two stops.")
        seen.add(stop.location)


def _track_problems(corridor: Corridor, traffic: Traffic, train: Train, at: Location, track: str) -> Iterator[Problem]:
    number, unit = track_number(track), LENGTH_NAME[corridor.units]
    if not number:
        return
    if at.id == train.destination:
        yield Problem("track", f"{train.id} ends at '{at.id}', so it takes no track there.", "Remove the track.")
    elif number > len(at.sidings):
        tracks = ", ".join(map(track_name, range(len(at.sidings) + 1)))
        yield Problem("track", f"There is no {track} at '{at.id}'.", f"Use one of: {tracks}.")
    else:
        length = convert_length(traffic.types()[train.type].length, traffic.units, corridor.units)
        if length > (room := at.sidings[number - 1].length) + TOLERANCE:
            message = f"{train.id} is {length:,.7g} {unit} long, and {track} at '{at.id}' holds {room:,.7g} {unit}."
            yield Problem("track", message, "Name a track that it fits, or remove the track.")
