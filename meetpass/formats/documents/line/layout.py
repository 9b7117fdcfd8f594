"""The tables of a corridor."""

from typing import Any

from meetpass.formats.sheets.cells import is_flag
from meetpass.formats.sheets.measures import LENGTH, MINUTES, POSITION, SPEED, TRAIN_LENGTH
from meetpass.formats.sheets.reader import SETTINGS
from meetpass.formats.sheets.tables.layout import Column, Layout
from meetpass.formats.sheets.values.lengths import is_yard
from meetpass.formats.sheets.values.numbers import unit_beside
from meetpass.formats.sheets.values.positions import label_of
from meetpass.railway.mileposts import read_milepost

MAX_SIDINGS = 16
_OTHER_SIDINGS = (
    "Length of siding, Length of sidings, Length of loop, Length siding, Length loop, Siding lengths, Sdg, Sdg length, "
    "Capacity of siding, Capacity of sidings, Car capacity, Car capacity of siding, Car capacity of sidings, "
    "Siding car capacity, Clear length, Usable length, Useful length, Standing room, Passing track, "
    "Passing track length, Nutzlänge, Nutzlaenge, Kreuzungsgleis, Überholgleis, Longueur utile, Évitement, "
    "Voie d'évitement, Longueur d'évitement, Longitud útil, Apartadero, Lunghezza utile, Kryssingsspor, Mötesspår"
)


def _lengths_or_flags(cells: list[Any]) -> str:
    return "has_siding" if all(map(is_flag, cells)) and not all(map(is_yard, cells)) else "siding1.length"


def _siding_columns(number: int) -> list[Column]:
    nouns = ["Siding", "Loop", "Passing siding", "Passing loop", "Crossing loop"]
    sidings = [f"{noun} {number}" for noun in nouns]
    if first := number == 1:
        sidings = [*nouns, *sidings]

    def names(*what: str) -> str:
        after = [f"{noun} {word} {number}" for noun in nouns for word in what]
        return ", ".join([*(f"{siding} {word}" for siding in sidings for word in what), *after])

    bare = ", ".join([f"{siding}?" for siding in sidings] + ["Sidings?", "Length of siding"] * first)
    return [
        Column(
            f"siding{number}.length",
            f"{names('length', 'len', 'capacity')}, {bare}",
            TRAIN_LENGTH,
            also=_OTHER_SIDINGS * first,
            always=first,
            really=_lengths_or_flags if first else None,
        ),
        Column(f"siding{number}.speed_limit", names("speed limit", "speed"), SPEED, always=first),
    ]


def _aid(field: str, names: str, also: str = "") -> Column:
    """A column that helps to place locations, and is passed over if it holds something else."""

    def really(cells: list[Any]) -> str | None:
        figures = sum(unit_beside(cell) is not None or bool(read_milepost(label_of(cell))) for cell in cells)
        return field if figures * 2 > len(cells) else None

    return Column(field, names, POSITION, also=also, minor=True, dispensable=True, really=really)


def _distances(*endings: str) -> str:
    return ", ".join(f"{noun} {ending}" for noun in ("Miles", "km", "Distance", "Dist") for ending in endings)


def _switches(*sides: str) -> str:
    return ", ".join(f"{side} {noun}*" for side in sides for noun in ("switch", "siding switch", "points", "turnout"))


def _yards_or_flags(cells: list[Any]) -> str:
    return "yard" if all(map(is_flag, cells)) else "yards"


