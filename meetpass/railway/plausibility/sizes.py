"""Figures that no railway has, which mostly come from a wrong unit."""

from collections.abc import Iterator
from itertools import pairwise

from meetpass.railway.corridor import Corridor
from meetpass.railway.plausibility.words import and_others
from meetpass.railway.traffic import Traffic
from meetpass.railway.train_type import TrainType
from meetpass.railway.units import (
    DISTANCE_NAME,
    LENGTH_NAME,
    METRES_PER_DISTANCE,
    METRES_PER_LENGTH,
    SPEED_NAME,
    TOLERANCE,
    convert_length,
    convert_speed,
)

_LONGEST_LINE_M = 5_000_000
_LONGEST_SECTION_M = 800_000
_LONGEST_SIDING_M = 30_000
_TRAIN_LENGTHS_M = 8, 5_500
_TRAIN_SPEEDS_KM_H = 5, 400
_MOST_MINUTES = 45
"""For a headway or a loss of time. More is likely to be seconds."""
# Trains that overhang some sidings, or all, are an ordinary subject of study. These ratios are beyond that.
_TRAIN_OVER_SIDING = 5
_SIDING_OVER_TRAIN = 60


def line_doubts(corridor: Corridor) -> Iterator[str]:
    metres, unit = METRES_PER_DISTANCE[corridor.units], DISTANCE_NAME[corridor.units]
    a, b = max(pairwise(corridor.locations), key=lambda ends: abs(ends[1].position - ends[0].position))
    if _length(corridor) * metres > _LONGEST_LINE_M:
        yield f"The line is {_length(corridor):,.6g} {unit} long. Check that its positions are in {unit}."
    elif (gap := abs(b.position - a.position)) * metres > _LONGEST_SECTION_M:
        yield f"It is {gap:,.6g} {unit} from {a.id} to {b.id}, the next location. Check both positions."
    longest = _LONGEST_SIDING_M / METRES_PER_LENGTH[corridor.units]
    if huge := [(place, length) for place, length in _sidings(corridor) if length > longest]:
        said = f"A siding at {huge[0][0]} is {huge[0][1]:,.6g} {LENGTH_NAME[corridor.units]} long."
        yield f"{said}{and_others(len(huge), 'siding')} Check the unit."
    low, high = sorted((corridor.locations[0].position, corridor.locations[-1].position))
    if off := [zone for zone in corridor.speed_zones if zone.high < low or zone.low > high]:
        yield (
            f"The speed zone from {off[0].start:g} to {off[0].end:g} has no effect: the line runs from {low:g} to "
            f"{high:g}.{and_others(len(off), 'zone')} Check the positions."
        )
    for field in ("headway_min", "turnout_time_min"):
        if (minutes := getattr(corridor.rules, field)) > _MOST_MINUTES:
            yield f"rules.{field} is {minutes:g} minutes. Check that it is not in seconds."


def train_doubts(traffic: Traffic) -> Iterator[str]:
    units = traffic.units
    for kind in _running_types(traffic):
        if not _TRAIN_LENGTHS_M[0] <= kind.length * METRES_PER_LENGTH[units] <= _TRAIN_LENGTHS_M[1]:
            yield f"Trains of type {kind.id} are {kind.length:,.6g} {LENGTH_NAME[units]} long. Check the unit."
        if not _TRAIN_SPEEDS_KM_H[0] <= convert_speed(kind.max_speed, units, "metric") <= _TRAIN_SPEEDS_KM_H[1]:
            yield f"Trains of type {kind.id} run at {kind.max_speed:g} {SPEED_NAME[units]}. Check the unit."
        for field in ("stop_loss_min", "restart_loss_min"):
            if (minutes := getattr(kind, field)) > _MOST_MINUTES:
                yield f"The {field} of type {kind.id} is {minutes:g} minutes. Check that it is not in seconds."


def fit_doubts(corridor: Corridor, traffic: Traffic, may_grow: bool) -> Iterator[str]:
    """Trains against the line and its sidings. Where sidings `may_grow`, that none fits today is the question asked."""
    trains = {kind.id: convert_length(kind.length, traffic.units, corridor.units) for kind in _running_types(traffic)}
    if not trains:
        return
    shortest, longest = min(trains, key=trains.__getitem__), max(trains, key=trains.__getitem__)

    def say(length: float) -> str:
        return f"{length:,.6g} {LENGTH_NAME[corridor.units]}"

    check = "Check the units of both."
    if trains[longest] * METRES_PER_LENGTH[corridor.units] > _length(corridor) * METRES_PER_DISTANCE[corridor.units]:
        line = f"{_length(corridor):.6g} {DISTANCE_NAME[corridor.units]}"
        yield f"The whole line, {line}, is shorter than a train of type {longest}, {say(trains[longest])}. {check}"
    if not (sidings := _sidings(corridor)):
        return
    least, most = min(length for _, length in sidings), max(length for _, length in sidings)
    if trains[shortest] > most + TOLERANCE and not may_grow:
        yield (
            f"No train fits any siding of the line: the longest siding is {say(most)}, and the shortest train, of "
            f"type {shortest}, is {say(trains[shortest])}. {check}"
        )
    elif trains[longest] > _TRAIN_OVER_SIDING * most:
        yield f"Trains of type {longest} are {say(trains[longest])} long, and the longest siding {say(most)}. {check}"
    elif stubs := [(place, length) for place, length in sidings if length * _TRAIN_OVER_SIDING < trains[shortest]]:
        yield (
            f"No train fits the siding of {say(stubs[0][1])} at {stubs[0][0]}: the shortest is "
            f"{say(trains[shortest])}.{and_others(len(stubs), 'siding')} {check}"
        )
    elif least > _SIDING_OVER_TRAIN * trains[longest]:
        yield (
            f"The longest train, of type {longest}, is {say(trains[longest])}, and the shortest siding {say(least)}. "
            "Check that trains' lengths are not counts of cars."
        )


def _length(corridor: Corridor) -> float:
    return abs(corridor.locations[-1].position - corridor.locations[0].position)


def _sidings(corridor: Corridor) -> list[tuple[str, float]]:
    return [(place.id, siding.length) for place in corridor.locations for siding in place.sidings]


def _running_types(traffic: Traffic) -> list[TrainType]:
    """Where no train is listed, the study draws its own from all the types."""
    used = {service.type for _, service in traffic.services()}
    return [kind for kind in traffic.train_types if kind.id in used or not used]
