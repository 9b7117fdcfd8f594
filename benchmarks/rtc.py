"""The RTC experiments of Shih (2017) as scenarios for our simulator."""

import csv
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from meetpass.railway.corridor import Corridor
from meetpass.railway.traffic import Traffic
from meetpass.simulator.runner import Scenario
from meetpass.studies.expansion_comparison.strategies import expand

STRATEGIES = {"1a": "centre-out", "1b": "spread-evenly", "2": "second-track", "3": "super-siding"}
# The dissertation's 13, 16 and 19% are four, eight and twelve sidings' worth of track.
PROJECTS = {13: 4, 16: 8, 19: 12}
SIDING_FT = 10_560
REPLICATIONS = 6  # of five days each

# Length in feet, cost of delay an hour, and stop loss in minutes.
TYPES = {"passenger": (500, 3000, 2), "intermodal": (5659, 1392, 4), "bulk": (6325, 586, 4), "freight": (6325, 586, 4)}
# Table 3.2: top speeds, and the hours that 240 miles take at them, stops included.
IDEAL_HOURS = {"freight": ((30, 9.6), (50, 6.4)), "passenger": ((79, 4.1), (110, 3.4))}

HEADWAY_MIN = 3  # as benchmarks.simulation chooses it on the odd scenarios


def read_table(name: str) -> list[dict]:
    with (Path(__file__).parent / "data" / f"shih-table-{name}.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return [{key: cell if key == "alternative" else float(cell) for key, cell in row.items()} for row in rows]


@cache
def line(spacing: int, headway: float) -> Corridor:
    sidings = [
        {"id": f"S{mile}", "position": mile, "sidings": [{"length": SIDING_FT}]}
        for mile in range(spacing, 240, spacing)
    ]
    west, east = {"id": "West", "position": 0, "yard": True}, {"id": "East", "position": 240, "yard": True}
    rules = {"headway_min": headway, "turnout_time_min": 0.3}
    return Corridor.parse({"units": "imperial", "locations": [west, *sidings, east], "rules": rules})


@cache
def expanded(alternative: str, percent: int, headway: float) -> Corridor:
    return expand(line(20, headway), STRATEGIES[alternative], PROJECTS[percent], SIDING_FT)


def hours(kind: str, mph: float) -> float:
    """Table 3.2 gives the run at the lowest and highest top speed. Elsewhere it is taken as straight in 1 / speed."""
    (slow, longest), (fast, shortest) = IDEAL_HOURS[kind]
    return shortest + (longest - shortest) * (1 / mph - 1 / fast) / (1 / slow - 1 / fast)


def train_type(name: str, mph: float) -> dict:
    """It runs at this speed throughout."""
    length, cost, stop_loss = TYPES[name]
    return {"id": name, "max_speed": mph, "length": length, "delay_cost_per_hour": cost, "stop_loss_min": stop_loss}


def as_printed(name: str, kind: str, mph: float) -> dict:
    return train_type(name, 240 / hours(kind, mph))


def traffic(*volumes: tuple[dict, float], passenger_stops: Sequence[dict] = ()) -> Traffic:
    patterns = [
        {"type": kind["id"], "origin": origin, "destination": destination, "trains_per_day": volume / 2}
        | {"stops": list(passenger_stops) if kind["id"] == "passenger" else []}
        for kind, volume in volumes
        for origin, destination in (("West", "East"), ("East", "West"))
    ]
    return Traffic.parse({"units": "imperial", "train_types": [kind for kind, _ in volumes], "patterns": patterns})


def chapter_3(row: dict, headway: float) -> Scenario:
    freights = row["trains_per_day"] * row["freight_percent"] / 100
    trains = traffic(
        (as_printed("passenger", "passenger", row["passenger_mph"]), row["trains_per_day"] - freights),
        (as_printed("freight", "freight", row["freight_mph"]), freights),
    )
    corridor = expanded(row["alternative"], int(row["second_track_percent"]), headway)
    return Scenario(corridor, trains, REPLICATIONS, int(row["scenario"]))


def chapter_2(row: dict, headway: float, slowed: bool = False) -> Scenario:
    """Chapter 2 prints top speeds and stops. With `slowed`, bulk trains take as long as Table 3.2 would have them."""
    freights = row["trains_per_day"] - row["passenger_trains"]
    bulk = round(freights * row["unit_train_percent"] / 100)
    trains = traffic(
        (train_type("passenger", 75), row["passenger_trains"]),
        (train_type("intermodal", 55), freights - bulk),
        (as_printed("bulk", "freight", 35) if slowed else train_type("bulk", 35), bulk),
        # Three minutes every 30 miles, and the stop loss.
        passenger_stops=[{"location": f"S{mile}", "dwell_min": 3 + 2} for mile in range(30, 240, 30)],
    )
    return Scenario(line(10, headway), trains, REPLICATIONS, int(row["scenario"]))
