"""Uploads of GTFS feeds. Nothing here is stored."""

import datetime
from typing import Annotated, Any

from fastapi import Query
from fastapi.responses import JSONResponse
from pydantic import Field

from app.routes.imports import UPLOAD, FileQuery, ImportReply, Upload
from app.web.routing import make_router
from meetpass.documents import Name, Output
from meetpass.formats.gtfs.convert import Choices, import_gtfs
from meetpass.railway.corridor import Corridor
from meetpass.railway.traffic import Traffic
from meetpass.railway.units import Units

router = make_router("spreadsheets and GTFS")


class FeedQuery(FileQuery):
    route: Name
    """Its route_id, or its short or long name."""
    date: datetime.date
    units: Units
    add_sidings: bool = False
    """Put the suggested sidings in the corridor."""
    train_length: float | None = Field(None, ge=1, le=1e6)
    """Feet or metres; also that of each siding."""
    headway_min: float | None = Field(None, ge=0, le=10_080)
    from_: Name | None = Field(None, alias="from")
    """With `to`: take only the part of the route between these two stations."""
    to: Name | None = None


class SuggestedSiding(Output):
    location: str
    position: float
    length: float
    meets: int
    """Pairs of opposing trains that meet at or near it."""


class ImportedFeed(ImportReply):
    corridor: Corridor
    traffic: Traffic
    suggested_sidings: list[SuggestedSiding]
    """Empty once they are added."""


@router.post("/imports/gtfs", response_model=ImportedFeed, openapi_extra=UPLOAD)
def upload_gtfs(data: Upload, query: Annotated[FeedQuery, Query()]) -> Any:
    """Read one route on one date from a GTFS zip file."""
    choices = Choices(query.add_sidings, query.train_length, query.headway_min, query.from_, query.to, query.encoding)
    imported = import_gtfs(data, query.route, query.date, query.units, choices)
    return JSONResponse({"suggested_sidings": []} | imported.document | {"notes": imported.notes})
