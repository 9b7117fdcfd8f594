"""The lines to compare: the existing one, the generated ones and the user's own."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from meetpass.problems import BadInput, Problem
from meetpass.railway.corridor import Corridor, Rules
from meetpass.railway.units import convert_length
from meetpass.simulator.line import as_distance, double_spans, line_length, second_track_percent, usual_siding
from meetpass.simulator.schema import running_types
from meetpass.studies.expansion_comparison.result import AddedTrack
from meetpass.studies.expansion_comparison.schema import EXISTING, ExpansionRequest
from meetpass.studies.expansion_comparison.strategies import expand

_MOST_PROJECTS = 2000


@dataclass(frozen=True, eq=False)
class Layout:
    alternative: str
    corridor: Corridor
    generated: bool = False
    short: bool = False  # its strategy ran out of places to build

    @property
    def percent(self) -> float:
        return round(second_track_percent(self.corridor), 2)

    @property
    def columns(self) -> dict[str, Any]:
        return {"alternative": self.alternative, "second_track_percent": self.percent}


def layouts(request: ExpansionRequest) -> list[Layout]:
    """The existing line comes first."""
    corridor, options = request.corridor, request.options
    found = [Layout(EXISTING, corridor)]
    today, siding = second_track_percent(corridor), new_siding_length(request)
    step = 100 * as_distance(corridor, siding) / line_length(corridor)
    targets = options.second_track_percents or [today + more for more in (3, 6, 9)]
    # Whole sidings for every strategy, so that all are compared at the same length of new track.
    counts = sorted({max(1, round((target - today) / step)) for target in targets})
    for strategy in request.strategies():
        for count in counts:
            built = expand(corridor, strategy, count, siding) if count <= _MOST_PROJECTS else None
            if built is None or len(built.locations) > 500:
                message = f"'{strategy}' would need {count} steps of track, more than a line has room to list."
                raise BadInput(Problem("options.siding_length", message, "Use longer sidings, or smaller shares."))
            layout = Layout(strategy, built, True, second_track_percent(built) < today + (count - 0.25) * step)
            if layout.columns != found[-1].columns:
                found.append(layout)
    return found + [Layout(own.id, _with_rules_of(corridor, own.corridor)) for own in options.alternatives]


def longest_train(request: ExpansionRequest) -> float:
    """In the corridor's units."""
    traffic = request.traffic
    longest = max(traffic.types()[name].length for name in running_types(traffic))
    return convert_length(longest, traffic.units, request.corridor.units)


def new_siding_length(request: ExpansionRequest) -> float:
    return request.options.siding_length or max(usual_siding(request.corridor) or 0, math.ceil(longest_train(request)))


def _with_rules_of(existing: Corridor, own: Corridor) -> Corridor:
    """A rule that an alternative leaves out stays as it is, or its default would pass for a saving."""
    return own.model_copy(update={"rules": Rules.parse(existing.rules.to_json() | own.rules.to_json())})


def added_track(existing: Corridor, layout: Layout) -> Iterator[AddedTrack]:
    before = {location.id: len(location.sidings) for location in existing.locations}
    for location in layout.corridor.locations:
        if len(location.sidings) > before.get(location.id, 0):
            half = as_distance(existing, location.sidings[-1].length) / 2
            start, end = round(location.position - half, 3), round(location.position + half, 3)
            yield AddedTrack(**layout.columns, track="siding", start=start, end=end)
    old, doubled = double_spans(existing), list[list[float]]()
    for low, high in double_spans(layout.corridor):
        if any(start <= low and high <= end for start, end in old):
            continue
        if doubled and doubled[-1][1] == low:
            doubled[-1][1] = high
        else:
            doubled.append([low, high])
    yield from (AddedTrack(**layout.columns, track="double-track", start=low, end=high) for low, high in doubled)
