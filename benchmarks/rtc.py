"""The RTC experiments of Shih (2017) as scenarios for our simulator."""

import csv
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


def passenger(mph: float) -> dict:
    # Its seven station stops, at 4.6 min each with braking, are spread over the run.
    speed = 240 / (240 / mph + 7 * 4.6 / 60)
    return {"id": "passenger", "max_speed": speed, "length": 500, "delay_cost_per_hour": 3000, "stop_loss_min": 2}


def freight(name: str, mph: float, cost: float) -> dict:
    return {"id": name, "max_speed": mph, "length": 6325, "delay_cost_per_hour": cost, "stop_loss_min": 4}


def traffic(*volumes: tuple[dict, float]) -> Traffic:
    patterns = [
        {"type": kind["id"], "origin": origin, "destination": destination, "trains_per_day": volume / 2}
        for kind, volume in volumes
        for origin, destination in (("West", "East"), ("East", "West"))
    ]
    return Traffic.parse({"units": "imperial", "train_types": [kind for kind, _ in volumes], "patterns": patterns})


def chapter_3(row: dict, headway: float) -> Scenario:
    freights = row["trains_per_day"] * row["freight_percent"] / 100
    trains = traffic(
        (passenger(row["passenger_mph"]), row["trains_per_day"] - freights),
        (freight("freight", row["freight_mph"], 586), freights),
    )
    corridor = expanded(row["alternative"], int(row["second_track_percent"]), headway)
    return Scenario(corridor, trains, REPLICATIONS, int(row["scenario"]))


def chapter_2(row: dict, headway: float) -> Scenario:
    freights = row["trains_per_day"] - row["passenger_trains"]
    bulk = round(freights * row["unit_train_percent"] / 100)
    trains = traffic(
        (passenger(75), row["passenger_trains"]),
        (freight("intermodal", 55, 1392), freights - bulk),
        (freight("bulk", 35, 586), bulk),
    )
    return Scenario(line(10, headway), trains, REPLICATIONS, int(row["scenario"]))
