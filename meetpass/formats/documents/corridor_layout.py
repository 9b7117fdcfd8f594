"""The tables of a corridor."""

from meetpass.formats.sheets.layout import Column, Layout
from meetpass.formats.sheets.measures import LENGTH, MINUTES, POSITION, SPEED
from meetpass.formats.sheets.reader import SETTINGS

MAX_SIDINGS = 16


def _siding_columns(number: int) -> list[Column]:
    nouns = ["Siding", "Loop", "Passing siding", "Passing loop", "Crossing loop"]
    sidings = [f"{noun} {number}" for noun in nouns]
    if number == 1:
        sidings = [*nouns, *sidings]

    def names(*what: str) -> str:
        after = [f"{noun} {word} {number}" for noun in nouns for word in what]
        return ", ".join([*(f"{siding} {word}" for siding in sidings for word in what), *after])

    bare = ", ".join([f"{siding}?" for siding in sidings] + ["Sidings?", "Length of siding", "Length?"] * (number == 1))
    length = f"{names('length', 'len', 'capacity')}, {bare}"
    return [
        Column(f"siding{number}.length", length, LENGTH, always=number == 1, as_flag="has_siding"),
        Column(f"siding{number}.speed_limit", names("speed limit", "speed"), SPEED, always=number == 1),
    ]


_SIDING_COLUMNS = [column for number in range(1, MAX_SIDINGS + 1) for column in _siding_columns(number)]

LOCATIONS = Layout(
    "locations, stations",
    [
        Column("id", "Location, Station, Station name, Location name, Place, Stop name, Stop?, Name?, Id?, Point?"),
        Column(
            "position",
            "Position, Milepost, MP, km, Mile, Miles, Mileage, Kilometre, Kilometer, Kilometres, Kilometers, "
            "Km post, Kilometre post, Kilometer post, Milepoint, Mile marker, Chainage, Distance?",
            POSITION,
        ),
        Column("milepost", "Milepost label, Label?"),
        Column("yard", "Yard, Is yard, Has yard", "flag", always=True),
        *_SIDING_COLUMNS,
        Column("has_siding", "Has siding", "flag"),
        Column("role", "Type, Kind, Location type, Station type"),
    ],
    required=["id", "position"],
    main=True,
)

_ENDS = [Column("from", "From, From location, From station"), Column("to", "To, To location, To station")]
DOUBLE_TRACK = Layout("double track, double tracks", _ENDS, required=["from", "to"])
CLOSURES = Layout(
    "closures, possessions, maintenance",
    [*_ENDS, Column("start", "Start, Start time, Closes", "time"), Column("end", "End, End time, Reopens", "time")],
    required=["from", "to", "start", "end"],
)
SPEED_ZONES = Layout(
    "speed zones, speeds, speed limits",
    [
        Column("start", "Start, From, Start MP, From MP, Start milepost, From milepost, Start km, From km", POSITION),
        Column("end", "End, To, End MP, To MP, End milepost, To milepost, End km, To km", POSITION),
        Column("speed", "Speed, Speed limit, Max speed, Limit, mph, km/h", SPEED),
        Column("train_type", "Train type, Type", always=True),
        Column("direction", "Direction", choices=("increasing", "decreasing"), always=True),
    ],
    required=["start", "end", "speed"],
)
CORRIDOR_SETTINGS = Layout(
    "corridor settings, settings, rules",
    [
        *SETTINGS,
        Column("rules.headway_min", "Headway", MINUTES, always=True),
        Column("rules.turnout_time_min", "Turnout time", MINUTES, always=True),
        Column("rules.hold_on_main", "Hold on main", "flag", always=True),
        Column("rules.following", "Following", choices=("headway", "absolute-block"), always=True),
        Column("rules.pacing", "Pacing", "flag", always=True),
    ],
    required=[],
)
CORRIDOR = [LOCATIONS, DOUBLE_TRACK, SPEED_ZONES, CLOSURES, CORRIDOR_SETTINGS]
