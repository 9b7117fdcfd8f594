"""Traffic at another volume, mix or speed."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from meetpass.problems import Problem
from meetpass.railway.clock import seconds
from meetpass.railway.pattern import DAY_S, MAX_TRAINS_PER_DAY
from meetpass.railway.traffic import Traffic

RESPONSE = "delay_per_100"  # the column of observations that holds delay


def listed_period(traffic: Traffic) -> int:
    """The days after which the listed trains repeat: as many as their departures span."""
    times = [seconds(train.earliest_departure) for train in traffic.trains]
    return (max(times) - min(times)) // DAY_S + 1 if times else 1


def listed_flexibilities(traffic: Traffic, default_min: float) -> list[float]:
    """How many minutes each listed train's time may move: its type's figure, or else the study's."""
    stated = [kind for kind in traffic.train_types if "departure_flexibility_min" in kind.model_fields_set]
    by_type = {kind.id: kind.departure_flexibility_min for kind in stated}
    return [by_type.get(train.type, default_min) for train in traffic.trains]


def fixed_volumes(traffic: Traffic) -> dict[str, float]:
    """Trains a day by type that have times of their own, and so stay as they are when a study varies the volume."""
    period = listed_period(traffic)
    volumes = {name: count / period for name, count in Counter(train.type for train in traffic.trains).items()}
    for pattern in traffic.patterns:
        if pattern.departures:
            volumes[pattern.type] = volumes.get(pattern.type, 0) + len(pattern.departures)
    return volumes


def free_volumes(traffic: Traffic) -> dict[str, float]:
    """Trains a day by type that a study may vary."""
    volumes: dict[str, float] = {}
    for pattern in traffic.patterns:
        if pattern.daily_trains and not pattern.departures:
            volumes[pattern.type] = volumes.get(pattern.type, 0) + pattern.daily_trains
    return volumes


def share_out(total: float, base: Mapping[str, float], mix_type: str | None, percent: float | None) -> dict[str, float]:
    """Split `total` trains so that `mix_type` has its percent, and the other types keep their proportions."""
    if mix_type is None or percent is None:
        return {name: total * volume / sum(base.values()) for name, volume in base.items()}
    others = {name: volume for name, volume in base.items() if name != mix_type}
    return share_out(total * (1 - percent / 100), others, None, None) | {mix_type: total * percent / 100}


def with_volumes(traffic: Traffic, volumes: Mapping[str, float]) -> Traffic:
    """Scale each type's free patterns together to its volume, so that routes and directions keep their shares."""
    base = free_volumes(traffic)
    patterns = []
    for pattern in traffic.patterns:
        if pattern.departures or pattern.type not in base:
            patterns.append(pattern)
            continue
        scaled = max(0, volumes[pattern.type]) * pattern.daily_trains / base[pattern.type]
        copies = max(1, math.ceil(scaled / MAX_TRAINS_PER_DAY))
        patterns += [pattern.model_copy(update={"trains_per_day": scaled / copies})] * copies
    return traffic.model_copy(update={"patterns": patterns})


def with_speeds(traffic: Traffic, speeds: Mapping[str, float]) -> Traffic:
    types = [
        kind.model_copy(update={"max_speed": speeds[kind.id]}) if kind.id in speeds else kind
        for kind in traffic.train_types
    ]
    return traffic.model_copy(update={"train_types": types})


def with_flexibility(traffic: Traffic, names: Collection[str], minutes: float) -> Traffic:
    """These types keep within so many minutes of their times. Trains that had none are given evenly spaced ones."""
    change = {"departure_flexibility_min": minutes}
    types = [kind.model_copy(update=change) if kind.id in names else kind for kind in traffic.train_types]
    patterns = [own.model_copy(update=change) if own.type in names else own for own in traffic.patterns]
    return traffic.model_copy(update={"train_types": types, "patterns": patterns})


def speed_problems(traffic: Traffic, name: str, speed: float) -> list[Problem]:
    """A type with a consist may lack the power for a higher speed."""
    return with_speeds(traffic, {name: speed}).types()[name].consist_problems(traffic.units)


def varying(rows: Sequence[Mapping[str, Any]], columns: Iterable[str]) -> list[str]:
    """Those of the columns that are not the same in every row."""
    return [name for name in columns if len({row[name] for row in rows}) > 1]
