"""The trips that some routes run on some days, and on the days around them."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

from meetpass.formats.gtfs.calendar import Calendar
from meetpass.formats.gtfs.feed import Feed, Row
from meetpass.formats.gtfs.routes import Route, is_replacement
from meetpass.formats.gtfs.stations import Station, stations_of, tidy_name
from meetpass.formats.gtfs.trips import Trip, check_size, read_stop_times, read_trip, repeated
from meetpass.formats.gtfs.words import counted, listed
from meetpass.formats.sheets.sheet import refuse_file
from meetpass.formats.sheets.source import refuse_all
from meetpass.problems import BadInput, Problem
from meetpass.railway.pattern import DAY_S

_LONGEST_TRIP_DAYS = 9
_FAULTS_SHOWN = 10


@dataclass(frozen=True)
class Service:
    trips: list[Trip]
    """Of the days that were asked for."""
    other_days: list[Trip]
    """Those of earlier and later days that run at the same time as these days or their trains."""
    stations: dict[str, Station]
    """By stop id."""


def read_service(
    feed: Feed, routes: list[Route], first: date, days: range, overnight: bool, notes: list[str]
) -> Service:
    listing = {row["trip_id"]: row for row in _trip_rows(feed, routes)}
    calendar = Calendar(feed, {row["service_id"] for row in listing.values()}, first)

    def running(on: range) -> dict[str, list[int]]:
        by_service = {row["service_id"]: None for row in listing.values()}
        dates = {service: [day for day in on if calendar.runs(service, day)] for service in by_service}
        return {key: dates[row["service_id"]] for key, row in listing.items() if dates[row["service_id"]]}

    _need_trips(routes, {listing[key]["route_id"] for key in running(days)}, calendar, first, days, notes)
    listing = _without_buses(listing, routes, running(days), notes)
    own = running(days)
    wanted = running(range(-1, days.stop + 1)) if overnight else own
    rows = read_stop_times(feed, wanted)
    if overnight and (reach := _days_reached(rows)) > 1:
        wanted = running(range(-reach, days.stop + reach))
        rows = read_stop_times(feed, wanted)
    stations = stations_of(feed, {frozenset(row["stop_id"] for row in trip) for trip in rows.values()}, notes)
    runs = repeated(feed, _sound_trips({key: listing[key] for key in wanted}, own, rows, stations, notes))
    check_size(sum(len(trip.calls) * len(own.get(key, ())) for key in runs for trip in runs[key]))
    dated = [
        replace(trip, day=day, shift_s=trip.shift_s + day * DAY_S)
        for key in runs
        for day in wanted[key]
        for trip in runs[key]
    ]
    trips = [trip for trip in dated if trip.day in days]
    last = max(trip.end for trip in trips)
    others = [trip for trip in dated if trip.day not in days and trip.end > 0 and trip.start < last]
    return Service(trips, others, stations)


def routes_sharing(
    feed: Feed, routes: list[Route], first: date, days: range, stops: dict[str, Station]
) -> Iterator[str]:
    """Those of `routes` that have trains on these days which call at two or more of the stops' stations."""
    rows = list(_trip_rows(feed, routes)) if routes else []
    services = {row["service_id"] for row in rows}
    calendar = Calendar(feed, services, first)
    running = {service for service in services if any(calendar.runs(service, day) for day in days)}
    trips = {row["trip_id"]: row for row in rows if row["service_id"] in running and not is_replacement(row)}
    called = defaultdict(set)
    for row in feed.rows("stop_times.txt", "stop_id", "trip_id", among=stops) if trips else ():
        if row["trip_id"] in trips:
            called[row["trip_id"]].add(stops[row["stop_id"]])
    sharing = [trips[key]["route_id"] for key, stations in called.items() if len(stations) > 1]
    return (f"{route} with {counted(sharing.count(route.id), 'trip')}" for route in routes if route.id in sharing)


def _trip_rows(feed: Feed, routes: list[Route]) -> Iterator[Row]:
    return feed.rows("trips.txt", "route_id", "service_id", "trip_id", among={route.id for route in routes})


def _need_trips(
    routes: list[Route], running: set[str], calendar: Calendar, first: date, days: range, notes: list[str]
) -> None:
    when = f"on {first}" if len(days) == 1 else f"in the {len(days)} days from {first}"
    idle = [f"Route {tidy_name(route.id)} has no trips {when}." for route in routes if route.id not in running]
    if not running:
        dates = calendar.dates
        fix = f"Choose a day with service, from {min(dates)} to {max(dates)}." if dates else "Choose another route."
        raise BadInput(Problem("date", " ".join(idle), fix))
    notes += idle


def _without_buses(
    listing: dict[str, Row], routes: list[Route], own: Collection[str], notes: list[str]
) -> dict[str, Row]:
    on_rails = {route.id for route in routes if route.on_rails}
    trains = {key: row for key, row in listing.items() if not (row["route_id"] in on_rails and is_replacement(row))}
    if buses := [tidy_name(key) for key in own if key not in trains]:
        if len(buses) == len(own):
            raise BadInput(Problem("date", "Every trip is run by a replacement bus.", "Choose another day."))
        notes.append(f"Left out, as run by a replacement bus and not by a train: trip {listed(buses)}.")
    return trains


def _days_reached(rows: dict[str, list[Row]]) -> int:
    """How many midnights the longest trip passes."""
    latest = 0
    for row in (row for trip in rows.values() for row in trip):
        with suppress(BadInput):  # told when the trip is read
            latest = max(latest, row.time_in("arrival_time") or 0)
    return min(_LONGEST_TRIP_DAYS, latest // DAY_S)


def _sound_trips(
    listing: dict[str, Row],
    own: Collection[str],
    rows: dict[str, list[Row]],
    stations: dict[str, Station],
    notes: list[str],
) -> dict[str, Trip]:
    """A faulty trip is left out. When most are faulty, the rest would give a false picture."""
    trips: dict[str, Trip] = {}
    faults: dict[str, list[Problem]] = {}
    for key, row in listing.items():
        try:
            trip = read_trip(row, rows.get(key, []), stations)
        except BadInput as error:
            faults[key] = error.problems
            continue
        if len(trip.calls) > 1:
            trips[key] = trip
        elif key in own:
            notes.append(f"Trip {key[:40]} has fewer than two stops, and was left out.")
    sound, faulty = (sum(key in own for key in found) for found in (trips, faults))
    if faulty > sound:
        refuse_all([problem for key in faults if key in own for problem in faults[key]])
    if not sound:
        refuse_file("stop_times.txt has no times for the trips of this route and date.", "Give a whole GTFS feed.")
    for key in sorted(faults, key=lambda key: key not in own)[:_FAULTS_SHOWN]:
        notes.append(
            f"Trip {tidy_name(key)}{' of a neighbouring day' * (key not in own)} was left out. {faults[key][0]}"
        )
    if len(faults) > _FAULTS_SHOWN:
        notes.append(f"In all, {counted(len(faults), 'faulty trip')} were left out.")
    return trips
