"""The tables that name stretches of the line: speed zones, closures and the profile."""

import re

from meetpass.formats.documents.line import layout as tables
from meetpass.formats.documents.line.survey import Survey
from meetpass.formats.sheets.cells import short_clock
from meetpass.formats.sheets.measures import SPEED, words
from meetpass.formats.sheets.reader import Reader
from meetpass.formats.sheets.tables.records import Record
from meetpass.problems import Problem
from meetpass.railway.clock import seconds
from meetpass.railway.pattern import DAY_S

_TYPES = dict.fromkeys(["psgr", "pass", "pax", "p"], "passenger") | dict.fromkeys(["frt", "f"], "freight")


def speed_zones(reader: Reader, survey: Survey) -> list[Record]:
    zones, types = [], dict[str, None]()
    for row in reader.records(tables.SPEED_ZONES):
        subdivision = row.pop("subdivision", None)
        for end in ("start", "end"):
            if end in row:
                _place(row, end, survey.positions(row[end], subdivision), reader)
        speeds = {_type_named(title): speed for title, speed in row.pop("speeds", {}).items()}
        if pair := row.pop("pair", None):
            speeds |= {"passenger": pair[0], "freight": pair[-1]}
        types |= dict.fromkeys(speeds)
        if row.failed & {"speeds", "pair"}:
            row.failed.add("speed")
        if "speed" in row or not speeds:
            zones.append(row)
        for name, speed in speeds.items():
            zones.append(zone := row.clone())
            zone.update(speed=speed, train_type=name)
    if types:
        names = " and ".join(f"'{name}'" for name in types)
        reader.notes.append(f"Some speeds hold only for trains of the types {names}. The traffic must use those names.")
    return zones


def _type_named(title: str) -> str:
    said = words(re.split(r"[(\[]", title)[0])
    name = " ".join(word for word in said if word not in ("speed", "trains", "km", "h") and not SPEED.find(word))
    return _TYPES.get(name, name or title)


def closures(reader: Reader) -> list[Record]:
    rows = reader.records(tables.CLOSURES)
    for row in rows:
        if not row.block.named:
            where, name = row.block.place(row.block.header.number), row.block.name
            how = f' If it is not, set table to "{name}=ignore".' if name else ""
            reader.notes.append(f"The table in {where} was read as closures.{how}")
        if "start" in row and "end" in row and seconds(row["end"]) < seconds(row["start"]) < DAY_S:
            row["end"] = short_clock(seconds(row["end"]) + DAY_S)
            reader.notes.append(
                f"The closure in {row.place()} runs past midnight, to {row['end']}. It is for one night."
            )
    return rows


def profile(reader: Reader, survey: Survey) -> list[Record]:
    points, last = reader.records(tables.PROFILE), None
    for point in points:
        subdivision = point.pop("subdivision", None)
        if "position" in point:
            places = survey.positions(point["position"], subdivision)
            if len(places) > 1:
                # Points are in line order, so a milepost that occurs twice means the next such place.
                places = [place for place in places if last is None or place > last][:1] or places
            _place(point, "position", places, reader)
            last = point.get("position", last)
        if point.get("curve_radius") == 0:
            del point["curve_radius"]
    return points


def _place(row: Record, field: str, places: list[float], reader: Reader) -> None:
    label = row.pop(field).label
    if len(places) == 1:
        row[field] = places[0]
        return
    row.failed.add(field)
    if places:
        message = f"The line has {len(places)} places at {label}."
        fix = "Name a location, or give both tables a column called Subdivision."
    else:
        message, fix = f"'{label}' is not a milepost or a location of the line.", "Correct it."
    reader.problems.append(Problem(row.place(field), message, fix))
