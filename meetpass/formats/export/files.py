"""Tables as CSV files and Excel workbooks."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from meetpass.formats.export.tables import Table, Value, result_tables

EXCEL_ROWS = 1_048_576
# Spreadsheets run a CSV cell that starts like a formula. An apostrophe keeps it text, and our reader drops it again.
FORMULA = re.compile(r"'*\s*[=+\-@]")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_tables(result: dict[str, Any], directory: Path) -> list[Path]:
    """Write each table of a result as NAME.csv, and all of them as tables.xlsx."""
    tables = result_tables(result)
    files = {f"{name}.csv": csv_bytes(table) for name, table in tables.items()}
    files["tables.xlsx"] = workbook_bytes(tables)
    directory.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (directory / name).write_bytes(content)
    return [directory / name for name in files]


def csv_bytes(table: Table) -> bytes:
    return csv_rows([table.columns, *table.cells()])


def csv_rows(rows: Iterable[Iterable[Value]]) -> bytes:
    out = io.StringIO()
    csv.writer(out).writerows([_csv_cell(value) for value in row] for row in rows)
    # Without the byte-order mark, Excel reads UTF-8 as the local code page.
    return out.getvalue().encode("utf-8-sig")


def _csv_cell(value: Value) -> Value:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    return f"'{value}" if isinstance(value, str) and FORMULA.match(value) else value


def workbook_bytes(tables: Mapping[str, Table]) -> bytes:
    """One sheet a table. A table too long for a sheet goes on in the next."""
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    for name, table in tables.items():
        columns, rows = table.columns, table.cells()
        for start in range(0, max(len(rows), 1), EXCEL_ROWS - 1):
            sheet = book.create_sheet(name[:28])  # Excel allows 31 characters, and openpyxl numbers any repeats
            sheet.freeze_panes = "A2"
            for n, column in enumerate(columns):
                widest = max(len(str(text)) for text in [column, *(row[n] for row in rows[:100])])
                sheet.column_dimensions[get_column_letter(n + 1)].width = min(widest, 60) + 2
            header = [_text_cell(sheet, column) for column in columns]
            for cell in header:
                cell.font = Font(bold=True)
            sheet.append(header)
            for row in rows[start : start + EXCEL_ROWS - 1]:
                sheet.append([_excel_cell(sheet, value) for value in row])
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def _excel_cell(sheet: Any, value: Value) -> Any:
    if isinstance(value, str):
        return _text_cell(sheet, value) if value.startswith(("=", "#")) or _NOT_IN_XML.search(value) else value
    if isinstance(value, float) and float(f"{value:.16g}") != value:
        # openpyxl writes 16 digits, and some floats need 17 to come back the same.
        cell = _text_cell(sheet, repr(value))
        cell.data_type, cell.quotePrefix = "n", False
        return cell
    return value


def _text_cell(sheet: Any, text: str) -> Any:
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", text))
    if cell.data_type != "s":  # openpyxl takes =… for a formula and #N/A for an error
        cell.data_type, cell.quotePrefix = "s", True
    return cell
