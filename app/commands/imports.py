"""`meetpass import`: spreadsheets as JSON documents."""

import json
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from app.strict_json import read_json
from meetpass.formats.documents.corridor import import_corridor
from meetpass.formats.documents.observations import import_observations
from meetpass.formats.documents.timetable import import_timetable
from meetpass.formats.documents.traffic import import_traffic
from meetpass.formats.documents.trains.days import Day
from meetpass.formats.sheets.readings import Refused, TableReading
from meetpass.formats.sheets.source import DateOrder, Decimal, Hints, Imported
from meetpass.problems import BadInput
from meetpass.railway.corridor import Corridor
from meetpass.railway.units import Units

app = typer.Typer(
    help="Turn a spreadsheet or a GTFS feed into JSON, on stdout. Notes go to stderr.", no_args_is_help=True
)

File = Annotated[Path, typer.Argument(metavar="FILE", help="A CSV file or an Excel workbook; - for stdin.")]
DocumentUnits = Annotated[
    Units | None,
    typer.Option(
        "--units",
        case_sensitive=False,
        help="Of the document, and of columns that name no unit. Not needed if the file says.",
    ),
]
Sheet = Annotated[str | None, typer.Option(help="The sheet to read, where several would do.")]
Encoding = Annotated[str | None, typer.Option(help="The code page of a file that is not UTF-8, such as cp1250.")]
Mark = Annotated[Decimal | None, typer.Option(help="The decimal mark, where a number such as 1,234 leaves it open.")]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="HEADER=NAME:UNIT",
        help="What a column is, its unit, or both: 'Längd=Siding length:m', 'Mileage=:miles.chains', 'Notes=ignore'.",
    ),
]
Tables = Annotated[
    list[str] | None,
    typer.Option("--table", metavar="SHEET=TABLE", help="What a sheet holds: 'Sheet2=double track', 'Old=ignore'."),
]
ShowColumns = Annotated[bool, typer.Option("--show-columns", help="Say on stderr how each column was read.")]
CarLength = Annotated[float | None, typer.Option(min=1, max=500, help="Feet or metres, for lengths given in cars.")]
Dates = Annotated[DateOrder | None, typer.Option(case_sensitive=False, help="Where 01/02/2030 leaves it open.")]
WhichDay = Annotated[
    Day | None, typer.Option(case_sensitive=False, help="For trains with days of operation: one day, or the week.")
]
Line = Annotated[
    Path | None,
    typer.Option("--corridor", metavar="LINE.json", help="The line, to place names, directions and passing times."),
]
# Messages name a switch as the HTTP API does: "set car_length to …".
_SWITCH = re.compile(
    r"\b([Ss]et) (units|sheet|decimal|column|table|car_length|train_length|dates|day|direction|corridor)\b"
)


@app.command()
def corridor(
    file: File,
    units: DocumentUnits = None,
    column: Columns = None,
    table: Tables = None,
    show_columns: ShowColumns = False,
    car_length: CarLength = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Mark = None,
) -> None:
    """A table of locations, one a row."""
    hints = Hints(sheet, encoding, decimal, column or (), table or (), car_length)
    print_imported(file, lambda data: import_corridor(data, units, hints), show_columns or bool(column))


@app.command()
def traffic(
    file: File,
    units: DocumentUnits = None,
    line: Line = None,
    day: WhichDay = None,
    direction: Annotated[
        list[str] | None, typer.Option(metavar="WORD=END", help="The end that a direction leads to: 'Up=Westby'.")
    ] = None,
    column: Columns = None,
    table: Tables = None,
    show_columns: ShowColumns = False,
    car_length: CarLength = None,
    train_length: Annotated[
        float | None, typer.Option(min=1, max=1e6, help="Feet or metres, for trains that the file gives no length.")
    ] = None,
    dates: Dates = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Mark = None,
) -> None:
    """A table of trains or patterns, one a row; or a timetable, such as a grid of stations by trains."""
    hints = Hints(sheet, encoding, decimal, column or (), table or (), car_length, dates)
    read = partial(
        import_traffic,
        units=units,
        hints=hints,
        corridor=_read_corridor(line),
        day=day,
        directions=direction or (),
        train_length=train_length,
    )
    print_imported(file, read, show_columns or bool(column))


@app.command()
def observations(
    file: File,
    categorical: Annotated[list[str] | None, typer.Option(help="A column of labels, even if most are numbers.")] = None,
    as_written: Annotated[bool, typer.Option("--as-written", help="Keep headings and percentages as shown.")] = False,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Mark = None,
) -> None:
    """A table of observations, for the options of a delay-fit or a capacity study."""
    hints = Hints(sheet, encoding, decimal)
    print_imported(file, lambda data: import_observations(data, categorical or [], hints, as_written=as_written))


@app.command()
def timetable(
    file: File,
    line: Line = None,
    day: WhichDay = None,
    column: Columns = None,
    table: Tables = None,
    show_columns: ShowColumns = False,
    dates: Dates = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
) -> None:
    """A table of calls or a grid of stations by trains, to check against the rules or to start a study from."""
    hints = Hints(sheet, encoding, columns=column or (), tables=table or (), dates=dates)
    read = partial(import_timetable, hints=hints, corridor=_read_corridor(line), day=day)
    print_imported(file, read, show_columns or bool(column))


def print_imported(file: Path, read: Callable[[bytes], Imported], show_columns: bool = False) -> Imported:
    with _refusing(file, show_columns):
        imported = read(sys.stdin.buffer.read() if str(file) == "-" else file.read_bytes())
    for note in imported.notes:
        typer.echo(f"note: {_with_flags(note)}", err=True)
    _show(imported.tables if show_columns else [])
    # As bytes, since a Windows console's code page would otherwise decide the encoding of a redirected file.
    typer.echo(json.dumps(imported.document, indent=2, ensure_ascii=False).encode())
    return imported


def _read_corridor(file: Path | None) -> Corridor | None:
    """From the document, or from a request that holds it."""
    if file is None:
        return None
    with _refusing(file):
        data = read_json(file.read_bytes())
        return Corridor.parse(data.get("corridor", data) if isinstance(data, dict) else data)


@contextmanager
def _refusing(file: Path, show_columns: bool = False) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        typer.echo(f"{file}: {error.strerror}. Give the path of a file that can be read.", err=True)
        raise typer.Exit(2) from None
    except BadInput as error:
        _show(error.tables if show_columns and isinstance(error, Refused) else [])
        typer.echo("\n".join(f"{file.name}: {_with_flags(str(problem))}" for problem in error.problems), err=True)
        raise typer.Exit(2) from None


def _with_flags(text: str) -> str:
    return _SWITCH.sub(lambda found: f"{found[1]} --{found[2].replace('_', '-')}", text)


def _show(tables: list[TableReading]) -> None:
    for table in tables:
        typer.echo(f"table: {table.place}: {table.name or 'not read'}", err=True)
        for column in table.columns:
            unit = f", in {column.unit} ({column.unit_from})" if column.unit else ""
            reading = f"{column.name} ({column.name_from}){unit}" if column.name else "not read"
            key = "" if column.key == column.header else f"{column.key} "
            typer.echo(f"  {key}'{column.header}': {reading}", err=True)
