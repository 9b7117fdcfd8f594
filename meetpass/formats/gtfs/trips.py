"""Each trip's calls, as the feed publishes them."""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, replace

from meetpass.formats.gtfs.feed import Feed, Row
from meetpass.formats.gtfs.stations import Station, tidy_name
from meetpass.formats.sheets.sheet import refuse_file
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
    number: str
    """`trip_short_name`, if it has one."""
    route: str
    blocks: frozenset[str]
    """The `block_id` of its set, or of each portion."""
    calls: list[Call]
    day: int = 0
    """Its service day, counted from the first that was asked for."""
    shift_s: int = 0
    """Added to the times of its calls: for its day, and for one run of a trip that repeats at a frequency."""
    suffix: str = ""
    """Tells apart the runs or the parts of one trip."""

    @property
    def stations(self) -> tuple[Station, ...]:
        return tuple(call.station for call in self.calls)

    @property
    def times(self) -> dict[Station, tuple[int, int]]:
        """Arrival and departure where the feed gives them, shifted."""
        return {
            call.station: (call.arrival + self.shift_s, call.departure + self.shift_s)
            for call in self.calls
            if call.arrival is not None and call.departure is not None
        }

    @property
    def start(self) -> int:
        return (self.calls[0].departure or 0) + self.shift_s

    @property
    def end(self) -> int:
        return (self.calls[-1].arrival or 0) + self.shift_s

    @property
    def label(self) -> str:
        """For notes."""
        return (self.number or self.id) + self.suffix

    def in_parts(self, parts: Iterable[list[Call]]) -> list["Trip"]:
        """A trip for each part that has two timed calls, from the first of those to the last."""
        kept = [calls for calls in map(_timed, parts) if len(calls) > 1]
        suffixes = [self.suffix] if len(kept) == 1 else [f"{self.suffix}/{n + 1}" for n in range(len(kept))]
        return [replace(self, calls=calls, suffix=suffix) for calls, suffix in zip(kept, suffixes, strict=True)]


def read_stop_times(feed: Feed, wanted: Container[str]) -> dict[str, list[Row]]:
    rows = defaultdict(list)
    columns = ("trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time")
    for count, row in enumerate(feed.rows("stop_times.txt", *columns, among=wanted)):
        check_size(count)
        rows[row["trip_id"]].append(row)
    return dict(rows)


def read_trip(trip: Row, rows: list[Row], stations: Mapping[str, Station]) -> Trip:
    """Raises `BadInput` for a fault in this trip's rows."""
    number = trip["trip_short_name"] and tidy_name(trip["trip_short_name"])
    blocks = frozenset(filter(None, [trip["block_id"]]))
    return Trip(tidy_name(trip["trip_id"]), number, trip["route_id"], blocks, _calls(rows, stations))


def repeated(feed: Feed, trips: Mapping[str, Trip]) -> dict[str, list[Trip]]:
    """Each trip's runs in a day: one, or those of frequencies.txt."""
    runs: dict[str, list[Trip]] = {}
    count = 0
    columns = ("trip_id", "start_time", "end_time", "headway_secs")
    for row in feed.rows("frequencies.txt", *columns, among=trips) if feed.has("frequencies.txt") else ():
        trip, start, end = trips[row["trip_id"]], row.time_in("start_time"), row.time_in("end_time")
        if (headway := round(row.number_in("headway_secs") or 0)) < 1 or start is None or end is None:
            row.refuse("headway_secs", "A frequency needs a start, an end and a headway above 0.")
        times = range(start, end, headway)
        check_size(count := count + len(times) * len(trip.calls))
        runs.setdefault(row["trip_id"], []).extend(
            replace(trip, blocks=frozenset(), shift_s=time - trip.start, suffix=f" {clock(time)}") for time in times
        )
    return {key: runs.get(key) or [trip] for key, trip in trips.items()}


def check_size(calls: int) -> None:
    if calls > _MAX_CALLS:
        refuse_file(f"The trips make more than {_MAX_CALLS:,} calls, which is the limit.", "Take fewer routes or days.")


def _timed(calls: list[Call]) -> list[Call]:
    timed = [n for n, call in enumerate(calls) if call.arrival is not None]
    return calls[timed[0] : timed[-1] + 1] if timed else []


def _calls(rows: list[Row], stations: Mapping[str, Station]) -> list[Call]:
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
