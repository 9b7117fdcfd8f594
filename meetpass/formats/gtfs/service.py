"""Which trips of a route run on a date."""

from datetime import date

from meetpass.formats.gtfs.feed import Feed, Row
from meetpass.formats.sheets.sheet import refuse_file
from meetpass.problems import BadInput, Problem

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def find_route(feed: Feed, wanted: str) -> Row:
    routes = list(feed.rows("routes.txt", "route_id"))
    names = ("route_short_name", "route_long_name")
    found = [route for route in routes if route["route_id"] == wanted.strip()][:1] or [
        route for route in routes if wanted.strip().casefold() in (route[name].casefold() or None for name in names)
    ]
    if len(found) == 1:
        return found[0]
    listed = [f"{route['route_id']} ({route[names[1]] or route[names[0]]})" for route in found or routes]
    message = f"The feed has {'several routes called' if found else 'no route'} {wanted[:40]!r}."
    raise BadInput(Problem("route", message, f"Use one of: {', '.join(listed[:20])}{', …' * (len(listed) > 20)}."))


def trips_on(feed: Feed, route: str, day: date) -> dict[str, Row]:
    if not (feed.has("calendar.txt") or feed.has("calendar_dates.txt")):
        refuse_file("The feed has neither calendar.txt nor calendar_dates.txt.", "Give a whole GTFS feed.")
    trips = list(feed.rows("trips.txt", "route_id", "service_id", "trip_id", among={route}))
    services, running, dates = {trip["service_id"] for trip in trips}, set(), []
    if feed.has("calendar.txt"):
        for row in feed.rows("calendar.txt", "service_id", "start_date", "end_date", *_WEEKDAYS, among=services):
            start, end = _date(row, "start_date"), _date(row, "end_date")
            dates += [start, end]
            if start <= day <= end and row.number_in(_WEEKDAYS[day.weekday()]) == 1:
                running.add(row["service_id"])
    if feed.has("calendar_dates.txt"):
        for row in feed.rows("calendar_dates.txt", "service_id", "date", "exception_type", among=services):
            if (change := row.number_in("exception_type")) not in (1, 2):
                row.refuse("exception_type", "It is neither 1 (added) nor 2 (removed).")
            if change == 1:
                dates.append(_date(row, "date"))
            if _date(row, "date") == day:
                (running.add if change == 1 else running.discard)(row["service_id"])
    if found := {trip["trip_id"]: trip for trip in trips if trip["service_id"] in running}:
        return found
    fix = f"Choose a day with service, from {min(dates)} to {max(dates)}." if dates else "Choose another route."
    raise BadInput(Problem("date", f"Route {route} has no trips on {day}.", fix))


def _date(row: Row, column: str) -> date:
    try:
        return date.fromisoformat(row[column])
    except ValueError:
        row.refuse(column, f"{row[column][:40]!r} is not a date.", "Write YYYYMMDD.")
