"""A corridor from a spreadsheet."""

from meetpass.formats.documents import corridor_layout as tables
from meetpass.formats.sheets.measures import words
from meetpass.formats.sheets.reader import Reader
from meetpass.formats.sheets.records import Record
from meetpass.formats.sheets.source import NO_HINTS, Hints, Imported
from meetpass.problems import Problem
from meetpass.railway.corridor import Corridor
from meetpass.railway.units import Units


def import_corridor(data: bytes, units: Units | None = None, hints: Hints = NO_HINTS) -> Imported:
    reader = Reader(data, tables.CORRIDOR, units, hints)
    reader.settings.nest("rules")
    parts = {
        "locations": _locations(reader),
        "double_track": reader.records(tables.DOUBLE_TRACK),
        "speed_zones": reader.records(tables.SPEED_ZONES),
        "closures": reader.records(tables.CLOSURES),
    }
    return reader.finish(Corridor, parts)


def _locations(reader: Reader) -> list[Record]:
    locations: list[Record] = []
    for row in reader.records(tables.LOCATIONS):
        role = set(words(row.pop("role", "")))
        if "yard" in role:
            row.setdefault("yard", True)
        has_siding = row.pop("has_siding", True if role & {"siding", "loop"} else None)
        if sidings := _sidings(row):
            row["sidings"] = sidings
        if has_siding and not sidings and not row.failed and not row.get("yard"):
            fix = "Give it in a column called Siding length."
            reader.problems.append(Problem(row.place("siding1.length"), "The siding has no length.", fix))
        elif has_siding is False and sidings:
            message = "It says there is no siding, but the row gives one's length."
            reader.problems.append(Problem(row.place("has_siding"), message, "Correct one of the two."))
        before = locations[-1] if locations else {}
        if sidings and "sidings" in before and all(row.get(key) == before.get(key) for key in ("id", "position")):
            before["sidings"] += sidings
            reader.notes.append(f"The location in {row.place()} repeats, so its siding was added to those above.")
        else:
            locations.append(row)
    if not any("sidings" in location for location in locations):
        reader.notes.append("No location has a siding. Sidings go in a column called Siding length.")
    return locations


def _sidings(row: Record) -> list[Record]:
    sidings = [row.split_off(f"siding{number}.") for number in range(1, tables.MAX_SIDINGS + 1)]
    # People write 0 for no siding.
    return [siding for siding in sidings if any(siding.values())]
