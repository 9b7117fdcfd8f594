"""Spreadsheets to fill in. Together the first two make a small study."""

from typing import Any, Literal

from meetpass.formats.documents.line.layout import LOCATIONS
from meetpass.formats.documents.trains.layout import TRAINS, TYPES
from meetpass.formats.documents.writer import Format, corridor_file, location_rows, table_of, traffic_file
from meetpass.formats.export.files import csv_bytes, workbook_bytes
from meetpass.formats.export.tables import Table
from meetpass.railway.units import Units

Template = Literal["corridor", "traffic", "timetable", "observations"]


def template_file(name: Template, extension: Format, units: Units) -> bytes:
    """A workbook has every table, to show what there is. A CSV file is one plain table."""
    if name in ("observations", "timetable"):
        table = Table(_observations() if name == "observations" else _grid(units))
        return workbook_bytes({name: table}) if extension == "xlsx" else csv_bytes(table)
    if extension == "xlsx":
        write, document = (corridor_file, _corridor) if name == "corridor" else (traffic_file, _traffic)
        return write(document(units), extension, empty_tables=True)
    if name == "corridor":
        return csv_bytes(table_of(LOCATIONS, location_rows(_corridor(units)), units))
    traffic = _traffic(units)
    types = {kind["id"]: kind for kind in traffic["train_types"]}
    return csv_bytes(
        table_of(TRAINS, [train | {"of_type": types[train["type"]]} for train in traffic["trains"]], units)
    )


def _corridor(units: Units) -> dict[str, Any]:
    positions, length = ([0, 18.5, 41, 60], 8000) if units == "imperial" else ([0, 29.5, 66, 96], 2400)
    tracks: list[dict[str, Any]] = [{"yard": True}, *[{"sidings": [{"length": length}]}] * 2, {"yard": True}]
    names = ["West Yard", "Alder", "Birch", "East Yard"]
    return {
        "units": units,
        "locations": [{"id": n, "position": p, **t} for n, p, t in zip(names, positions, tracks, strict=True)],
    }


def _traffic(units: Units) -> dict[str, Any]:
    figures = [(70, 600), (45, 6500)] if units == "imperial" else [(110, 180), (70, 2000)]
    types = [
        {"id": name, "max_speed": speed, "length": length, "delay_cost_per_hour": cost, "stop_loss_min": loss}
        for (name, cost, loss), (speed, length) in zip(
            [("passenger", 3000, 2), ("freight", 900, 4)], figures, strict=True
        )
    ]
    east, west = ({"origin": a, "destination": b} for a, b in [("West Yard", "East Yard"), ("East Yard", "West Yard")])
    trains = [
        {"id": "P1", "type": "passenger", **east, "earliest_departure": "06:05", "latest_departure": "06:35"},
        {"id": "F2", "type": "freight", **west, "earliest_departure": "05:50"},
        {"id": "F3", "type": "freight", **east, "earliest_departure": "17:30"},
        {"id": "P4", "type": "passenger", **west, "earliest_departure": "18:05", "latest_departure": "18:35"},
    ]
    return {"units": units, "train_types": types, "trains": trains}


def _grid(units: Units) -> list[dict[str, Any]]:
    """Two trains that meet at Birch. It imports as a timetable, and as traffic."""
    passenger, freight = _traffic(units)["train_types"]
    columns = [TYPES.column(field) for field in ("max_speed", "length", "delay_cost_per_hour")]
    rows: list[list[Any]] = [
        ["Type", None, passenger["id"], freight["id"]],
        ["Days", None, "Daily", "Daily"],
        *([column.header(units), None, passenger[column.field], freight[column.field]] for column in columns),
        ["West Yard", "arr", None, "07:52"],
        ["West Yard", "dep", "06:05", None],
        ["Alder", "pass", "06:22", "07:26"],
        ["Birch", "arr", None, "06:36"],
        ["Birch", "pass", "06:43", None],
        ["Birch", "dep", None, "06:54"],
        ["Birch", "track", None, "siding-1"],
        ["East Yard", "arr", "07:01", None],
        ["East Yard", "dep", None, "06:09"],
    ]
    return [dict(zip(["Train", "Arr/dep", "P1", "F2"], row, strict=True)) for row in rows]


def _observations() -> list[dict[str, Any]]:
    """Made-up figures, which only show the shape."""
    delays = {"as built": [9.5, 17.2, 28.4, 41.9, 60.3], "extra sidings": [7.1, 11.8, 18.9, 27.2, 38.6]}
    return [
        {"Trains per day": 8 + 4 * n, "Alternative": alternative, "Delay": delay}
        for alternative, listed in delays.items()
        for n, delay in enumerate(listed)
    ]
