"""`meetpass import`: spreadsheets as JSON documents."""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from meetpass.formats.documents.corridor import import_corridor
from meetpass.formats.documents.observations import import_observations
from meetpass.formats.documents.timetable import import_timetable
from meetpass.formats.documents.traffic import import_traffic
from meetpass.formats.sheets.source import Decimal, Hints, Imported
from meetpass.problems import BadInput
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


@app.command()
def corridor(
    file: File, units: DocumentUnits = None, sheet: Sheet = None, encoding: Encoding = None, decimal: Mark = None
) -> None:
    """A table of locations, one a row."""
    print_imported(file, lambda data: import_corridor(data, units, Hints(sheet, encoding, decimal)))


@app.command()
def traffic(
    file: File, units: DocumentUnits = None, sheet: Sheet = None, encoding: Encoding = None, decimal: Mark = None
) -> None:
    """A table of trains or patterns, one a row."""
    print_imported(file, lambda data: import_traffic(data, units, Hints(sheet, encoding, decimal)))


@app.command()
def observations(
    file: File,
    categorical: Annotated[list[str] | None, typer.Option(help="A column of labels, even if most are numbers.")] = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Mark = None,
) -> None:
    """A table of observations, for the options of a delay-fit."""
    print_imported(file, lambda data: import_observations(data, categorical or [], Hints(sheet, encoding, decimal)))


@app.command()
def timetable(file: File, sheet: Sheet = None, encoding: Encoding = None) -> None:
    """A table of calls, one a row, to check against the rules or to start a study from."""
    print_imported(file, lambda data: import_timetable(data, Hints(sheet, encoding)))


def print_imported(file: Path, read: Callable[[bytes], Imported]) -> Imported:
    try:
        imported = read(sys.stdin.buffer.read() if str(file) == "-" else file.read_bytes())
    except OSError as error:
        typer.echo(f"{file}: {error.strerror}. Give the path of a file that can be read.", err=True)
        raise typer.Exit(2) from None
    except BadInput as error:
        typer.echo("\n".join(f"{file.name}: {problem}" for problem in error.problems), err=True)
        raise typer.Exit(2) from None
    for note in imported.notes:
        typer.echo(f"note: {note}", err=True)
    # As bytes, since a Windows console's code page would otherwise decide the encoding of a redirected file.
    typer.echo(json.dumps(imported.document, indent=2, ensure_ascii=False).encode())
    return imported
