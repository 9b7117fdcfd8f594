"""The line as built, and what building it costs. Like the verifier, it shares no code with any solver."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from math import fsum

from meetpass.railway.corridor import Corridor, Location
from meetpass.railway.running import route
from meetpass.railway.traffic import Traffic, Train
from meetpass.railway.units import TOLERANCE
from meetpass.studies.plan_schema import NewSiding
from meetpass.studies.siding_location.schema import SidingLocationOptions, SidingLocationRequest, SidingLocationResult
from meetpass.studies.sidings.construction import reject, within_budget


def as_built(request: SidingLocationRequest, result: SidingLocationResult) -> tuple[Corridor, Traffic]:
    return with_new_sidings(request.corridor, request.traffic, request.options, result.new_sidings)


def with_new_sidings(
    corridor: Corridor, traffic: Traffic, options: SidingLocationOptions, new_sidings: Sequence[NewSiding]
) -> tuple[Corridor, Traffic]:
    """Each new siding becomes a location. A train's own time for a split section is shared by distance."""
    reject(_sidings_are_new_places(corridor, new_sidings))
    added = [Location(id=siding.id, position=siding.position, sidings=[options.siding]) for siding in new_sidings]
    falling = corridor.locations[0].position > corridor.locations[-1].position
    locations = sorted([*corridor.locations, *added], key=lambda location: location.position, reverse=falling)
    built = corridor.model_copy(update={"locations": locations})
    index, old = built.indices(), corridor.indices()
    trains = [_with_split_times(train, locations, index, old) for train in traffic.trains]
    return built, traffic.model_copy(update={"trains": trains})


def siding_price(options: SidingLocationOptions, position: float) -> float | None:
    """None where nothing may be built."""
    zones = (zone for zone in options.cost_zones if zone.low - TOLERANCE <= position <= zone.high + TOLERANCE)
    return min((zone.cost for zone in zones), default=None)


def siding_capital(
    corridor: Corridor, options: SidingLocationOptions, new_sidings: Sequence[NewSiding], budget: float | None
) -> float:
    """The price of a layout on the line as it is. Raises `PlanRejected` if the layout breaks a rule."""
    reject(_sidings_are_new_places(corridor, new_sidings))
    reject(_sidings_are_on_allowed_sites(options, new_sidings))
    reject(_sidings_keep_their_spacing(corridor, options, new_sidings))
    return within_budget(budget, fsum(siding_price(options, siding.position) or 0 for siding in new_sidings))


def _with_split_times(train: Train, locations: list[Location], index: dict[str, int], old: Collection[str]) -> Train:
    if train.running_times_s is None:
        return train
    path = [locations[place] for place in route(index, train.origin, train.destination)]
    kept = [n for n, location in enumerate(path) if location.id in old]
    times = [
        time * ((b.position - a.position) / (path[last].position - path[first].position))
        for (first, last), time in zip(pairwise(kept), train.running_times_s, strict=True)
        for a, b in pairwise(path[first : last + 1])
    ]
    return train.model_copy(update={"running_times_s": times})


def _sidings_are_new_places(corridor: Corridor, new_sidings: Sequence[NewSiding]) -> Iterator[str]:
    names = Counter([*corridor.indices(), *(siding.id for siding in new_sidings)])
    yield from (f"'{name}' is the id of {count} locations." for name, count in names.items() if count > 1)
    taken = sorted(location.position for location in corridor.locations)
    for siding in new_sidings:
        at = bisect_left(taken, siding.position - TOLERANCE)
        if not taken[0] < siding.position < taken[-1]:
            yield f"{siding.id} at {siding.position:g} is not inside the line."
        elif taken[at] <= siding.position + TOLERANCE:
            yield f"{siding.id} at {siding.position:g} is at the position of another location."
        else:
            taken.insert(at, siding.position)


def _sidings_are_on_allowed_sites(options: SidingLocationOptions, new_sidings: Sequence[NewSiding]) -> Iterator[str]:
    step = options.position_step
    for siding in new_sidings:
        if siding_price(options, siding.position) is None:
            yield f"{siding.id} at {siding.position:g} is in no cost zone."
        if abs(siding.position - round(siding.position / step) * step) > TOLERANCE:
            yield f"{siding.id} at {siding.position} is not at a multiple of {step:g}."


def _sidings_keep_their_spacing(
    corridor: Corridor, options: SidingLocationOptions, new_sidings: Sequence[NewSiding]
) -> Iterator[str]:
    places = [(place.position, place.id, False) for place in corridor.locations if place.yard or place.sidings]
    places += [(siding.position, siding.id, True) for siding in new_sidings]
    for (low, one, one_is_new), (high, other, other_is_new) in pairwise(sorted(places)):
        if (one_is_new or other_is_new) and high - low < options.min_spacing - TOLERANCE:
            yield f"{one} and {other} are {high - low:g} apart, under the spacing of {options.min_spacing:g}."
