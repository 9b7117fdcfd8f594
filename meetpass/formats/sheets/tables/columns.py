"""Settle which of a table's columns gives each field."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from typing import Any

from meetpass.formats.sheets.measures import is_unit, squash
from meetpass.formats.sheets.sheet import Line
from meetpass.formats.sheets.tables.blocks import Block
from meetpass.formats.sheets.tables.choices import Choices
from meetpass.formats.sheets.tables.layout import Claim, Column, Match, is_something_else
from meetpass.formats.sheets.values.weekdays import read_days
from meetpass.problems import Problem

_WEEK = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def assign_columns(block: Block, choices: Choices, notes: list[str]) -> Iterator[Problem]:
    _spell_out_week(block)
    layout, sheet, header = block.layout, block.sheet, block.header
    found = {n: choices.match(layout, sheet, header, n) for n, cell in enumerate(header.cells) if cell is not None}
    _read_unit_row(block, found)
    found |= _seconds(block, found)
    found = {n: named and _by_its_cells(block, n, named) for n, named in found.items()}
    taken: dict[str, int] = {}
    for n, named in sorted(found.items(), key=lambda item: item[1].claim if item[1] else len(Claim)):
        place, used = block.place(header.number, n), any(line.cell(n) is not None for line in block.lines)
        rival = taken.get(named.column.field) if named and not named.column.repeats else None
        choice = choices.column(sheet, header, n)
        if named and rival is None:
            taken[named.column.field], block.columns[n] = n, named
            if named.stray:
                units = named.column.units
                fix = f"Give it in one of: {', '.join(units.names)}." if units else "It takes none."
                yield Problem(place, f"'{named.stray}' is not a unit of this column.", fix)
        elif choice and choice.ignores:
            continue
        elif choice and not named:
            fix = f"Say what it is: one of {', '.join(column.name for column in layout.columns[:12])}, …"
            yield Problem(place, f"The {layout.name} table has no column '{choice.name or block.title(n)}'.", fix)
        elif named and rival is not None and named.claim == block.columns[rival].claim != Claim.RARE and used:
            fix = f'Remove one of them, or set column to "{sheet.address(header.number, n)}=ignore".'
            yield Problem(place, f"It gives the same thing as column '{block.title(rival)}'.", fix)
        elif used and not named and (meant := _misspelt(block, n, taken)):
            fix = f'Did you mean \'{meant}\'? Set column to "{block.title(n)}={meant}" or "{block.title(n)}=ignore".'
            yield Problem(place, "There is no such column.", fix)
        elif used:
            notes.append(f"Column '{block.title(n)}' of the {layout.name} table was not read.")


def _spell_out_week(block: Block) -> None:
    """In M T W T F S S, only its place says which day a column is."""
    initials = "".join(squash(str(cell))[0] if 0 < len(squash(str(cell))) < 3 else " " for cell in block.header.cells)
    for letters, days in (("mtwtfss", _WEEK), ("smtwtfs", _WEEK[-1:] + _WEEK[:-1]), ("mdmdfss", _WEEK)):
        if (start := initials.find(letters)) >= 0:
            cells = block.header.cells
            block.header = Line(block.header.number, [*cells[:start], *days, *cells[start + 7 :]])


def _seconds(block: Block, found: dict[int, Match | None]) -> dict[int, Match]:
    moved = {}
    for n, named in found.items():
        if named and named.column.second and named.claim is not Claim.CHOSEN:
            headers, field = named.column.second
            rivals = [other for m, other in found.items() if m != n and other and other.column is named.column]
            if squash(block.title(n)) in headers.split() and any(r.unit in (None, named.unit) for r in rivals):
                moved[n] = named._replace(column=block.layout.column(field))
    return moved


def _by_its_cells(block: Block, n: int, named: Match) -> Match | None:
    column, cells = named.column, list(block.cells(n))
    if named.stray and named.claim is Claim.RARE and named.unit_from != "chosen":
        return None
    if named.claim is Claim.CHOSEN or named.unit_from == "chosen" or not cells:
        return named
    if column.really is None:
        return named if named.claim is not Claim.RARE or _could_be(column, cells) else None
    field = column.really(cells)
    if field is None or field == column.field:
        return named if field else None
    return Match(block.layout.column(field), Claim.WEAK, name_from="cells")


def _could_be(column: Column, cells: list[Any]) -> bool:
    """A rare header may head something else: `Flexibility` over high and low."""
    if column.holds == "days":
        return any(map(read_days, cells))
    has_figures = column.measure or column.holds in ("number", "count", "time", "date")
    return not has_figures or any(re.search(r"\d", str(cell)) for cell in cells)


def _misspelt(block: Block, column: int, taken: dict[str, int]) -> str | None:
    """Ignoring `Siding lenght` would give a line with no sidings."""
    if is_something_else(block.title(column)):
        return None
    spellings = {name: found for name, found in block.layout.spellings.items() if found.claim < Claim.RARE}
    title = squash(re.split(r"[(\[]", block.title(column)[:100])[0])
    close = get_close_matches(title, spellings, n=1, cutoff=0.85)
    close = close or [name for name in spellings if len(name) > 9 and name in title]
    if not close or title in spellings or spellings[close[0]].column.field in taken:
        return None
    return spellings[close[0]].column.name


def _read_unit_row(block: Block, found: dict[int, Match | None]) -> None:
    """Units may have a row of their own, under the names."""
    if not block.lines:
        return
    below = block.lines[0]
    cells = [below.cell(n) for n, named in found.items() if named and named.column.holds not in ("text", "as is")]
    cells = [cell for cell in cells if cell is not None]
    if cells and all(isinstance(cell, str) and is_unit(cell) for cell in cells) and any(map(squash, cells)):
        del block.lines[0]
        for n, named in found.items():
            if named and named.column.measure and named.unit_from != "chosen" and squash(text := below.cell(n) or ""):
                unit = named.column.measure.find(text)
                agrees = unit and named.unit in (None, unit)
                found[n] = named._replace(unit=unit) if agrees else named._replace(stray=text)
