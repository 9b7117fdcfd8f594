"""The four ways to add second track that Shih (2017, section 3.3.1) compares."""

from collections.abc import Iterable
from itertools import pairwise

from meetpass.railway.corridor import Corridor, Location, Siding, Stretch
from meetpass.railway.units import TOLERANCE
from meetpass.simulator.line import Span, as_distance, double_spans, single_stretches
from meetpass.studies.expansion_comparison.schema import Strategy


def expand(corridor: Corridor, strategy: Strategy, projects: int, siding_length: float) -> Corridor:
    """The line with `projects` × `siding_length` more second track, or as much of that as the strategy can place."""
    step = as_distance(corridor, siding_length)
    if strategy in ("centre-out", "spread-evenly"):
        return _build(corridor, _new_sidings(corridor, strategy, projects, step), siding_length, [])
    sidings = [location.position for location in corridor.locations if location.sidings]
    anchors = sorted(sidings, key=lambda at: (abs(at - _centre(corridor)), at)) or [_centre(corridor)]
    if strategy == "second-track":
        anchors = anchors[:1]
    spans = double_spans(corridor)
    for project in range(projects):
        spans = _double_near(anchors[project % len(anchors)], step, spans, corridor)
    return _build(corridor, [], siding_length, spans)


def _centre(corridor: Corridor) -> float:
    return (corridor.locations[0].position + corridor.locations[-1].position) / 2


def _new_sidings(corridor: Corridor, strategy: Strategy, count: int, step: float) -> list[float]:
    """Halve the stretches of single track, the long ones before any short one, while a siding still fits."""
    stretches, built = single_stretches(corridor), list[float]()
    while len(built) < count and stretches:
        longest = max(high - low for low, high in stretches)
        if longest < 2 * step:
            break
        long = [span for span in stretches if span[1] - span[0] >= max(0.6 * longest, 2 * step)]
        take = min(count - len(built), len(long))
        if strategy == "centre-out":
            chosen = sorted(long, key=lambda span: abs(sum(span) / 2 - _centre(corridor)))[:take]
        else:
            chosen = [long[(2 * n + 1) * len(long) // (2 * take)] for n in range(take)]
        built += [sum(span) / 2 for span in chosen]
        halves = [half for low, high in chosen for half in pairwise((low, (low + high) / 2, high))]
        stretches = sorted([span for span in stretches if span not in chosen] + halves)
    return built


def _double_near(anchor: float, length: float, spans: list[Span], corridor: Corridor) -> list[Span]:
    """Double the `length` of single track that is nearest to `anchor`."""
    start, end = sorted((corridor.locations[0].position, corridor.locations[-1].position))

    def within(reach: float) -> list[Span]:
        return _merged([*spans, (max(start, anchor - reach), min(end, anchor + reach))])

    wanted = length + sum(high - low for low, high in spans)
    near, far = 0.0, end - start
    for _ in range(50):
        reach = (near + far) / 2
        near, far = (reach, far) if sum(high - low for low, high in within(reach)) < wanted else (near, reach)
    return within(far)


def _merged(spans: Iterable[Span]) -> list[Span]:
    merged: list[Span] = []
    for low, high in sorted(spans):
        if merged and low <= merged[-1][1] + TOLERANCE:
            merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
        else:
            merged.append((low, high))
    return merged


def _build(corridor: Corridor, sidings: list[float], siding_length: float, spans: list[Span]) -> Corridor:
    locations = list(corridor.locations)

    def place(position: float, label: str) -> int:
        """The location there, made if there is none."""
        for n, location in enumerate(locations):
            if abs(location.position - position) < 0.001:
                return n
        name = f"{label} {round(position, 3):g}"
        while any(location.id == name for location in locations):
            name += "'"
        locations.append(Location(id=name, position=round(position, 4)))
        return len(locations) - 1

    for position in sidings:
        n = place(position, "New siding")
        locations[n] = locations[n].model_copy(update={"sidings": [Siding(length=siding_length)]})
    ends = [[locations[place(end, "Switch")].id for end in span] for span in spans]
    stretches = [Stretch.parse({"from": first, "to": last}) for first, last in ends if first != last]
    locations.sort(key=lambda location: abs(location.position - corridor.locations[0].position))
    return corridor.model_copy(update={"locations": locations, "double_track": stretches or corridor.double_track})
