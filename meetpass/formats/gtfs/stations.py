"""Stations: a feed's stops, with the platforms of each taken together."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from itertools import combinations, takewhile

from meetpass.formats.gtfs.feed import Feed, Row
from meetpass.formats.gtfs.words import listed
from meetpass.formats.sheets.sheet import refuse_file

_EARTH_RADIUS_M = 6_371_000
_PLATFORMS_WITHIN_M = 400
_UNLIKE_NAMES_WITHIN_M = 100
_MOST_STOPS = 2000
_PLATFORM = re.compile(
    r"[\s,/(:–-]+((north|south|east|west|in|out)-? ?bound|[nsew]b|up|down|(towards?|to|richtung|direction) .+"
    r"|(platform|plat\.?|track|gleis|voie|quai|binario|spor|spår|spoor|peron|andén|vía)( ?[0-9]+[a-z]?| [a-z])?)\)?$",
    re.I,
)


@dataclass(frozen=True, eq=False)
class Station:
    name: str
    latitude: float | None
    longitude: float | None

    def metres_to(self, other: "Station") -> float | None:
        """As the crow flies."""
        if self.latitude is None or self.longitude is None or other.latitude is None or other.longitude is None:
            return None
        here, there = math.radians(self.latitude), math.radians(other.latitude)
        across = math.sin(math.radians(other.longitude - self.longitude) / 2) ** 2 * math.cos(here) * math.cos(there)
        return 2 * _EARTH_RADIUS_M * math.asin(math.sqrt(max(0, min(1, math.sin((there - here) / 2) ** 2 + across))))

    def detour(self, before: "Station", after: "Station") -> float | None:
        """How many times longer the way from `before` to `after` is through here than in a straight line."""
        first, second, direct = before.metres_to(self), self.metres_to(after), before.metres_to(after)
        return None if first is None or second is None or not direct else (first + second) / direct


def stations_of(feed: Feed, patterns: Collection[frozenset[str]], notes: list[str]) -> dict[str, Station]:
    """By stop id, for the stops that trips call at and for the other platforms of their stations.

    Platforms share a parent station or, in feeds without those, a neighbourhood.
    """
    stops = {row["stop_id"]: row for row in feed.rows("stops.txt", "stop_id")}
    parents = {stop: stops.get(row["parent_station"], row) for stop, row in stops.items()}
    by_name: dict[str, Station] = {}
    found = {}
    for stop in sorted(stops.keys() & set().union(*patterns)):
        row = parents[stop]
        station = _station(row, tidy_name(row["stop_name"] or row["stop_id"]))
        namesake = by_name.setdefault(station.name, station)
        if (namesake.metres_to(station) or 0) > _PLATFORMS_WITHIN_M:
            station = _station(row, f"{station.name[:60]} ({tidy_name(row['stop_id'])[:30]})")
            namesake = by_name.setdefault(station.name, station)
        found[stop] = namesake
    if len(by_name) > _MOST_STOPS:
        refuse_file(f"The trips call at more than {_MOST_STOPS:,} stations, which is the limit.", "Take fewer routes.")
    called = [{found[stop] for stop in pattern if stop in found} for pattern in patterns]
    joined = _join_platforms(list(by_name.values()), called, notes)
    by_parent = {parents[stop]["stop_id"]: joined.get(station, station) for stop, station in found.items()}
    return {stop: by_parent[row["stop_id"]] for stop, row in parents.items() if row["stop_id"] in by_parent}


def tidy_name(text: str) -> str:
    text = re.sub("[\x00-\x1f\x7f\ufffe\uffff]", " ", unicodedata.normalize("NFC", text))
    return " ".join(text.split())[:90].strip() or "?"


def _join_platforms(stations: list[Station], called: list[set[Station]], notes: list[str]) -> dict[Station, Station]:
    """Stops that differ in name, such as "Ash Northbound" and "Ash Southbound", and the station that they make."""
    callers = defaultdict(set)
    for n, pattern in enumerate(called):
        for station in pattern:
            callers[station].add(n)
    bare = {station: _bare_name(station.name).casefold() for station in stations}
    groups = {station: [station] for station in stations}
    for a, b in combinations(stations, 2):
        if groups[a] is groups[b] or (bare[a] != bare[b] and callers[a] & callers[b]):
            continue
        metres = a.metres_to(b)
        alike = bare[a] == bare[b] and (metres or 0) <= _PLATFORMS_WITHIN_M
        if alike or (
            metres is not None and metres <= _UNLIKE_NAMES_WITHIN_M and not _linked(groups[a], groups[b], called)
        ):
            both = groups[a] + groups[b]
            groups |= dict.fromkeys(both, both)
    joined: dict[Station, Station] = {}
    taken, told = {station.name for station in stations}, []
    for station, group in groups.items():
        if len(group) > 1 and station not in joined:
            names = [member.name for member in group]
            name = _common_name(names)
            name = name if name in names or name not in taken else station.name
            taken.add(name)
            joined |= dict.fromkeys(group, replace(station, name=name))
            told.append(f"{name} ({' and '.join(names)})")
    if told:
        notes.append(f"Stops side by side were taken as the platforms of one station: {listed(told, 4)}.")
    return joined


def _linked(one: Iterable[Station], other: Iterable[Station], called: list[set[Station]]) -> bool:
    return any(not pattern.isdisjoint(one) and not pattern.isdisjoint(other) for pattern in called)


def _bare_name(name: str) -> str:
    for _ in range(2):  # as in "Ash Northbound Platform"
        name = _PLATFORM.sub("", name) or name
    return name


def _common_name(names: list[str]) -> str:
    by_place = zip(*(_bare_name(name).split() for name in names), strict=False)
    shared = takewhile(lambda words: len(set(words)) == 1, by_place)
    return " ".join(words[0] for words in shared).rstrip(" ,/(:–-") or names[0]


def _station(row: Row, name: str) -> Station:
    where = row.number_in("stop_lat"), row.number_in("stop_lon")
    return Station(name, *((None, None) if where == (0, 0) else where))
