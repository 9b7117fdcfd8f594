"""Which train types carry passengers. Nothing in a traffic document says so, so it is judged by name and by size."""

import re
from collections import Counter

from meetpass.railway.pattern import Pattern, PatternStop
from meetpass.railway.traffic import Traffic
from meetpass.railway.units import convert_length
from meetpass.simulator.mix import listed_period
from meetpass.simulator.schema import running_types

_PASSENGER = re.compile(r"passenger|psgr|\bpax|inter.?city|commuter|suburban|sleeper|railcar|amtrak|\b[de]mu\b", re.I)
_FREIGHT = re.compile(r"freight|goods|cargo|bulk|intermodal|manifest|container|coal|grain|\bore\b|\bunit\b", re.I)
_LONGEST_PASSENGER_M = 450


def passenger_types(traffic: Traffic) -> list[str]:
    """Those so named, and any short type that is faster or dearer to delay than all that must be freight."""
    running = [traffic.types()[name] for name in running_types(traffic)]
    named = [kind for kind in running if _PASSENGER.search(kind.id) and not _FREIGHT.search(kind.id)]
    freight = [
        kind
        for kind in running
        if kind not in named
        and (_FREIGHT.search(kind.id) or convert_length(kind.length, traffic.units, "metric") > _LONGEST_PASSENGER_M)
    ]
    top_speed = max((kind.max_speed for kind in freight), default=float("inf"))
    top_cost = max((kind.delay_cost_per_hour for kind in freight), default=float("inf"))
    return [
        kind.id
        for kind in running
        if kind in named
        or (kind not in freight and (kind.max_speed > top_speed or kind.delay_cost_per_hour > top_cost))
    ]


def with_patterns_for(traffic: Traffic, name: str) -> Traffic:
    """Add random patterns with the routes and stops of this type's timetabled trains, for a study to scale."""
    daily: Counter[tuple[str, str, tuple[tuple[str, float], ...]]] = Counter()
    for _, service in traffic.services():
        if service.type == name:
            stops = tuple((own.location, own.dwell_min) for own in service.stops if own.location != service.destination)
            runs = len(service.departures) * listed_period(traffic) if isinstance(service, Pattern) else 1
            daily[service.origin, service.destination, stops] += runs
    patterns = [
        Pattern(
            type=name,
            origin=origin,
            destination=destination,
            trains_per_day=runs / daily.total(),
            stops=[PatternStop(location=location, dwell_min=dwell) for location, dwell in stops],
        )
        for (origin, destination, stops), runs in daily.items()
    ]
    return traffic.model_copy(update={"patterns": [*traffic.patterns, *patterns]})
