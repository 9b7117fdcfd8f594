"""Excel workbooks (.xlsx)."""

import io
import re
import warnings
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from meetpass.formats.sheets.archive import open_archive
from meetpass.formats.sheets.measures import is_unit
from meetpass.formats.sheets.sheet import MAX_CELLS, Broken, Formatted, Line, Sheet, line, refuse_file
from meetpass.problems import BadInput

_MAX_UNPACKED = 64 * 2**20
_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):\1(\d{1,7})"')
_FORMULA = re.compile(rb"<(\w+:)?f[ >]")
_IN_TWO_PARTS = re.compile(r'[#0]+"?(?P<between>\+|(?<=")m ?)"?(?P<digits>00+)(?:"(?P<after> ?ch)")?')
_UNCALCULATED = Broken("It is a formula that was saved without its value")


def read_workbook(data: bytes, notes: list[str]) -> list[Sheet]:
    with open_archive(data, _MAX_UNPACKED) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            refuse_file("It is a zip file, but not an Excel workbook.", "Save it as .xlsx or as CSV.")
        try:
            _refuse_crowded(archive)
            with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not read
                return list(_sheets(data, archive, notes))
        except BadInput:
            raise
        except Exception:  # openpyxl lets through whatever its parsers raise
            refuse_file("The workbook is damaged.", "Open it in Excel, and save it again as .xlsx or as CSV.")


def _refuse_crowded(archive: Any) -> None:
    """Counting tags takes a moment, where parsing millions of them takes a minute."""
    parts = (archive.read(name) for name in archive.namelist() if name.endswith(".xml"))
    if sum(xml.count(b"<") - xml.count(b"</") for xml in parts) > MAX_CELLS:
        refuse_file("It has too many cells to read as a workbook.", "Remove what is not needed, or save it as CSV.")


def _sheets(data: bytes, archive: Any, notes: list[str]) -> Iterator[Sheet]:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    formulas, room = None, MAX_CELLS
    for sheet in book.worksheets:
        if sheet.sheet_state != "visible":
            notes.append(f"Sheet '{sheet.title}' is hidden, and was not read.")
            continue
        xml = archive.read(sheet._worksheet_path)
        sources = [sheet]
        if _FORMULA.search(xml):
            formulas = formulas or load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
            sources.append(formulas[sheet.title])
        for source in sources:
            source.reset_dimensions()  # some programs declare too few rows, and others a million
        lines = []
        for number, rows in enumerate(zip(*(source.iter_rows() for source in sources), strict=True), start=1):
            if (room := room - len(rows[0]) - 1) < 0:
                refuse_file(f"It has more than {MAX_CELLS:,} cells, which is the limit.", "Remove what is not needed.")
            if rows[0]:
                lines.append(line(number, [_value(*cells) for cells in zip(*rows, strict=True)]))
        lines = [found for found in lines if found.cells]
        _fill_merged(lines, xml)
        yield Sheet(sheet.title, lines)


def _value(cell: Any, formula: Any = None) -> Any:
    value = cell.value
    if cell.data_type == "e":
        return Broken(f"It holds the error {value}")
    if value is None:
        return _UNCALCULATED if formula and formula.data_type == "f" and cell.data_type == "n" else None
    if isinstance(value, datetime) and value.year < 1905:
        # 25:30 in an h:mm cell is stored as a day and a bit. Excel believes in 29 February 1900.
        epoch = datetime(1904, 1, 1) if value.year == 1904 else datetime(1899, 12, 31 if value.month < 3 else 30)
        return value - epoch
    if type(value) in (int, float) and cell.number_format != "General" and abs(value) < 1e300:
        return _as_shown(value, cell.number_format.split(";")[0])
    return value


def _as_shown(value: float, form: str) -> Any:
    """A format may hold what a person reads as part of the number: 0605, 420 m, 12+400, 5m 72ch."""
    form = re.sub(r"\\(.)", r'"\1"', form).replace('""', "")
    if type(value) is int and re.fullmatch("00+", form):
        return str(value).zfill(len(form))
    if type(value) is int and (parts := _IN_TWO_PARTS.fullmatch(form)):
        whole, part = divmod(value, 10 ** len(parts["digits"]))
        return f"{whole}{parts['between']}{part:0{len(parts['digits'])}d}{parts['after'] or ''}"
    unit, bare = "".join(re.findall('"([^"]*)"', form)).strip(), re.sub('"[^"]*"', "", form).strip()
    if unit and is_unit(unit):
        shown = Formatted(value / 1000 if bare.endswith(",") else value)  # a last comma shows thousands
        shown.unit = unit
        return shown
    if "E+" in bare.upper() or "%" in bare:
        shown = Formatted(value)
        shown.scientific, shown.percent = "E+" in bare.upper(), "%" in bare
        return shown
    return value


def _fill_merged(lines: list[Line], xml: bytes) -> None:
    """A cell merged down a column holds for each of its rows."""
    from openpyxl.utils import column_index_from_string

    by_number, room = {found.number: found for found in lines}, MAX_CELLS
    for letters, top, bottom in _MERGE.findall(xml):
        column, first = column_index_from_string(letters.decode()) - 1, by_number.get(int(top))
        if first is None or first.cell(column) is None:
            continue
        if (room := room - abs(int(bottom) - int(top))) < 0:
            refuse_file("It has too many merged cells.", "Unmerge them.")
        for number in range(int(top) + 1, int(bottom) + 1):
            if below := by_number.get(number):
                below.cells.extend([None] * (column + 1 - len(below.cells)))
                below.cells[column] = first.cells[column]
