"""`meetpass import gtfs`: a published timetable as a corridor and its traffic."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from app.commands.imports import Encoding, print_imported
from meetpass.formats.gtfs.choices import MOST_DAYS, Choices, DistanceUnit
from meetpass.formats.gtfs.convert import import_gtfs
from meetpass.formats.sheets.source import Imported
from meetpass.problems import BadInput, Problem
from meetpass.railway.units import Units


def gtfs(
    feed: Annotated[Path, typer.Argument(metavar="FEED.zip")],
    route: Annotated[list[str], typer.Option(help="A route_id, or a short or long name. May be repeated.")],
    date: Annotated[
        list[datetime], typer.Option(formats=["%Y-%m-%d", "%Y%m%d"], metavar="YYYY-MM-DD", help="The service day.")
    ],
    units: Annotated[Units, typer.Option(case_sensitive=False, help="Of the documents.")],
    days: Annotated[int, typer.Option(min=1, max=MOST_DAYS, help="How many days, from that date.")] = 1,
    infer_track: Annotated[
        bool, typer.Option("--infer-track", help="Give the corridor the track that the published times need.")
    ] = False,
    add_sidings: Annotated[
        bool, typer.Option("--add-sidings", help="Put only the suggested sidings in the corridor.")
    ] = False,
    timetable: Annotated[
        bool, typer.Option("--timetable", help="Add the published timetable: the output is then for `meetpass check`.")
    ] = False,
    train_length: Annotated[float | None, typer.Option(min=1, help="Feet or metres; also that of each siding.")] = None,
    headway_min: Annotated[float | None, typer.Option(min=0, help="Minutes between trains.")] = None,
    turnaround_min: Annotated[float | None, typer.Option(min=0, help="Minutes between two trips of one set.")] = None,
    start: Annotated[str | None, typer.Option("--from", help="With --to: take only this part of the route.")] = None,
    end: Annotated[str | None, typer.Option("--to", help="The station where that part ends.")] = None,
    via: Annotated[
        list[str] | None, typer.Option(help="A station on the way to take, where there are two. May be repeated.")
    ] = None,
    distance_unit: Annotated[
        DistanceUnit | None, typer.Option(case_sensitive=False, help="Of the feed's shape_dist_traveled.")
    ] = None,
    overnight: Annotated[bool, typer.Option(help="Take in other days' trains that are on the line with these.")] = True,
    encoding: Encoding = None,
) -> None:
    """Routes of a GTFS feed, as a corridor and its traffic."""

    def read(data: bytes) -> Imported:
        dates = sorted({given.date() for given in date})
        if len(dates) > 1 and (days > 1 or (dates[-1] - dates[0]).days >= len(dates)):
            raise BadInput(Problem("date", "The days must follow each other.", "Give the first, and --days."))
        choices = Choices(
            add_sidings=add_sidings,
            infer_track=infer_track,
            days=max(days, len(dates)),
            train_length=train_length,
            headway_min=headway_min,
            turnaround_min=turnaround_min,
            start=start,
            end=end,
            via=tuple(via or ()),
            distance_unit=distance_unit,
            overnight=overnight,
            encoding=encoding,
        )
        imported = import_gtfs(data, route, dates[0], units, choices)
        document = imported.document
        if timetable:
            document = {
                "corridor": document["corridor"],
                "traffic": document["traffic"],
                "timetable": imported.timetable,
            }
        return Imported(document, imported.notes)

    print_imported(feed, read)
