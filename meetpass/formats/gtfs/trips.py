"""Each trip's calls, as the feed publishes them."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace

from meetpass.formats.gtfs.feed import Feed, Row
from meetpass.formats.gtfs.stations import Station, stations_of, tidy_name
from meetpass.formats.sheets.sheet import refuse_file
from meetpass.formats.sheets.source import refuse_all
from meetpass.problems import BadInput, Problem
from meetpass.railway.clock import clock

_MAX_CALLS = 1_000_000


@dataclass(frozen=True)
class Call:
    station: Station
    arrival: int | None
    departure: int | None
    travelled: float | None
    """`shape_dist_traveled`, whose unit the feed does not state."""
    stops: bool


@dataclass(frozen=True)
class Trip:
    id: str
    calls: list[Call]
    shift_s: int = 0
    """For one run of a trip that repeats at a frequency."""


def read_trips(feed: Feed, listed: dict[str, Row], notes: list[str]) -> list[Trip]:
    rows = defaultdict(list)
    columns = ("trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time")
    for count, row in enumerate(feed.rows("stop_times.txt", *columns, among=listed)):
        _check_size(count)
        rows[row["trip_id"]].append(row)
    stations = stations_of(feed, {row["stop_id"] for trip in rows.values() for row in trip})
    # Planners know trains by their numbers, where the feed gives each its own.
    numbers = Counter(tidy_name(trip["trip_short_name"]) for trip in listed.values())
    numbered = "?" not in numbers and max(numbers.values()) == 1
    trips: dict[str, Trip] = {}
    problems: list[Problem] = []
    for key, trip in listed.items():
        try:
            calls = _calls(rows[key], stations)
        except BadInput as error:
            problems += error.problems
            continue
        if len(calls) < 2:
            notes.append(f"Trip {key[:40]} has fewer than two stops, and was left out.")
        else:
            trips[key] = Trip(tidy_name(trip["trip_short_name"] if numbered else key), calls)
    refuse_all(problems)
    if not trips:
        refuse_file("stop_times.txt has no times for the trips of this route and date.", "Give a whole GTFS feed.")
    return _repeated(feed, trips) if feed.has("frequencies.txt") else list(trips.values())


def _calls(rows: list[Row], stations: dict[str, Station]) -> list[Call]:
    calls: list[Call] = []
    latest = 0
    rows = sorted(rows, key=_sequence)
    for row in rows:
        if row["stop_id"] not in stations:
            row.refuse("stop_id", f"stops.txt has no stop {row['stop_id'][:40]!r}.")
        arrival, departure = row.time_in("arrival_time"), row.time_in("departure_time")
        arrival, departure = (departure if arrival is None else arrival), (arrival if departure is None else departure)
        if arrival is not None and departure is not None:
            if not latest <= arrival <= departure:
                row.refuse("arrival_time", "The trip goes back in time.", "For a time after midnight, add 24 hours.")
            latest = departure
        elif row is rows[0] or row is rows[-1]:
            row.refuse("arrival_time", "A trip's first and last stops need times.")
        stops = (row["pickup_type"], row["drop_off_type"]) != ("1", "1") or arrival != departure
        call = Call(stations[row["stop_id"]], arrival, departure, row.number_in("shape_dist_traveled"), stops)
        if calls and calls[-1].station is call.station:  # an arrival platform, then a departure platform
            first = calls.pop()
            if first.arrival is not None:
                call = first if departure is None else replace(call, arrival=first.arrival, stops=True)
        calls.append(call)
    return calls


def _sequence(row: Row) -> float:
    number = row.number_in("stop_sequence")
    return row.refuse("stop_sequence", "It is empty.") if number is None else number


def _repeated(feed: Feed, trips: dict[str, Trip]) -> list[Trip]:
    runs: dict[str, list[Trip]] = {}
    count = 0
    for row in feed.rows("frequencies.txt", "trip_id", "start_time", "end_time", "headway_secs", among=trips):
        trip, start, end = trips[row["trip_id"]], row.time_in("start_time"), row.time_in("end_time")
        if (headway := round(row.number_in("headway_secs") or 0)) < 1 or start is None or end is None:
            row.refuse("headway_secs", "A frequency needs a start, an end and a headway above 0.")
        times = range(start, end, headway)
        _check_size(count := count + len(times) * len(trip.calls))
        first = trip.calls[0].departure or 0
        runs.setdefault(row["trip_id"], []).extend(Trip(f"{trip.id} {clock(t)}", trip.calls, t - first) for t in times)
    return [run for key, trip in trips.items() for run in runs.get(key) or [trip]]


def _check_size(calls: int) -> None:
    if calls > _MAX_CALLS:
        refuse_file(f"The route makes more than {_MAX_CALLS:,} calls that day, which is the limit.", "Choose another.")
