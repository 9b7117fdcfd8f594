"""An uploaded file as sheets, whatever its name says it is."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from meetpass.formats.sheets.delimited import read_delimited
from meetpass.formats.sheets.readings import TableReading
from meetpass.formats.sheets.sheet import MAX_BYTES, Sheet, refuse_file
from meetpass.formats.sheets.text import decode
from meetpass.formats.sheets.workbook import read_workbook
from meetpass.problems import BadInput, Problem, unknown

Decimal = Literal["point", "comma"]
DateOrder = Literal["day-first", "month-first"]
_MAX_PROBLEMS = 200


@dataclass(frozen=True)
class Hints:
    """The user's answers to what a file may leave open."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: Decimal | None = None
    columns: Sequence[str] = ()
    """Each is `HEADER=NAME:UNIT`."""
    tables: Sequence[str] = ()
    """Each is `SHEET=TABLE`."""
    car_length: float | None = None
    """In the document's units."""
    dates: DateOrder | None = None


NO_HINTS = Hints()


@dataclass(frozen=True)
class Imported:
    document: dict[str, Any]
    notes: list[str]
    """What was converted, assumed or left out."""
    tables: list[TableReading] = field(default_factory=list, compare=False)


def read_sheets(data: bytes, hints: Hints, notes: list[str], most_rows: int) -> list[Sheet]:
    if len(data) > MAX_BYTES:
        refuse_file(f"It is larger than {MAX_BYTES // 2**20} MB, which is the limit.", "Remove what is not needed.")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        refuse_file("It is an old Excel file (.xls), or has a password.", "Save it as .xlsx or CSV, with no password.")
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        sheets = read_workbook(data, notes)
    else:
        sheets = [read_delimited(decode(data, hints.encoding, notes), most_rows)]
    if not (sheets := [sheet for sheet in sheets if sheet.lines]):
        refuse_file("It is empty.", "Give a table with a row of column names.")
    names = [sheet.name for sheet in sheets if sheet.name]
    if hints.sheet is not None and hints.sheet not in names:
        raise BadInput(unknown("sheet", "sheet", hints.sheet[:40], names))
    return sheets


def refuse_all(problems: list[Problem]) -> None:
    """Raise every problem at once, up to a number that anyone would read."""
    problems = list(dict.fromkeys(problems))
    if len(problems) > _MAX_PROBLEMS:
        problems[_MAX_PROBLEMS:] = [Problem("file", "There are more problems than these.", "Correct these first.")]
    if problems:
        raise BadInput(*problems)


def too_many(problems: list[Problem]) -> bool:
    return len(problems) > _MAX_PROBLEMS
