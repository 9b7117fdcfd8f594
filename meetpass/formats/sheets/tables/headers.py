"""Which rows are headers: of one row, or of two, with a group's name over its columns."""

import re
from typing import Any, NamedTuple

from meetpass.formats.sheets.measures import POSITION, is_unit, words
from meetpass.formats.sheets.sheet import Line, Sheet
from meetpass.formats.sheets.tables.choices import Choices
from meetpass.formats.sheets.tables.layout import Layout, is_something_else, match

HEADER_WITHIN = 100


class Header(NamedTuple):
    layout: Layout
    line: Line
    rows: int = 1


def header_at(
    sheet: Sheet, lines: list[Line], layouts: list[Layout], named: list[Layout], choices: Choices
) -> Header | None:
    """The table whose header starts at the first of these lines, of which there are one or two."""

    def best(headers: list[Header]) -> tuple[Header | None, int]:
        fields = {header.layout: choices.fields(header.layout, sheet, header.line) for header in headers}

        def merit(header: Header) -> tuple[int, bool, bool]:
            return len(fields[header.layout]), not header.layout.missing(fields[header.layout]), header.layout in named

        header = max(headers, key=merit)
        layout, found = header.layout, fields[header.layout]
        wanted = [n for n, cell in enumerate(header.line.cells) if cell is not None]
        wanted = [n for n in wanted if not ((choice := choices.column(sheet, header.line, n)) and choice.ignores)]
        known = layout.main or layout in named or all(choices.match(layout, sheet, header.line, n) for n in wanted)
        return (header if found and known and not layout.missing(found) else None), len(found)

    top = lines[0]
    layouts = [layout for layout in layouts if layout.required or layout in named]
    if not layouts or not is_wordy(top):
        return None
    single, from_top = best([Header(layout, top) for layout in layouts])
    if len(lines) < 2 or not _may_be_second_row(top, lines[1]):
        return single
    double, from_both = best([Header(layout, _joined(layout, top, lines[1]), 2) for layout in layouts])
    _, from_bottom = best([Header(layout, lines[1]) for layout in layouts])
    pairs = [(top.cell(n), lines[1].cell(n)) for n in range(max(len(top.cells), len(lines[1].cells)))]
    if single:
        staggered = any(upper is not None and lower in (None, upper) for upper, lower in pairs)
        return double if double and from_both + staggered > from_top else single
    grouped = any(is_something_else(str(cell)) for cell in top.filled) or _first(top) > _first(lines[1])
    return double if grouped or from_both > from_bottom else None


def is_wordy(line: Line) -> bool:
    filled = line.filled
    return sum(map(_is_word, filled)) * 2 > len(filled)


def likeliest_header(lines: list[Line]) -> Line:
    """Of a table that we do not know."""
    return max(lines[:HEADER_WITHIN], key=lambda line: sum(map(_is_word, line.cells)))


def _is_word(cell: Any) -> bool:
    return isinstance(cell, str) and cell.lstrip()[0].isalpha()


def _first(line: Line) -> int:
    return next(n for n, cell in enumerate(line.cells) if cell is not None)


def _may_be_second_row(top: Line, line: Line) -> bool:
    own = [cell for n, cell in enumerate(line.cells) if cell not in (None, top.cell(n))]
    is_title = len(top.filled) == 1 and _first(top) <= _first(line)
    has_gaps = any(cell is not None and top.cell(n) is None for n, cell in enumerate(line.cells))
    has_figures = any(not isinstance(cell, str) or re.match(r"\s*[-−]?\d", cell) for cell in own)
    return (
        not is_title and not has_figures and (has_gaps or not all(map(is_unit, own))) and _first(top) < len(line.cells)
    )


def _joined(layout: Layout, top: Line, bottom: Line) -> Line:
    """A group's name holds for the columns after it that have none above them, as it does when cells are merged."""
    cells, group = list[Any](), None
    for n in range(max(len(top.cells), len(bottom.cells))):
        upper, lower = top.cell(n), bottom.cell(n)
        if lower in (None, upper):
            cells.append(upper)
            group = None
        else:
            group = upper if upper is not None else group
            cells.append(lower if group is None else _under(layout, str(group).strip(), lower.strip(), upper is None))
    return Line(bottom.number, cells)


def _under(layout: Layout, group: str, name: str, carried: bool) -> str:
    if (
        is_unit(name)
        and match(layout, name)
        and (whole := match(layout, group[:100]))
        and whole.column.measure is POSITION
    ):
        return name  # Miles and Chains, under Mileage
    stem, bracket, unit = name.partition("(")
    both, turned = f"{group} {name}", f"{stem.strip()} {group} {bracket}{unit}".strip()
    for title in (both, turned):
        if len(title) < 100 and (found := match(layout, title)) and not found.stray:
            return title
    stands_alone = not is_something_else(group) or (carried and len(words(stem)) > 1)
    return name if stands_alone and match(layout, name[:100]) else both
