"""`meetpass import gtfs`: a published timetable as a corridor and its traffic."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from app.commands.imports import Encoding, print_imported
from meetpass.formats.gtfs.convert import Choices, import_gtfs
from meetpass.railway.units import Units


def gtfs(
    feed: Annotated[Path, typer.Argument(metavar="FEED.zip")],
    route: Annotated[str, typer.Option(help="Its route_id, or its short or long name.")],
    date: Annotated[datetime, typer.Option(formats=["%Y-%m-%d", "%Y%m%d"], metavar="YYYY-MM-DD", help="Service day.")],
    units: Annotated[Units, typer.Option(case_sensitive=False, help="Of the documents.")],
    add_sidings: Annotated[
        bool, typer.Option("--add-sidings", help="Put the suggested sidings in the corridor.")
    ] = False,
    train_length: Annotated[float | None, typer.Option(min=1, help="Feet or metres; also that of each siding.")] = None,
    headway_min: Annotated[float | None, typer.Option(min=0, help="Minutes between trains.")] = None,
    start: Annotated[str | None, typer.Option("--from", help="With --to: take only this part of the route.")] = None,
    end: Annotated[str | None, typer.Option("--to", help="The station where that part ends.")] = None,
    encoding: Encoding = None,
) -> None:
    """One route on one date, as a corridor, its traffic and the places that need sidings."""
    choices = Choices(add_sidings, train_length, headway_min, start, end, encoding)
    if print_imported(feed, lambda data: import_gtfs(data, route, date.date(), units, choices)).document.get(
        "suggested_sidings"
    ):
        typer.echo("note: To put these sidings in the corridor, run again with --add-sidings.", err=True)
