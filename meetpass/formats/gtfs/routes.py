"""The routes that were asked for, and what on them is no train."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from meetpass.formats.gtfs.feed import Feed, Row
from meetpass.formats.gtfs.stations import tidy_name
from meetpass.formats.gtfs.words import listed
from meetpass.problems import BadInput, Problem

# Bus, ferry, cable car and trolleybus; of the extended types, coach, bus, trolleybus, water, air, cable car and taxi.
_NOT_ON_RAILS = re.compile(r"3|4|6|11|(2|7|8|10|11|12|13|15)[0-9][0-9]")
_TRAMS = re.compile(r"0|9[0-9][0-9]")
_REPLACEMENT = re.compile(
    r"\b(rail|bus) replacement|replacement (bus|coach)|ersatzverkehr|\(bus\)|^bus\b ?[0-9]*$", re.I
)


@dataclass(frozen=True)
class Route:
    id: str
    short_name: str
    long_name: str
    mode: str
    """`route_type`."""

    @property
    def name(self) -> str:
        return tidy_name(self.long_name or self.short_name or self.id)

    @property
    def on_rails(self) -> bool:
        return not _NOT_ON_RAILS.fullmatch(self.mode)

    @property
    def is_tram(self) -> bool:
        return bool(_TRAMS.fullmatch(self.mode))

    def __str__(self) -> str:
        return f"{tidy_name(self.id)} ({self.name})"


def read_routes(feed: Feed) -> list[Route]:
    routes: dict[str, Route] = {}
    for row in feed.rows("routes.txt", "route_id"):
        route = Route(row["route_id"], row["route_short_name"], row["route_long_name"], row["route_type"])
        routes.setdefault(route.id, route)
    return list(routes.values())


def choose_routes(routes: list[Route], wanted: Sequence[str], notes: list[str]) -> list[Route]:
    chosen = list(dict.fromkeys(_find(routes, name.strip()) for name in wanted))
    trains = [route for route in chosen if route.on_rails]
    if others := [str(route) for route in chosen if not route.on_rails]:
        outcome = "It was left out" if trains else "Its trips were read as trains all the same"
        notes += [f"By its route_type, route {route} does not run on rails. {outcome}." for route in others]
    return trains or chosen


def is_replacement(trip: Row) -> bool:
    """A bus that stands in for a train: the feed gives the trip a mode of its own, or says so in its name."""
    if _NOT_ON_RAILS.fullmatch(trip["trip_route_type"] or trip["route_type"]):
        return True
    return any(_REPLACEMENT.search(trip[column]) for column in ("trip_short_name", "trip_headsign"))


def type_names(routes: list[Route]) -> dict[str, str]:
    """A train type for each route, by the shortest kind of name that tells them apart."""
    short = [tidy_name(route.short_name or route.name) for route in routes]
    numbered = [f"{route.name[:80]} {n}" for n, route in enumerate(routes, start=1)]
    options = short, [route.name for route in routes], [tidy_name(route.id) for route in routes], numbered
    names = next(names for names in options if len(set(names)) == len(routes))
    return {route.id: name for route, name in zip(routes, names, strict=True)}


def _find(routes: list[Route], wanted: str) -> Route:
    found = [route for route in routes if route.id == wanted] or [
        route
        for route in routes
        if wanted and wanted.casefold() in (route.short_name.casefold(), route.long_name.casefold())
    ]
    # A route's replacement buses often have a route of the same name.
    if len(found := [route for route in found if route.on_rails] or found) == 1:
        return found[0]
    offered = found or sorted(routes, key=lambda route: not route.on_rails)
    message = f"The feed has {'several routes called' if found else 'no route'} {wanted[:40]!r}."
    raise BadInput(Problem("route", message, f"Use one of: {listed(map(str, offered), 20)}."))
