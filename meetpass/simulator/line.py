"""The line as stretches of single and double track. Spans run from low position to high."""

from bisect import bisect_right
from itertools import accumulate, pairwise
from statistics import median

from meetpass.railway.corridor import Corridor
from meetpass.railway.running import route
from meetpass.railway.traffic import Traffic, Train
from meetpass.railway.units import METRES_PER_DISTANCE, METRES_PER_LENGTH

Span = tuple[float, float]


def passing_places(corridor: Corridor) -> list[int]:
    """The locations where two trains can meet, the two ends included."""
    doubled = corridor.double_sections()
    last = len(corridor.locations) - 1
    return [
        n
        for n, location in enumerate(corridor.locations)
        if location.yard or location.sidings or n in (0, last) or n in doubled or n - 1 in doubled
    ]


def span(corridor: Corridor, first: int, last: int) -> Span:
    ends = corridor.locations[first].position, corridor.locations[last].position
    return min(ends), max(ends)


def double_spans(corridor: Corridor) -> list[Span]:
    return sorted(span(corridor, section, section + 1) for section in corridor.double_sections())


def single_stretches(corridor: Corridor) -> list[Span]:
    """From each passing place to the next, where there is one track."""
    doubled = corridor.double_sections()
    return sorted(span(corridor, a, b) for a, b in pairwise(passing_places(corridor)) if a not in doubled)


def usual_siding(corridor: Corridor) -> float | None:
    lengths = [siding.length for location in corridor.locations for siding in location.sidings]
    return median(lengths) if lengths else None


def as_distance(corridor: Corridor, length: float) -> float:
    """Feet as miles, or metres as km."""
    return length * METRES_PER_LENGTH[corridor.units] / METRES_PER_DISTANCE[corridor.units]


def line_length(corridor: Corridor) -> float:
    return abs(corridor.locations[-1].position - corridor.locations[0].position)


def second_track_percent(corridor: Corridor) -> float:
    """Sidings and double track, as a share of the line's length."""
    sidings = sum(siding.length for location in corridor.locations for siding in location.sidings)
    doubled = sum(high - low for low, high in double_spans(corridor))
    return 100 * (as_distance(corridor, sidings) + doubled) / line_length(corridor)


def refit(traffic: Traffic, before: Corridor, after: Corridor) -> Traffic:
    """Share out trains' own running times over the sections of a line that has gained or lost locations."""
    indices = before.indices(), after.indices()

    def refitted(train: Train) -> Train:
        if train.running_times_s is None or not {train.origin, train.destination} <= indices[1].keys():
            return train
        old, new = (_shares(line, route(index, train.origin, train.destination)) for line, index in lines)
        elapsed, times = [0, *accumulate(train.running_times_s)], []
        for share in new:
            n = min(bisect_right(old, share), len(old) - 1) - 1
            times.append(elapsed[n] + train.running_times_s[n] * (share - old[n]) / (old[n + 1] - old[n]))
        return train.model_copy(update={"running_times_s": [max(0, round(b - a, 3)) for a, b in pairwise(times)]})

    lines = list(zip((before, after), indices, strict=True))
    return traffic.model_copy(update={"trains": [refitted(train) for train in traffic.trains]})


def _shares(corridor: Corridor, path: range) -> list[float]:
    """How much of the route lies behind at each of its locations."""
    positions = [corridor.locations[n].position for n in path]
    return [(position - positions[0]) / (positions[-1] - positions[0]) for position in positions]
