"""`meetpass export`: a corridor or traffic document as a spreadsheet."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from app.strict_json import read_json
from meetpass.problems import BadInput, Problem


def export(
    what: Annotated[Literal["corridor", "traffic"], typer.Argument()],
    file: Annotated[Path, typer.Argument(metavar="FILE.json", help="The document, or a request that holds it.")],
    out: Annotated[Path, typer.Option(help="The spreadsheet to write, ending in .csv or .xlsx.")],
) -> None:
    """Write a corridor or traffic as a spreadsheet, which imports again unchanged."""
    from meetpass.formats.documents.writer import DOCUMENTS

    if out.suffix.lower() not in (".csv", ".xlsx"):
        raise BadInput(Problem("--out", f"{out.name} is not a spreadsheet's name.", "End it with .csv or .xlsx."))
    model, write = DOCUMENTS[what]
    try:
        data = read_json(file.read_bytes())
        document = model.parse(data.get(what, data) if isinstance(data, dict) else data).to_json()
        out.write_bytes(write(document, "csv" if out.suffix.lower() == ".csv" else "xlsx"))
    except OSError as error:
        raise BadInput(Problem(str(error.filename), f"{error.strerror}.", "Check the path.")) from None
