"""The tables of traffic, and of timetables."""

import re
from dataclasses import replace
from typing import Any

from meetpass.formats.documents.trains.headings import are_parts_of_one_table
from meetpass.formats.sheets import measures
from meetpass.formats.sheets.cells import is_flag, plain
from meetpass.formats.sheets.measures import HOURLY_COST, LENGTH, MINUTES, SECONDS, SPEED, TRAIN_LENGTH
from meetpass.formats.sheets.reader import SETTINGS
from meetpass.formats.sheets.tables.layout import Column, Layout
from meetpass.formats.sheets.values.numbers import unit_beside
from meetpass.formats.sheets.values.weekdays import WEEKDAYS, day_text, read_days
from meetpass.railway.performance.consist import BUILT_IN, Consist

_VEHICLE_MEASURES = {"power": measures.POWER, "weight": measures.WEIGHT, "length": LENGTH}
_CONSIST = [
    Column(
        f"consist.{field}",
        field.replace("_", " ").capitalize(),
        _VEHICLE_MEASURES.get(field.rpartition("_")[2], "count" if info.annotation is int else "number"),
    )
    for field, info in Consist.model_fields.items()
]
_DYNAMICS = [
    Column("dynamics.mass_tonnes", "Mass", measures.MASS, minor=True),
    Column("dynamics.rotating_mass_factor", "Rotating mass factor", "number"),
    Column("dynamics.a", "Resistance a, Davis a", measures.FORCE),
    Column("dynamics.b", "Resistance b, Davis b", measures.FORCE_PER_SPEED),
    Column("dynamics.c", "Resistance c, Davis c", measures.FORCE_PER_SPEED_SQUARED),
    Column("dynamics.braking_m_s2", "Braking rate, Braking, Deceleration", measures.BRAKING, minor=True),
]
_OF_A_TYPE = [
    Column(
        "max_speed",
        "Max speed, Speed, Maximum speed, Top speed, Train speed, Speed limit, Vmax, mph, km/h",
        SPEED,
        also="Geschwindigkeit, Höchstgeschwindigkeit, Vitesse, Vitesse max, Velocidad",
    ),
    Column(
        "length",
        "Length, Train length, Len",
        TRAIN_LENGTH,
        also="Cars, Car count, Wagons, Length in cars, SLU, Footage, Länge, Zuglänge, Longueur, Longitud",
    ),
    Column("delay_cost_per_hour", "Delay cost, Cost of delay, Cost, Hourly delay cost", HOURLY_COST, always=True),
    Column("stop_loss_min", "Stop loss, Stopping loss, Stop penalty", MINUTES, always=True),
    Column("restart_loss_min", "Restart loss, Starting loss, Acceleration loss", MINUTES, always=True),
    Column("departure_flexibility_min", "Departure flexibility, Flexibility", MINUTES, always=True, minor=True),
    Column("consist", "Consist", choices=tuple(BUILT_IN)),
]
# A train's own row may describe its type.
_INLINE = [replace(column, field=f"of_type.{column.field}", always=False) for column in _OF_A_TYPE]
_TYPE = Column(
    "type",
    "Type, Train type, Class, Train class, Category, Kind",
    also="Gattung, Zuggattung, Catégorie, Tipo",
    always=True,
)
_ROUTE = [
    Column(
        "origin",
        "Origin, From, From station, From location, Origin station, Start station, Start?",
        also="Origin location, Origin place, Departure station, Departure location, Von, De, Origine, Origen",
    ),
    Column(
        "destination",
        "Destination, To, To station, To location, Destination station, Dest, End station, End?",
        also="Destination location, Destination place, Arrival station, Arrival location, Nach, Ziel, À, Vers, Destino",
    ),
]
_OTHER_TRAINS = "Headcode, Reporting number, Trip, Service, Zug, Zugnummer, Zug-Nr, Numéro, Tren, Treno, Tog"
_TRAIN = Column("train", "Train, Train id, Train number, Train no, Symbol", also=_OTHER_TRAINS)
_LOCATION = Column(
    "location",
    "Location, Station, Stop, Place",
    also="Stations, Locations, Timing point, Bahnhof, Betriebsstelle, Gare",
)
_DWELL = Column("dwell_min", "Dwell, Dwell time, Stop time", MINUTES, always=True)
_STOPS_INLINE = [Column("stops_at", "Stops, Stops at, Calls at", many=True), replace(_DWELL, always=False)]
_DEPARTURE = "Earliest departure, Departure?, Departs?, Depart?, Dep?, Departure time?, Dep time?, Scheduled departure?"
_TRACK_NAME = re.compile(r"main( ?line| ?track)?|(siding|loop)[ _-]?([1-9][0-9]?)?")


