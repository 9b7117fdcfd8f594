"""Values that are typed or pasted into a form, read as a file's columns are."""

import re
from typing import Annotated, Any, Literal

from pydantic import Field

from meetpass.documents import Document, Output
from meetpass.formats.sheets import cells, measures
from meetpass.formats.sheets.sheet import Line, Sheet
from meetpass.formats.sheets.tables.blocks import Block
from meetpass.formats.sheets.tables.layout import Claim, Column, Layout, Match
from meetpass.formats.sheets.values.column import ColumnReader, Conventions, listed
from meetpass.formats.sheets.values.figures import column_reader
from meetpass.formats.sheets.values.numbers import Notation
from meetpass.formats.sheets.values.positions import Mark
from meetpass.problems import BadInput
from meetpass.railway.units import Units

Holds = Literal[
    "number", "count", "flag", "time", "percent", "share", "money", "hourly cost", "minutes", "seconds", "position",
    "milepost", "length", "sidings", "speed", "weight", "power", "mass", "force", "braking",
]  # fmt: skip
_IN_A_FILE: dict[Holds, Any] = {
    "percent": "number",
    "share": "number",
    "money": measures.MONEY,
    "hourly cost": measures.HOURLY_COST,
    "minutes": measures.MINUTES,
    "seconds": measures.SECONDS,
    "position": measures.POSITION,
    "milepost": measures.POSITION,
    "length": measures.LENGTH,
    "sidings": measures.TRAIN_LENGTH,
    "speed": measures.SPEED,
    "weight": measures.WEIGHT,
    "power": measures.POWER,
    "mass": measures.MASS,
    "force": measures.FORCE,
    "braking": measures.BRAKING,
}
# A file's doubts are settled by a switch, which a typed value does not have.
_SWITCH = re.compile(r"\bset (column|decimal|dates|car_length)", re.IGNORECASE)
_PLAINLY = {"time": "Write it as 06:30.", "minutes": "Write 30 min or 30 s.", "seconds": "Write 30 min or 30 s."}
_NO_MARKS = "Write it with no thousands mark, as in 1200 or 1.2."
_MAY_BE_THOUSANDS = re.compile(r"[$€£]? ?[1-9]\d{0,2}\.\d\d0( ?(ft|m|€))?")


class TypedColumn(Document):
    holds: Holds
    """`milepost` is a location's own position, and `sidings` its siding lengths. A `share` of 7% is 0.07."""
    units: Units = "imperial"
    """Of the values, and of cells that name no unit."""
    many: bool = False
    """Each cell lists several values."""
    cells: list[Annotated[str, Field(max_length=10_000)]] = Field(max_length=50_000)


class TypedValue(Output):
    value: Any = None
    """As a document holds it. Null if the cell says that there is none, or cannot be read."""
    problem: str | None = None


def read_typed(columns: list[TypedColumn]) -> list[list[TypedValue]]:
    """The columns are of one table, so a decimal comma in one holds for all."""
    figures = (typed for typed in columns if typed.holds not in ("time", "flag"))
    notation = Notation.of((part for t in figures for cell in t.cells for part in listed(_column(t), cell)), ",", None)
    if notation.mark == ",":
        notation = Notation(",", None)
    return [_read_column(typed, notation) for typed in columns]


def _column(typed: TypedColumn) -> Column:
    return Column("value", "Value", _IN_A_FILE.get(typed.holds, typed.holds), many=typed.many)


def _read_column(typed: TypedColumn, notation: Notation) -> list[TypedValue]:
    column = _column(typed)
    layout = Layout("locations" if typed.holds == "sidings" else "values", [column], [])
    lines = [Line(n, [cell]) for n, cell in enumerate(typed.cells, start=2)]
    block = Block(layout, Sheet(None, lines, notation.separator), Line(1, [column.name]), lines)
    unit = column.measure.unit(typed.units) if column.measure else None
    block.columns[0] = Match(column, Claim.CHOSEN, unit, unit_from="chosen")
    reader = column_reader(block, 0, Conventions(notation, None, None, set(), [], typed.units, typed.units))
    return [_read_cell(typed.holds, reader, cell) for cell in typed.cells]


def _read_cell(holds: Holds, reader: ColumnReader, cell: str) -> TypedValue:
    if cells.is_nothing(cell):
        return TypedValue()
    try:
        cells.check_sound(cell)
        values = [_read_part(holds, reader, part) for part in listed(reader.column, cell)]
    except BadInput as error:
        problem = error.problems[0]
        fix = problem.fix
        if _SWITCH.search(fix):
            fix = f"Give it in {measures.LENGTH.unit(reader.file.units).name}." if "car_length" in fix else _NO_MARKS
            fix = _PLAINLY.get(holds, fix)
        return TypedValue(problem=f"{problem.message} {fix}")
    return TypedValue(value=values if reader.column.many else values[0])


def _read_part(holds: Holds, reader: ColumnReader, text: str) -> Any:
    if cells.is_nothing(text):
        return None
    if holds != "time" and reader.column.many and re.search(r"\d \d", text):
        cells.refuse_cell(f"{cells.shown(text)} could be one number or several.", "Put semicolons between values.")
    is_large = holds in ("length", "sidings", "money", "hourly cost", "count")
    if is_large and reader.file.notation.mark != "," and _MAY_BE_THOUSANDS.fullmatch(text.strip()):
        cells.refuse_cell(f"In {cells.shown(text)}, '.' could mark thousands or decimals.", _NO_MARKS)
    if holds in ("percent", "share") and text.rstrip().endswith("%"):
        percent = reader.read(text.rstrip().removesuffix("%"))
        return round(percent / 100, 12) if holds == "share" else percent
    if "%" in text:
        cells.refuse_cell(f"{cells.shown(text)} is a percentage, which this is not.", "Write only a number.")
    value = reader.read(text)
    if holds == "time" and not isinstance(value, str):
        cells.refuse_cell(f"{cells.shown(text)} has a date.", "Write a time; 25:30 is half past one on the second day.")
    if holds == "count" and not isinstance(value, int):
        cells.refuse_cell(f"{cells.shown(text)} is not a whole number.", "Round it.")
    return _place(holds, value) if isinstance(value, Mark) else value


def _place(holds: Holds, mark: Mark) -> Any:
    """Only a whole table of locations can say where an equation, or a post of another series, lies."""
    if len(mark.posts) > 1 or (holds == "position" and mark.posts[0].series):
        message = f"{cells.shown(mark.label)} is a milepost that does not say how far along the line it is."
        cells.refuse_cell(message, "Give the distance along the line, as one number.")
    position = mark.posts[0].value
    if holds == "position":
        return position
    return {"position": position} if mark.plain else {"position": position, "milepost": mark.label}
