"""A corridor from a spreadsheet."""

from meetpass.formats.documents.line import layout as tables
from meetpass.formats.documents.line import zones
from meetpass.formats.documents.line.survey import Survey
from meetpass.formats.documents.line.tracks import read_tracks
from meetpass.formats.sheets.reader import Form, Reader
from meetpass.formats.sheets.source import NO_HINTS, Hints, Imported
from meetpass.railway.corridor import Corridor
from meetpass.railway.units import Units

CORRIDOR_FORMS = [Form(tables.CORRIDOR)]


def import_corridor(data: bytes, units: Units | None = None, hints: Hints = NO_HINTS) -> Imported:
    reader = Reader(data, CORRIDOR_FORMS, units, hints)
    reader.settings.nest("rules")
    rows = reader.records(tables.LOCATIONS)
    for row in rows:
        read_tracks(row, reader)
    if not any("sidings" in row for row in rows):
        reader.notes.append('No location has a siding. If a column gives them, set column to "HEADER=Siding length".')
    survey = Survey(rows, reader)
    parts = {
        "locations": survey.locations,
        "double_track": reader.records(tables.DOUBLE_TRACK),
        "speed_zones": zones.speed_zones(reader, survey),
        "closures": zones.closures(reader),
        "profile": zones.profile(reader, survey),
    }
    return reader.finish(Corridor, parts)
