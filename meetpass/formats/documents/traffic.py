"""Traffic from a spreadsheet: a list of trains or patterns, or a timetable."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from math import ceil

from meetpass.formats.documents.grid.find import as_plain_tables
from meetpass.formats.documents.trains import layout as tables
from meetpass.formats.documents.trains.days import Day, count_days, pass_midnight, pick_days
from meetpass.formats.documents.trains.placing import Places, place_trains
from meetpass.formats.documents.trains.runs import as_train, read_runs
from meetpass.formats.documents.trains.speeds import keep_speed_zones, zoned_types
from meetpass.formats.documents.trains.stops import add_arrival_window, add_stops, add_turnarounds
from meetpass.formats.documents.trains.types import Types
from meetpass.formats.sheets.reader import Form, Reader
from meetpass.formats.sheets.source import NO_HINTS, Hints, Imported
from meetpass.formats.sheets.tables.records import Record
from meetpass.railway.consistency import traffic_problems
from meetpass.railway.corridor import Corridor
from meetpass.railway.running import route
from meetpass.railway.traffic import Traffic
from meetpass.railway.units import Units, convert_speed

_BESIDE_RUNS = [tables.TYPES, tables.TRACTIVE_EFFORT, tables.TRAFFIC_SETTINGS]
_TIMETABLES = [
    Form([tables.CALLS_OF_TRAFFIC, *_BESIDE_RUNS]),
    Form([tables.GRID_OF_TRAFFIC, *_BESIDE_RUNS], as_plain_tables),
]
TRAFFIC_FORMS = [
    Form([tables.TRAINS, *tables.BESIDE_TRAINS]),
    *_TIMETABLES,
    Form([tables.TRAINS_UNDER_HEADINGS, *tables.BESIDE_TRAINS]),
]
# For a timetable that says nothing of its trains: a passenger train.
_USUAL: dict[Units, dict[str, float]] = {
    "imperial": {"max_speed": 100.0, "length": 650.0},
    "metric": {"max_speed": 160.0, "length": 200.0},
}
_FASTEST = 350


def import_traffic(
    data: bytes,
    units: Units | None = None,
    hints: Hints = NO_HINTS,
    *,
    corridor: Corridor | None = None,
    day: Day | None = None,
    directions: Sequence[str] = (),
    train_length: float | None = None,
) -> Imported:
    """`train_length` serves for trains that the file gives none. Each of `directions` is as `EB=East Yard`."""
    reader = Reader(data, TRAFFIC_FORMS, units, hints, corridor.units if corridor else None)
    places = Places(corridor) if corridor else None
    types, patterns = Types(reader, zoned_types(corridor) if corridor else []), reader.records(tables.PATTERNS)
    if is_timetable := reader.form in _TIMETABLES:
        trains = [as_train(run) for run in read_runs(reader, places, complete=True)]
        if not places:
            reader.notes.append("The running times fit a line of just these stations. For another, set corridor to it.")
    else:
        trains = reader.records(reader.form.layouts[0])
        add_stops(trains, patterns, reader, places)
    add_turnarounds(trains, reader.notes)
    place_trains(trains, patterns, reader, places, directions)
    for train in trains:
        add_arrival_window(train)
    trains = pick_days(trains, day, reader)
    reader.problems += count_days(trains, reader.notes)
    if not reader.as_written:
        reader.problems += [problem for train in trains for problem in pass_midnight(train, reader.notes)]
    defaults = _defaults(trains, reader, places) if is_timetable else {}
    types.gather([*trains, *patterns], defaults | ({"length": train_length} if train_length else {}), is_timetable)
    types.note_unpriced(trains)
    if places and not reader.problems:
        keep_speed_zones(trains, types, places, reader)
    if not trains and not patterns:
        reader.notes.append("The file lists no trains and no patterns.")
    parts = {"train_types": types.rows, "trains": trains, "patterns": patterns}
    return reader.finish(Traffic, parts, partial(traffic_problems, corridor, field="") if corridor else None)


def _defaults(trains: list[Record], reader: Reader, places: Places | None) -> dict[str, float]:
    """A timetable seldom says how long or fast its trains are."""
    defaults = dict(_USUAL[reader.units])
    if places and not reader.problems:
        fastest = max((speed for train in trains for speed in _section_speeds(train, places)), default=0)
        fastest = convert_speed(fastest, places.corridor.units, reader.units)
        defaults["max_speed"] = min(ceil(fastest / 5) * 5, _FASTEST) or defaults["max_speed"]
    return defaults


def _section_speeds(train: Record, places: Places) -> Iterator[float]:
    path = route(places.index, train["origin"], train["destination"])
    positions = (places.corridor.locations[n].position for n in path)
    for (start, end), time in zip(pairwise(positions), train["running_times_s"], strict=True):
        yield abs(end - start) / time * 3600 if time else 0
