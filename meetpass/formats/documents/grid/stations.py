"""The columns at a grid's side, which say what each row is."""

import re
from collections.abc import Collection
from typing import Any, NamedTuple

from meetpass.formats.documents.grid.cells import event_in, name_and_event
from meetpass.formats.sheets.cells import is_number
from meetpass.formats.sheets.measures import squash
from meetpass.formats.sheets.sheet import Line


class StationRow(NamedTuple):
    line: Line
    station: str
    position: Any
    event: str | None


def station_rows(body: list[Line], trains: Collection[int], named: dict[str, int]) -> list[StationRow]:
    """`named` gives the columns that have a header. A row with no station is a further row of the one above."""
    side = [n for n in range(max(len(row.cells) for row in body)) if n not in trains and n != named.get("position")]
    filled = {n: [row.cell(n) for row in body if row.cell(n) is not None] for n in side}

    def names_in(n: int) -> tuple[int, int]:
        texts = {cell for cell in filled[n] if isinstance(cell, str) and re.search(r"[^\W\d]", cell)}
        return sum(not event_in(text) for text in texts), -n

    names = named.get("location", max(side, key=names_in, default=None))
    if names is None:
        return []
    events = [n for n in side if n != names and 2 * sum(bool(event_in(cell)) for cell in filled[n]) > len(filled[n])]
    rows, station = [], None
    for row in body:
        cell = row.cell(names)
        name = "" if cell is None else f"{cell:g}" if is_number(cell) else str(cell).strip()
        event = next(filter(None, (event_in(row.cell(n)) for n in events)), None)
        if event is None and station and len(name) > 1 and event_in(name):
            name, event = "", event_in(name)
        elif event is None:
            name, event = name_and_event(name)
        if squash(name) or (name not in ("", '"') and event):  # not a ditto mark
            station = name
        if station and event != "platform":
            rows.append(StationRow(row, station, row.cell(named["position"]) if "position" in named else None, event))
    return rows
