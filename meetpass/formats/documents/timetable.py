"""A timetable from a spreadsheet, to check against the rules or to start a study from."""

import re

from pydantic import Field

from meetpass.documents import Document
from meetpass.formats.sheets.cells import plain
from meetpass.formats.sheets.layout import Column, Layout
from meetpass.formats.sheets.reader import Reader
from meetpass.formats.sheets.records import Record
from meetpass.formats.sheets.source import NO_HINTS, Hints, Imported
from meetpass.problems import Problem
from meetpass.railway.plan import TrainPlan
from meetpass.railway.units import Units

CALLS = Layout(
    "timetable",
    [
        Column("train", "Train, Train id, Train number, Train no, Symbol"),
        Column("location", "Location, Station, Stop, Place"),
        Column("arrival", "Arrival, Arrives, Arrive, Arr, Arrival time", "time"),
        Column("departure", "Departure, Departs, Depart, Dep, Departure time", "time"),
        Column("track", "Track"),
    ],
    required=["train", "location", "arrival", "departure"],
    main=True,
    most_rows=500_000,
)
_NO_SETTINGS = Layout("timetable settings", [Column("name", "Name")], required=[])


class _Read(Document):
    units: Units
    timetable: list[TrainPlan] = Field(min_length=1)


def import_timetable(data: bytes, hints: Hints = NO_HINTS) -> Imported:
    """`{"timetable": […]}`, from one row a call, as results are exported."""
    reader = Reader(data, [CALLS, _NO_SETTINGS], "metric", hints)  # no column has a unit
    trains: dict[str, Record] = {}
    for call in reader.records(CALLS):
        if (name := call.pop("train", None)) is None:
            reader.problems += [] if "train" in call.failed else [call.empty("train")]
            continue
        if name not in trains:
            trains[name] = Record(call.block, call.row)
            trains[name].update(train=name, calls=[])
        trains[name]["calls"].append(call)
        if found := re.fullmatch(
            r"main( ?line| ?track)?|(siding|loop)[ _-]?([1-9][0-9]?)?", plain(call.get("track", ""))
        ):
            call["track"] = f"siding-{found[3] or 1}" if found[2] else "main"
        elif call.pop("track", None) is not None:
            reader.problems.append(
                Problem(call.place("track"), "It is not a track.", "Write main, siding-1, siding-2…")
            )
    imported = reader.finish(_Read, {"timetable": list(trains.values())})
    return Imported({"timetable": imported.document["timetable"]}, imported.notes)