_SUBDIVISION = Column("subdivision", "Subdivision, Sub, ELR", "as is", minor=True)
LOCATIONS = Layout(
    "locations, stations",
    [
        Column(
            "id",
            "Location, Station, Station name, Location name, Place, Stop name, Stop?, Name?, Id?, Point?",
            also="Stations, Locations, Station names, Timing point, Control point, Betriebsstelle, Bahnhof, Gare, "
            "Établissement, Estación, Stazione, Stasjon, Stacja",
        ),
        Column(
            "position",
            "Position, Milepost, MP, km, Mile, Miles, Mileage, Kilometre, Kilometer, Kilometres, Kilometers, "
            "Km post, Kilometre post, Kilometer post, Milepoint, Mile marker, Chainage",
            POSITION,
            also="Mileposts, Milepost location, MP location, Miles and chains, Miles chains, M Ch, M, KP, PK, "
            "Point kilométrique, Streckenkilometer, Strecken-km, Bahn-km, Kilometrierung, Progressiva",
            second=("miles km kilometres kilometers", "distance"),
        ),
        Column("milepost", "Milepost label", minor=True),
        Column("yard", "Yard, Is yard, Has yard", "flag", always=True),
        *(column for number in range(1, MAX_SIDINGS + 1) for column in _siding_columns(number)),
        Column("has_siding", "Has siding", "flag"),
        Column("role", "Type, Kind, Location type, Station type"),
        Column("length", "Length", TRAIN_LENGTH, minor=True),
        Column("chains", "Chains, Chain, Ch, Chs", "number", minor=True),
        Column("yards", "Yards, Yds", "number", minor=True, really=_yards_or_flags),
        _aid(
            "distance",
            "Distance, Route miles, Route km, Cumulative, Cumulative miles, Cumulative km, Cumulative distance",
            f"{_distances('from*')}, Total miles, Total km, Actual miles, Running miles, Continuous miles, Dist",
        ),
        _aid("to_next", "Distance to next", _distances("to next*")),
        _aid("from_last", "Distance from previous", _distances("from previous*", "from prev*", "from last*")),
        _aid("switch1", "First switch", f"{_switches('West', 'South')}, Siding start*, Loop start*, Siding from*"),
        _aid("switch2", "Second switch", f"{_switches('East', 'North')}, Siding end*, Loop end*, Siding to*"),
        _SUBDIVISION,
    ],
    required=["id", "position|distance|to_next|from_last|switch1"],
    main=True,
    heading=r"\b(sub|subdivision|division|district|line|(east|west|north|south)(ward|bound))\b",
)

_ENDS = [
    Column("from", "From, From location, From station", also="Von, De"),
    Column("to", "To, To location, To station", also="Bis, Nach, À"),
]
DOUBLE_TRACK = Layout(
    "double track, double tracks",
    _ENDS,
    required=["from", "to"],
    called=r"(existing |current )?"
    r"(double( main)?( ?track(s|ed)?| line| voie)?|(two|2) ?(main tracks?|mains|mt)|dt|zweigleisig)"
    r"( (sections?|segments?|stretches|territory|limits|list))?",
    needs_name=True,
)
CLOSURES = Layout(
    "closures, possessions, maintenance",
    [*_ENDS, Column("start", "Start, Start time, Closes", "time"), Column("end", "End, End time, Reopens", "time")],
    required=["from", "to", "start", "end"],
    called=r"(night(ly)? |track |line |planned )?(closure|possession|blockade|(maintenance|work) window)s?",
)


def _zone_end(*words: str) -> str:
    return ", ".join(f"{word} {noun}" for word in words for noun in ("position", "mile", "mileage", "PK", "mile post"))


SPEED_ZONES = Layout(
    "speed zones, speeds, speed limits",
    [
        Column(
            "start",
            "Start, From, Start MP, From MP, Start milepost, From milepost, Start km, From km",
            POSITION,
            also=f"{_zone_end('Start', 'From', 'Begin')}, Begin, Begin MP, MP from, km from, Von km, Von",
        ),
        Column(
            "end",
            "End, To, End MP, To MP, End milepost, To milepost, End km, To km",
            POSITION,
            also=f"{_zone_end('End', 'To')}, MP to, km to, Bis km, Bis",
        ),
        Column(
            "speed", "Speed, Speed limit, Max speed, Limit, mph, km/h", SPEED, also="Vmax, Geschwindigkeit, Vitesse"
        ),
        Column("train_type", "Train type, Type", always=True),
        Column("direction", "Direction", choices=("increasing", "decreasing"), always=True),
        Column(
            "speeds",
            "Speed of a type",
            SPEED,
            also=", ".join(
                f"{kind}, {kind} speed, {kind} trains, Speed {kind}"
                for kind in ("Passenger", "Psgr", "Pass", "Pax", "P", "Freight", "Frt", "F", "Intermodal")
            ),
            minor=True,
            repeats=True,
        ),
        Column("pair", "Passenger/freight, Psgr/Frt, P/F", SPEED, many=True, minor=True),
        _SUBDIVISION,
    ],
    required=["start", "end", "speed|speeds|pair"],
    called=r"(permanent |line |track |max |maximum )?speeds?( (restriction|limit|table)s?)?|psrs?",
)
PROFILE = Layout(
    "profile",
    [
        Column("position", "Position, Milepost, MP, km, Mile, Miles, Mileage, Chainage, Distance", POSITION),
        Column("elevation", "Elevation, Altitude, Elev", LENGTH, also="Height, Höhe"),
        Column("curve_radius", "Curve radius, Radius", LENGTH, always=True),
        _SUBDIVISION,
    ],
    required=["position", "elevation"],
    most_rows=50_000,
    called=r"(track |vertical |grade |gradient )?profile|elevations?",
    insists=False,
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
CORRIDOR = [LOCATIONS, DOUBLE_TRACK, SPEED_ZONES, CLOSURES, PROFILE, CORRIDOR_SETTINGS]
