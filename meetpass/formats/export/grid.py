"""A timetable as railways print it: stations down the side, and a column a train."""

import json
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from meetpass.railway.clock import seconds

# Well within the columns that a spreadsheet, and our own reader, will take.
TRAINS_A_GRID = 900
_SIDE = ("Location", "Milepost", "Arr/dep")
_EVENTS = ("arr", "pass", "dep", "track")


def timetable_grids(timetable: Any) -> Iterator[list[dict[str, Any]]]:
    """The trains that run down the page come first, by their departures. The rest are read upwards."""
    if not isinstance(timetable, list) or not all(_is_whole(plan) for plan in timetable):
        return
    order = _line_order(timetable)

    def rank(plan: dict[str, Any]) -> tuple[bool, int]:
        first, last = plan["calls"][0], plan["calls"][-1]
        return order[first["location"]] > order[last["location"]], seconds(first["departure"])

    plans = sorted(timetable, key=rank)
    for start in range(0, len(plans), TRAINS_A_GRID):
        yield list(_rows(plans[start : start + TRAINS_A_GRID], order))


def _is_whole(plan: Any) -> bool:
    return isinstance(plan, dict) and len(plan.get("calls", ())) > 1 and bool(plan["calls"][0].get("departure"))


def _line_order(timetable: list[dict[str, Any]]) -> dict[str, int]:
    """Trains call at every location on their way, so their calls join up into the line."""
    neighbours: dict[str, dict[str, None]] = defaultdict(dict)
    for plan in timetable:
        for a, b in pairwise(call["location"] for call in plan["calls"]):
            neighbours[a][b] = neighbours[b][a] = None
    order: dict[str, int] = {}
    for end in sorted(neighbours, key=lambda name: len(neighbours[name])):
        place: str | None = end
        while place is not None and place not in order:
            order[place] = len(order)
            place = next((name for name in neighbours[place] if name not in order), None)
    return order


def _rows(plans: list[dict[str, Any]], order: dict[str, int]) -> Iterator[dict[str, Any]]:
    headers = [json.dumps(plan["train"]) if plan["train"] in _SIDE else plan["train"] for plan in plans]
    cells: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    mileposts = {}
    for header, plan in zip(headers, plans, strict=True):
        for call in plan["calls"]:
            mileposts[call["location"]] = call.get("milepost")
            for event, value in _events(call).items():
                if value:
                    cells[call["location"], event][header] = value
    for location in order:
        side = {"Location": location} | ({"Milepost": mileposts.get(location)} if any(mileposts.values()) else {})
        for event in _EVENTS:
            if (location, event) in cells:
                yield side | {"Arr/dep": event} | dict.fromkeys(headers) | cells[location, event]


def _events(call: dict[str, Any]) -> dict[str, str | None]:
    arrival, departure, track = call.get("arrival"), call.get("departure"), call.get("track")
    times = {"pass": arrival} if arrival == departure else {"arr": arrival, "dep": departure}
    return times | {"track": None if track == "main" else track}
