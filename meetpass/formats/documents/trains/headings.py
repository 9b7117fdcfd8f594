"""What the name of a sheet, or a heading among the rows, says of the trains under it."""

import re

from meetpass.formats.sheets.cells import plain
from meetpass.formats.sheets.values.weekdays import Days, read_days

OPPOSITES = {"east": "west", "north": "south", "up": "down", "in": "out", "increasing": "decreasing"}
OPPOSITES |= {back: way for way, back in OPPOSITES.items()}
_DIRECTION = re.compile(
    r"\b(?:(east|west|north|south)(?:[- ]?bound|wards?)?|([ewns])/?b"
    r"|(in|out)[- ]?bound|(up|down|increasing|decreasing))\b"
)
_SHORT = {"e": "east", "w": "west", "n": "north", "s": "south", "u": "up", "d": "down", "dn": "down"}
_KINDS = re.compile(
    r"(passenger|freight|goods|intermodal|express|local|commuter|regional|bulk"
    r"|odd|even|outward|return)( trains| services)?"
)


def direction_in(text: object) -> str | None:
    """`EB`, `Eastbound trains` and `East` are all east."""
    said = plain(text)
    found = {next(filter(None, groups)) for groups in _DIRECTION.findall(said)} or {said} & {*_SHORT, *OPPOSITES}
    ways = {_SHORT.get(way, way) for way in found}
    return ways.pop() if len(ways) == 1 else None


def days_in(text: str) -> Days | None:
    said = _DIRECTION.sub("", plain(text)).strip(" -–—:,")
    # A sheet called M or 12 is hardly named for its days.
    return read_days(said) if re.search(r"mon|tue|wed|thu|fri|sat|sun|week|daily|mo-|^s[xo]$", said) else None


def are_parts_of_one_table(names: list[str]) -> bool:
    """Eastbound and Westbound are, where Today and Planned are not."""
    ends = [frozenset(re.split(r" to | ?[-–>] ?", plain(name))) for name in names]
    there_and_back = len(set(ends)) == 1 and len(ends[0]) == 2
    towards = all(re.match(r"(to|towards|from) ", plain(name)) for name in names)
    meanings = [(direction_in(name), days_in(name), *_KINDS.findall(plain(name))) for name in names]
    return there_and_back or towards or (all(map(any, meanings)) and len(set(meanings)) == len(names))
