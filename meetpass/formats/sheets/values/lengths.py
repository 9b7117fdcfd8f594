"""Lengths of trains and sidings, which railways also count in cars."""

import re
from typing import Any

from meetpass.formats.sheets.cells import plain, without_footnote
from meetpass.railway.units import Units

YARD = "yard"
# No more than this, with no unit, is as likely a count of cars as a length.
MOST_CARS: dict[Units, float] = {"imperial": 300, "metric": 90}
# Of the trains that are really so short.
SHORTEST_RAILCAR: dict[Units, float] = {"imperial": 40, "metric": 20}
_RAILCAR = re.compile(
    r"pass|psgr|pax|[de]mu|tram|lrv|light rail|railcar|railbus|commuter|regional|suburban|metro|shuttle|engine|loco"
)
_SIDE = r"(?:[nsew]b?|(?:north|south|east|west)(?:bound|ward)?|up|down|dn|no\.? ?\d)"
_SIDE_FIRST = re.compile(rf"(?<![a-z]){_SIDE}[ :.-]*(?=\d)")
_SIDE_LAST = re.compile(rf" ?\(?(?<![a-z]){_SIDE}(?![a-z\d])\)?")


def is_railcar(name: Any) -> bool:
    return bool(_RAILCAR.search(plain(name)))


def is_yard(cell: Any) -> bool:
    return isinstance(cell, str) and plain(without_footnote(cell)).rstrip(".") in (YARD, "yd", "yrd")


def each_length(cell: Any) -> list[Any]:
    """An employee timetable gives two sidings in one cell: `E 8500 W 6200`, `8500/6200`."""
    if not isinstance(cell, str) or len(cell) > 100:
        return [cell]
    text = plain(without_footnote(cell).replace("\n", ";"))
    text = (_SIDE_LAST if text[:1].isdigit() else _SIDE_FIRST).sub(";", text)
    parts = [part.strip(" ,") for part in re.split(r"[;/&]| and |, ", text)]
    parts = [part for part in parts if part]
    return parts if parts and all(part[0].isdigit() for part in parts) else [cell]
