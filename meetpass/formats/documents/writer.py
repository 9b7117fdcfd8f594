"""Corridors and traffic as tables that import again unchanged."""

from collections.abc import Callable, Collection
from typing import Any, Literal

from meetpass.documents import Document
from meetpass.formats.documents.line import layout as corridor_layout
from meetpass.formats.documents.trains import layout as traffic_layout
from meetpass.formats.export.files import csv_rows, workbook_bytes
from meetpass.formats.export.tables import Table, Value, flatten
from meetpass.formats.sheets.cells import short_clock, write_text
from meetpass.formats.sheets.reader import AS_WRITTEN
from meetpass.formats.sheets.tables.layout import Column, Layout
from meetpass.railway.clock import seconds
from meetpass.railway.corridor import Corridor
from meetpass.railway.traffic import Traffic
from meetpass.railway.units import Units

Format = Literal["csv", "xlsx"]
_Rows = dict[Layout, list[dict[str, Any]]]
_TO_FILL_IN = ["milepost", *(column.field for column in traffic_layout.TYPES.columns if "dynamics." in column.field)]


def location_rows(corridor: dict[str, Any]) -> list[dict[str, Any]]:
    return [
        location | {f"siding{n}": siding for n, siding in enumerate(location.get("sidings", []), start=1)}
        for location in corridor["locations"]
    ]


def corridor_file(corridor: dict[str, Any], extension: Format, *, empty_tables: bool = False) -> bytes:
    rows = {
        corridor_layout.LOCATIONS: location_rows(corridor),
        corridor_layout.DOUBLE_TRACK: corridor.get("double_track", []),
        corridor_layout.SPEED_ZONES: corridor.get("speed_zones", []),
        corridor_layout.CLOSURES: corridor.get("closures", []),
        corridor_layout.PROFILE: corridor.get("profile", []),
    }
    return _file(corridor, rows, corridor_layout.CORRIDOR_SETTINGS, extension, empty_tables)


def traffic_file(traffic: dict[str, Any], extension: Format, *, empty_tables: bool = False) -> bytes:
    trains, types = traffic.get("trains", []), traffic["train_types"]
    patterns = [pattern | {"pattern": str(n)} for n, pattern in enumerate(traffic.get("patterns", []), start=1)]
    rows = {
        traffic_layout.TRAINS: trains,
        traffic_layout.PATTERNS: patterns,
        traffic_layout.TYPES: [_type_row(kind) for kind in types],
        traffic_layout.TRACTIVE_EFFORT: [
            point | {"type": kind["id"]}
            for kind in types
            for point in (kind.get("dynamics") or {}).get("tractive_effort", [])
        ],
        traffic_layout.STOPS: [stop | {"train": train["id"]} for train in trains for stop in train.get("stops", [])],
        traffic_layout.PATTERN_STOPS: [
            stop | {"pattern": pattern["pattern"]} for pattern in patterns for stop in pattern.get("stops", [])
        ],
    }
    return _file(traffic, rows, traffic_layout.TRAFFIC_SETTINGS, extension, empty_tables)


def _type_row(kind: dict[str, Any]) -> dict[str, Any]:
    if dynamics := kind.get("dynamics"):
        return kind | {"dynamics": dynamics | dict(zip("abc", dynamics["resistance_kn"], strict=True))}
    return kind


def table_of(layout: Layout, rows: list[dict[str, Any]], units: Units, blank: Collection[str] = ()) -> Table:
    """`blank` names fields that get a column even if no row has them."""
    rows = [flatten(row) for row in rows]
    wanted = {need.split("|")[0] for need in layout.required} | set(blank)
    wanted |= {field for row in rows for field, value in row.items() if value not in (None, [])}
    columns = {column.header(units): column for column in layout.columns if column.always or column.field in wanted}
    cells = [{header: _cell(column, row.get(column.field)) for header, column in columns.items()} for row in rows]
    return Table(cells, list(columns))


def _file(document: dict[str, Any], rows: _Rows, settings: Layout, extension: Format, empty_tables: bool) -> bytes:
    rows = rows | {settings: [document | ({"times": AS_WRITTEN} if _has_odd_times(rows) else {})]}
    # A file is known by its main table, so traffic that is only types still gets one.
    empty_tables = empty_tables or not any(listed for layout, listed in rows.items() if layout.main)
    units = document["units"]
    blank = _TO_FILL_IN if empty_tables else ()
    tables = {
        layout.name: table_of(layout, listed, units, blank) for layout, listed in rows.items() if listed or empty_tables
    }
    return workbook_bytes(tables) if extension == "xlsx" else _stacked(tables)


def _stacked(tables: dict[str, Table]) -> bytes:
    """One CSV file: the main table as any program expects it, then each other under its `[name]`."""
    lines: list[list[Value]] = []
    for name, table in tables.items():
        if lines:
            lines += [[], [f"[{name}]"]]
        lines += [list(table.columns), *table.cells()]
    return csv_rows(lines)


def _has_odd_times(rows: _Rows) -> bool:
    """Whether importing would tidy a time (06:05:00 to 06:05), or query one."""
    times = (
        time
        for layout, listed in rows.items()
        for column in layout.columns
        if column.holds == "time"
        for row in listed
        if (value := row.get(column.field))
        for time in (value if column.many else [value])
    )
    trains = rows.get(traffic_layout.TRAINS, [])
    return any(short_clock(seconds(time)) != time for time in times) or any(map(_goes_back, trains))


def _goes_back(train: dict[str, Any]) -> bool:
    """Whether it has a time before it leaves, which importing would take to be after midnight."""
    fields = ("due", "earliest_arrival", "latest_arrival", "earliest_departure")
    times = (part[field] for part in [train, *train.get("stops", [])] for field in fields if part.get(field))
    return min(map(seconds, times)) < seconds(train["earliest_departure"])


def _cell(column: Column, value: Any) -> Value:
    if value is None or value == []:
        return None
    if column.many:
        return "; ".join(str(item).removesuffix(".0") for item in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return write_text(value) if column.holds == "text" else value


DOCUMENTS: dict[str, tuple[type[Document], Callable[[dict[str, Any], Format], bytes]]] = {
    "corridor": (Corridor, corridor_file),
    "traffic": (Traffic, traffic_file),
}
