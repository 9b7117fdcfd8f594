"""Uploads of GTFS feeds. Nothing here is stored."""

import datetime
import re
from typing import Annotated, Any, Literal

from fastapi import Query
from fastapi.responses import JSONResponse
from pydantic import Field

from app.routes.imports import UPLOAD, FileQuery, Upload
from app.web.routing import make_router
from meetpass.documents import Name, Output
from meetpass.formats.gtfs.choices import MOST_DAYS, Choices, DistanceUnit
from meetpass.formats.gtfs.convert import import_gtfs
from meetpass.problems import BadInput, Problem
from meetpass.railway.corridor import Corridor
from meetpass.railway.plan import TrainPlan
from meetpass.railway.timetable_check import MOST_CONFLICTS
from meetpass.railway.traffic import Traffic
from meetpass.railway.units import Units
from meetpass.railway.verifier import Violation

router = make_router("spreadsheets and GTFS")


class FeedQuery(FileQuery):
    route: list[Name] = Field(min_length=1, max_length=100)
    """A route_id, or a short or long name. May be repeated."""
    date: datetime.date
    units: Units
    days: int = Field(1, ge=1, le=MOST_DAYS)
    """How many days, from that date."""
    infer_track: bool = False
    """Give the corridor the track that the published times need."""
    add_sidings: bool = False
    """Put only the suggested sidings in the corridor."""
    timetable: bool = False
    """Give the published timetable and its conflicts, as `infer_track` and `add_sidings` do."""
    train_length: float | None = Field(None, ge=1, le=1e6)
    """Feet or metres; also that of each siding."""
    headway_min: float | None = Field(None, ge=0, le=10_080)
    turnaround_min: float | None = Field(None, ge=0, le=10_080)
    """Between two trips of one set."""
    from_: Name | None = Field(None, alias="from")
    """With `to`: take only the part of the route between these two stations."""
    to: Name | None = None
    via: list[Name] = Field(default=[], max_length=100)
    """A station on the way to take, where there are two. May be repeated."""
    distance_unit: DistanceUnit | None = None
    """Of the feed's shape_dist_traveled."""
    overnight: bool = True
    """Take in other days' trains that are on the line with these."""

    @property
    def choices(self) -> Choices:
        same = self.model_dump(exclude={"route", "date", "units", "timetable", "from_", "to", "via"})
        return Choices(start=self.from_, end=self.to, via=tuple(self.via), **same)


class SuggestedSiding(Output):
    location: str
    position: float
    length: float
    meets: int
    """Pairs of opposing trains that meet at or near it."""


class InferredTrack(Output):
    track: Literal["siding", "double"]
    from_: str = Field(alias="from")
    to: str
    start: float
    end: float
    uses: int
    """The trains that take the siding, or the pairs of opposing trains that need the double track."""


class ImportedFeed(Output):
    corridor: Corridor
    traffic: Traffic
    suggested_sidings: list[SuggestedSiding]
    """Empty once any track is added."""
    inferred_track: list[InferredTrack]
    timetable: list[TrainPlan] | None
    """As published. With the corridor and the traffic, it is a request for `POST /v1/checks`."""
    conflicts: list[Violation] | None
    """Of that timetable on this corridor: at most 1,000."""
    notes: list[str]
    """What was converted, assumed or left out. Show these to the user."""


@router.post("/imports/gtfs", response_model=ImportedFeed, openapi_extra=UPLOAD)
def upload_gtfs(data: Upload, query: Annotated[FeedQuery, Query()]) -> Any:
    """Read routes of a GTFS zip file, as a corridor and its traffic."""
    try:
        imported = import_gtfs(data, query.route, query.date, query.units, query.choices)
    except BadInput as error:
        problems = (Problem(p.field, _as_parameters(p.message), _as_parameters(p.fix)) for p in error.problems)
        raise BadInput(*problems) from None
    checked = query.timetable or query.infer_track or query.add_sidings
    return JSONResponse(
        {
            "suggested_sidings": [],
            **imported.document,
            "inferred_track": imported.track.inferred,
            "timetable": imported.timetable if checked else None,
            "conflicts": [conflict.to_json() for conflict in imported.conflicts[:MOST_CONFLICTS]] if checked else None,
            "notes": [_as_parameters(note) for note in imported.notes],
        }
    )


def _as_parameters(text: str) -> str:
    """The library names switches as the command line does."""
    known = {field.alias or name for name, field in FeedQuery.model_fields.items()}

    def parameter(flag: re.Match[str]) -> str:
        return f"`{name}`" if (name := flag[1].replace("-", "_")) in known else flag[0]

    return re.sub(r"--([a-z][a-z-]*)", parameter, text.replace("--no-overnight", "`overnight=false`"))
