"""The tables of a traffic document."""

from dataclasses import replace

from meetpass.formats.sheets.layout import Column, Layout
from meetpass.formats.sheets.measures import HOURLY_COST, LENGTH, MINUTES, POWER, SECONDS, SPEED, WEIGHT
from meetpass.formats.sheets.reader import SETTINGS
from meetpass.railway.performance.consist import BUILT_IN, Consist

_VEHICLE_MEASURES = {"power": POWER, "weight": WEIGHT, "length": LENGTH}
_CONSIST = [
    Column(
        f"consist.{field}",
        field.replace("_", " ").capitalize(),
        _VEHICLE_MEASURES.get(field.rpartition("_")[2], "count" if info.annotation is int else "number"),
    )
    for field, info in Consist.model_fields.items()
]
_OF_A_TYPE = [
    Column("max_speed", "Max speed, Speed, Maximum speed, Top speed, Train speed, Speed limit, Vmax, mph, km/h", SPEED),
    Column("length", "Length, Train length, Len", LENGTH),
    Column("delay_cost_per_hour", "Delay cost, Cost of delay, Cost, Hourly delay cost", HOURLY_COST, always=True),
    Column("stop_loss_min", "Stop loss, Stopping loss, Stop penalty", MINUTES, always=True),
    Column("restart_loss_min", "Restart loss, Starting loss, Acceleration loss", MINUTES, always=True),
    Column("departure_flexibility_min", "Departure flexibility, Flexibility", MINUTES, always=True),
    Column("consist", "Consist", choices=tuple(BUILT_IN)),
]
# A train's own row may describe its type.
_INLINE = [replace(column, field=f"of_type.{column.field}", always=False) for column in _OF_A_TYPE]
_TYPE = Column("type", "Type, Train type, Class, Train class, Category, Kind")
_ROUTE = [
    Column("origin", "Origin, From, From station, From location, Origin station, Start station, Start?"),
    Column("destination", "Destination, To, To station, To location, Destination station, Dest, End station, End?"),
]
_LOCATION = Column("location", "Location, Station, Stop, Place")
_DWELL = Column("dwell_min", "Dwell, Dwell time, Stop time", MINUTES, always=True)
_STOPS_INLINE = [Column("stops_at", "Stops, Stops at, Calls at", many=True), replace(_DWELL, always=False)]
_DEPARTURE = "Earliest departure, Departure?, Departs?, Depart?, Dep?, Departure time?, Dep time?, Scheduled departure?"

TRAINS = Layout(
    "trains",
    [
        Column("id", "Train, Train id, Train number, Train no, Symbol, Train symbol, Train name?, Id?, Name?, Number?"),
        _TYPE,
        *_ROUTE,
        Column("earliest_departure", f"{_DEPARTURE}, Earliest, Earliest dep, Start time?, Leaves?, Time?", "time"),
        Column("latest_departure", "Latest departure, Latest, Latest dep", "time", always=True),
        Column(
            "due", "Due, Due time, Scheduled arrival?, Arrival?, Arrives?, Arr?, Arrival time?", "time", always=True
        ),
        Column("running_times_s", "Running times, Run times", SECONDS, many=True),
        Column("after.train", "After train, After, Formed by, Formed from, Previous train, Turns from"),
        Column("after.turnaround_min", "Turnaround, Turnaround time, Turn time, Turnround", MINUTES),
        Column("day", "Day, Day number", "count"),
        Column("date", "Date, Departure date", "date"),
        *_STOPS_INLINE,
        *_INLINE,
    ],
    required=["id", "origin", "destination", "earliest_departure"],
    main=True,
)
TYPES = Layout(
    "train types, types",
    [Column("id", "Type, Train type, Class, Category, Name?, Id?"), *_OF_A_TYPE, *_CONSIST],
    required=["id", "max_speed", "length"],
)
STOPS = Layout(
    "stops, train stops, calls",
    [
        Column("train", "Train, Train id, Train number, Train no, Symbol"),
        _LOCATION,
        _DWELL,
        Column("earliest_arrival", "Earliest arrival", "time", always=True),
        Column("latest_arrival", "Latest arrival", "time", always=True),
        Column("earliest_departure", _DEPARTURE, "time", always=True),
        Column("track", "Track", always=True),
    ],
    required=["train", "location"],
    most_rows=500_000,
)
PATTERNS = Layout(
    "patterns",
    [
        Column("pattern", "Pattern"),
        _TYPE,
        *_ROUTE,
        Column("trains_per_day", "Trains per day, Trains a day, Trains/day, Daily trains, Per day", "number"),
        Column("departures", "Departures, Departure times", "time", many=True, always=True),
        Column("departure_flexibility_min", "Departure flexibility, Flexibility", MINUTES, always=True),
        *_STOPS_INLINE,
        *(column for column in _INLINE if column.field != "of_type.departure_flexibility_min"),
    ],
    required=["origin", "destination", "trains_per_day|departures"],
    main=True,
)
PATTERN_STOPS = Layout("pattern stops", [Column("pattern", "Pattern"), _LOCATION, _DWELL], ["pattern", "location"])
TRAFFIC_SETTINGS = Layout("traffic settings, settings", SETTINGS, required=[])
TRAFFIC = [TRAINS, PATTERNS, TYPES, STOPS, PATTERN_STOPS, TRAFFIC_SETTINGS]
