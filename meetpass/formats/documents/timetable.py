"""A timetable from a spreadsheet, to check against the rules or to start a study from."""

from collections import defaultdict
from dataclasses import replace

from pydantic import Field

from meetpass.documents import Document
from meetpass.formats.documents.grid.find import as_plain_tables
from meetpass.formats.documents.trains import layout as tables
from meetpass.formats.documents.trains.days import Day, count_days, pick_days
from meetpass.formats.documents.trains.placing import Places
from meetpass.formats.documents.trains.runs import read_runs
from meetpass.formats.sheets.reader import Form, Reader
from meetpass.formats.sheets.source import NO_HINTS, Hints, Imported
from meetpass.formats.sheets.tables.layout import Column, Layout
from meetpass.formats.sheets.tables.records import Record
from meetpass.formats.sheets.values.positions import label_of
from meetpass.problems import Problem
from meetpass.railway.clock import seconds
from meetpass.railway.corridor import Corridor
from meetpass.railway.plan import Call, TrainPlan, track_name
from meetpass.railway.units import Units

_NO_SETTINGS = Layout("timetable settings", [Column("name", "Name")], required=[])
# A grid that serves as traffic too may have these below it.
_OF_TRAFFIC = [tables.TYPES, tables.TRACTIVE_EFFORT]
TIMETABLE_FORMS = [Form([tables.CALLS, _NO_SETTINGS]), Form([tables.GRID, *_OF_TRAFFIC, _NO_SETTINGS], as_plain_tables)]


class _Read(Document):
    units: Units
    timetable: list[TrainPlan] = Field(min_length=1)


def import_timetable(
    data: bytes, hints: Hints = NO_HINTS, *, corridor: Corridor | None = None, day: Day | None = None
) -> Imported:
    """`{"timetable": […]}`, from one row a call or from a grid of stations by trains."""
    reader = Reader(data, TIMETABLE_FORMS, "metric", hints)  # no column has a unit
    runs = read_runs(reader, Places(corridor) if corridor else None, complete=False)
    runs = pick_days(runs, day, reader)
    reader.problems += count_days(runs, reader.notes)
    if corridor and not reader.problems and not any("track" in call for run in runs for call in run["calls"]):
        _choose_tracks(runs, corridor, reader.notes)
    seen = set()
    for run in runs:
        if run["id"] in seen:
            reader.problems.append(
                Problem(run.place(), f"'{run['id']}' is given twice.", "Give each train its own name.")
            )
        seen.add(run["id"])
    plans = [run.part(train=run["id"], calls=list(map(_as_call, run["calls"]))) for run in runs]
    imported = reader.finish(_Read, {"timetable": plans})
    return replace(imported, document={"timetable": imported.document["timetable"]})


def _as_call(call: Record) -> Record:
    kept = call.clone()
    for field in call.keys() - Call.model_fields.keys():
        del kept[field]
    if "milepost" in kept:
        kept["milepost"] = label_of(kept["milepost"])
    return kept


def _choose_tracks(runs: list[Record], corridor: Corridor, notes: list[str]) -> None:
    """Of trains that are at a station together, those that stand longer take its sidings, the longest first."""
    stays = defaultdict(list)
    for run in runs:
        for call in run["calls"][1:-1]:
            stays[call["location"]].append((seconds(call["arrival"]), seconds(call["departure"]), call))
    doubled = {n + end for n in corridor.double_sections() for end in (0, 1)}
    for place, location in enumerate(corridor.locations):
        if location.yard or place in doubled or not location.sidings:
            continue
        sidings = sorted(range(1, len(location.sidings) + 1), key=lambda n: -location.sidings[n - 1].length)
        taken: dict[int, list[tuple[int, int]]] = {track: [] for track in (0, *sidings)}
        for arrival, departure, call in sorted(stays[location.id], key=lambda stay: stay[1] - stay[0]):
            free = (track for track, uses in taken.items() if all(departure < a or d < arrival for a, d in uses))
            taken[track := next(free, 0)].append((arrival, departure))
            if track:
                call["track"] = track_name(track)
                notes.append(
                    "The file names no tracks, so where trains meet, the one that stands longer took a siding."
                )