def track_named(text: Any) -> str | None:
    found = _TRACK_NAME.fullmatch(plain(text))
    return found and (f"siding-{found[3] or 1}" if found[2] else "main")


def _tracks(cells: list[Any]) -> str | None:
    """Platform numbers say nothing of which is the siding."""
    return "track" if any(map(track_named, cells)) else None


def _numbers_or_weekdays(cells: list[Any]) -> str:
    """Day 135 is Monday, Wednesday and Friday. Day 12 may be just that."""
    if any(unit_beside(cell) is None for cell in cells):
        return "days" if any(unit_beside(cell) is None and read_days(cell) for cell in cells) else "day"
    codes = [day_text(cell) for cell in cells]
    are_codes = all(re.fullmatch("1?2?3?4?5?6?7?|[01]{7}", code) for code in codes)
    return "days" if are_codes and any(int(code) > 31 for code in codes) else "day"


def _weekday(day: str, names: str) -> Column:
    def really(cells: list[Any]) -> str | None:
        return day if any(is_flag(cell) or day.startswith(plain(cell)[:3]) for cell in cells) else None

    return Column(day, f"{day.title()}, {names}", "flag", minor=True, really=really)


_DAYS = Column(
    "days",
    "Days, Days of operation, Days of week, Days of the week, Day of week, Operating days, Running days, Days run",
    "days",
    also="Runs, Runs on, Operates, Weekday, DOW, Days operated, Verkehrstage, Jours, Jours de circulation",
    minor=True,
)
_DAY_NAMES = [
    "Monday, Mo",
    "Tuesday, Tu, Tues",
    "Wednesday, We",
    "Thursday, Th, Thur, Thurs",
    "Friday, Fr",
    "Saturday, Sa",
    "Sunday, Su",
]
_MONDAY_TO_FRIDAY = Column(
    "weekdays",
    "Mon-Fri, Mo-Fr, M-F, Weekdays",
    "flag",
    minor=True,
    really=lambda cells: "weekdays" if all(map(is_flag, cells)) else "days",
)
_WEEK = [_DAYS, _MONDAY_TO_FRIDAY, *map(_weekday, WEEKDAYS, _DAY_NAMES)]
_PRIORITY = Column("priority", "Priority, Prio, Rank", "as is", minor=True)
_AFTER = [
    Column("after.train", "After train, Formed by, Formed from, Turns from", always=True, minor=True),
    Column("after.turnaround_min", "Turnaround, Turnaround time, Turnround", MINUTES, always=True, minor=True),
]

