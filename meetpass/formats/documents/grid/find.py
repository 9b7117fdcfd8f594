"""Find the grids of a sheet: one, several below each other, or one whose trains are rows."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest

from meetpass.formats.documents.grid.cells import event_in, is_timed
from meetpass.formats.documents.grid.rewrite import Grid, labels
from meetpass.formats.documents.grid.sheet import GridSheet
from meetpass.formats.sheets.cells import MARKER
from meetpass.formats.sheets.sheet import MAX_COLUMNS, Line, Sheet, line
from meetpass.formats.sheets.tables.choices import Choices
from meetpass.formats.sheets.tables.headers import HEADER_WITHIN


def as_plain_tables(sheet: Sheet, choices: Choices) -> list[Sheet]:
    """The sheet's grids and then any tables marked below them; or the sheet itself, if it holds no grid."""
    end = next((n for n, row in enumerate(sheet.lines) if MARKER.fullmatch(row.only_text or "")), len(sheet.lines))
    top = replace(sheet, lines=sheet.lines[:end])
    grids = [grid.rewritten() for grid in _grids(top, choices) if grid.is_sure()] or list(_turned(top, choices))
    return [*grids, replace(sheet, lines=sheet.lines[end:])] if grids else [sheet]


def _grids(sheet: Sheet, choices: Choices) -> Iterator[Grid]:
    """Each is a head, whose rows say something of each train, and a body of stations."""
    head: list[Line] = []
    body: list[Line] = []
    untimed: list[Line] = []
    fields: dict[int, set[str]] = {}
    for row in sheet.lines:
        has_head = bool(body) or any(len(above.filled) > 1 for above in untimed)
        at_a_station = has_head and any(map(event_in, row.cells)) and any(map(is_timed, row.cells))
        is_track = "track" in map(event_in, row.cells)
        fields[row.number] = set() if at_a_station or is_track else set(labels(sheet, row, choices).values())
        has_blank_corner = not has_head and row.cell(0) is None
        if fields[row.number] or has_blank_corner or not any(map(is_timed, row.cells)):
            if body or len(untimed) < HEADER_WITHIN:
                untimed.append(row)
                continue
            return
        if body and not any(fields[above.number] & {"train", "location"} for above in untimed):
            body += untimed
        else:
            yield from [Grid(sheet, choices, head, body)] if body else []
            head, body = untimed, []
        body.append(row)
        untimed = []
    if body:
        yield Grid(sheet, choices, head + [row for row in untimed if fields[row.number]], body)


def _turned(sheet: Sheet, choices: Choices) -> Iterator[GridSheet]:
    lines = sheet.lines
    top = next(
        (n for n, row in enumerate(lines[:HEADER_WITHIN]) if "train" in labels(sheet, row, choices).values()), None
    )
    if top is None:
        return
    header = lines[top]
    rows = [header, *(row for row in lines[top:] if len(row.filled) > 1 and row.cells != header.cells)]
    if len(rows) > MAX_COLUMNS:
        return
    columns = [line(n + 1, list(cells)) for n, cells in enumerate(zip_longest(*(row.cells for row in rows)))]
    for grid in _grids(replace(sheet, lines=[column for column in columns if column.cells]), choices):
        if grid.is_sure(turned=True):
            rewritten = grid.rewritten()
            rewritten.turned = [row.number for row in rows], [str(column.cell(0) or "").strip() for column in columns]
            yield rewritten