TRAINS = Layout(
    "trains",
    [
        Column(
            "id",
            "Train, Train id, Train number, Train no, Symbol, Train symbol, Train name?, Id?, Name?, Number?",
            also=_OTHER_TRAINS,
        ),
        _TYPE,
        *_ROUTE,
        Column(
            "earliest_departure",
            f"{_DEPARTURE}, Earliest, Earliest dep, Start time?, Leaves?, Time?",
            "time",
            also="Origin time, Origin departure, Origin dep, From time, ETD, Abfahrt, Départ, Salida",
        ),
        Column("latest_departure", "Latest departure, Latest, Latest dep", "time", always=True),
        Column(
            "due",
            "Due, Due time, Scheduled arrival?, Arrival?, Arrives?, Arr?, Arrival time?",
            "time",
            also="Destination time, Destination arrival, Destination arr, To time, Ankunft, Arrivée, Llegada",
            always=True,
        ),
        Column("end.earliest_arrival", "Earliest arrival, Earliest arr", "time"),
        Column("end.latest_arrival", "Latest arrival, Latest arr", "time"),
        Column("running_times_s", "Running times, Run times", SECONDS, also="Section times", many=True),
        *_AFTER,
        Column("day", "Day, Day number", "count", really=_numbers_or_weekdays),
        Column("date", "Date, Departure date", "date", also="Datum"),
        *_WEEK,
        Column("direction", "Direction, Dir, Bound, Richtung, Sens", "as is", minor=True),
        _PRIORITY,
        *_STOPS_INLINE,
        *_INLINE,
    ],
    required=["id", "origin|direction", "destination|direction", "earliest_departure"],
    main=True,
    # One word with a digit in it is a train that lacks its cells.
    heading=r"^\D+$| ",
    sheets_add_up=are_parts_of_one_table,
)
TRAINS_UNDER_HEADINGS = replace(TRAINS, required=["id", "earliest_departure"])
"""Only a sheet's name, or a heading, says which way they run."""
TYPES = Layout(
    "train types, types",
    [
        Column("id", "Type, Train type, Class, Category, Name?, Id?"),
        *(replace(column, also="") if column.field == "length" else column for column in _OF_A_TYPE),
        *_CONSIST,
        *_DYNAMICS,
    ],
    required=["id", "max_speed", "length"],
)
TRACTIVE_EFFORT = Layout(
    "tractive effort",
    [
        Column("type", "Type, Train type"),
        Column("speed", "Speed", SPEED),
        Column("force_kn", "Tractive effort, Force", measures.FORCE),
    ],
    required=["type", "speed", "force_kn"],
    insists=False,
)
STOPS = Layout(
    "stops, train stops, calls",
    [
        _TRAIN,
        _LOCATION,
        _DWELL,
        Column("earliest_arrival", "Earliest arrival", "time", always=True),
        Column("latest_arrival", "Latest arrival", "time", always=True),
        Column("earliest_departure", _DEPARTURE, "time", always=True),
        Column("track", "Track", always=True, minor=True, really=_tracks),
    ],
    required=["train", "location"],
    most_rows=500_000,
)
PATTERNS = Layout(
    "patterns",
    [
        Column("pattern", "Pattern", always=True),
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
BESIDE_TRAINS = [PATTERNS, TYPES, TRACTIVE_EFFORT, STOPS, PATTERN_STOPS, TRAFFIC_SETTINGS]

_ON_THE_WAY = [_TRAIN, _LOCATION, Column("track", "Track"), Column("milepost", "Milepost", "as is", minor=True), _DAYS]
CALLS = Layout(
    "timetable",
    [
        *_ON_THE_WAY,
        Column("arrival", "Arrival, Arrives, Arrive, Arr, Arrival time", "time", also="Ankunft, Arrivée"),
        Column("departure", "Departure, Departs, Depart, Dep, Departure time", "time", also="Abfahrt, Départ"),
    ],
    required=["train", "location", "arrival", "departure"],
    main=True,
    most_rows=500_000,
    sheets_add_up=are_parts_of_one_table,
)
GRID = replace(
    CALLS,
    names="grid",
    columns=[
        replace(_TRAIN, also=f"{_OTHER_TRAINS}, Trains, Train name, Number, No"),
        _LOCATION,
        Column("track", "Track", minor=True, really=_tracks),
        Column("position", "Position, Milepost, MP, km, Mile, Miles, Mileage, Distance", "as is", minor=True),
        _DAYS,
        Column("event", "Arr/dep", minor=True),
        Column("time", "Time", "time", minor=True),
    ],
    required=["train", "location", "event", "time"],
)
"""A grid of stations by trains, once it is one row a time."""
# What a timetable may also say of each train, when it is read as traffic.
_OF_A_RUN = [_TYPE, *_INLINE, *_AFTER, _PRIORITY]
CALLS_OF_TRAFFIC = replace(CALLS, columns=[*CALLS.columns, *_OF_A_RUN])
GRID_OF_TRAFFIC = replace(GRID, columns=[*GRID.columns, *_OF_A_RUN])
