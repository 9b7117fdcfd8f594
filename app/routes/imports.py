"""Uploads of spreadsheets, and templates to fill in. Nothing here is stored."""

from typing import Annotated, Any

from fastapi import Depends, Query, Request, Response
from fastapi.responses import JSONResponse
from pydantic import Field
from starlette.datastructures import UploadFile

from app.routes.exports import FILE_REPLIES, download
from app.web.routing import make_router
from meetpass.documents import Document, Name, Output
from meetpass.formats.documents.corridor import import_corridor
from meetpass.formats.documents.observations import import_observations
from meetpass.formats.documents.templates import Template, template_file
from meetpass.formats.documents.timetable import import_timetable
from meetpass.formats.documents.traffic import import_traffic
from meetpass.formats.documents.writer import Format
from meetpass.formats.sheets.source import Decimal, Hints
from meetpass.problems import BadInput, Problem, refuse
from meetpass.railway.corridor import Corridor
from meetpass.railway.plan import TrainPlan
from meetpass.railway.traffic import Traffic
from meetpass.railway.units import Units

router = make_router("spreadsheets and GTFS")

_BINARY = {"type": "string", "format": "binary"}
UPLOAD = {
    "requestBody": {
        "required": True,
        "description": "The file, as the form field `file` or as the whole body.",
        "content": {
            "multipart/form-data": {
                "schema": {"type": "object", "properties": {"file": _BINARY}, "required": ["file"]}
            },
            "application/octet-stream": {"schema": _BINARY},
        },
    }
}


class FileQuery(Document):
    encoding: Name | None = None
    """The code page of a file that is not UTF-8, such as cp1250."""


class SheetQuery(FileQuery):
    sheet: Name | None = None
    """The sheet to read, where several would do."""
    decimal: Decimal | None = None
    """The decimal mark, where a number such as 1,234 leaves it open."""

    @property
    def hints(self) -> Hints:
        return Hints(self.sheet, self.encoding, self.decimal)


class DocumentQuery(SheetQuery):
    units: Units | None = None
    """Of the document, and of columns that name no unit. Not needed if the file says."""


class ObservationsQuery(SheetQuery):
    categorical: list[Name] = Field(default=[], max_length=100)
    """Columns of labels, even if most are numbers."""


class ImportReply(Output):
    notes: list[str]
    """What was converted, assumed or left out. Show these to the user."""


class ImportedCorridor(ImportReply):
    corridor: Corridor


class ImportedTraffic(ImportReply):
    traffic: Traffic


class ImportedObservations(ImportReply):
    observations: list[dict[str, float | str]]


class ImportedTimetable(ImportReply):
    timetable: list[TrainPlan]


async def _upload(request: Request) -> bytes:
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        return await request.body()
    async with request.form(max_files=1) as form:
        fix = "Send only `file` in the form, and the rest in the query string, as in ?units=metric."
        refuse(Problem(name[:100], "It is not a field of the form.", fix) for name in form if name != "file")
        if not isinstance(file := form.get("file"), UploadFile):
            raise BadInput(Problem("file", "The form holds no file.", "Attach one, as curl's -F file=@line.csv does."))
        return await file.read()


Upload = Annotated[bytes, Depends(_upload)]


@router.post("/imports/corridor", response_model=ImportedCorridor, openapi_extra=UPLOAD)
def upload_corridor(data: Upload, query: Annotated[DocumentQuery, Query()]) -> Any:
    """Read a corridor from a CSV file or an Excel workbook."""
    imported = import_corridor(data, query.units, query.hints)
    return JSONResponse({"corridor": imported.document, "notes": imported.notes})


@router.post("/imports/traffic", response_model=ImportedTraffic, openapi_extra=UPLOAD)
def upload_traffic(data: Upload, query: Annotated[DocumentQuery, Query()]) -> Any:
    """Read trains or patterns from a CSV file or an Excel workbook."""
    imported = import_traffic(data, query.units, query.hints)
    return JSONResponse({"traffic": imported.document, "notes": imported.notes})


@router.post("/imports/observations", response_model=ImportedObservations, openapi_extra=UPLOAD)
def upload_observations(data: Upload, query: Annotated[ObservationsQuery, Query()]) -> Any:
    """Read the observations of a `delay-fit` from a CSV file or an Excel workbook."""
    imported = import_observations(data, query.categorical, query.hints)
    return JSONResponse(imported.document | {"notes": imported.notes})


@router.post("/imports/timetable", response_model=ImportedTimetable, openapi_extra=UPLOAD)
def upload_timetable(data: Upload, query: Annotated[SheetQuery, Query()]) -> Any:
    """Read a timetable, one row a call, for `POST /v1/checks` or a study's `previous`."""
    imported = import_timetable(data, query.hints)
    return JSONResponse(imported.document | {"notes": imported.notes})


@router.get("/templates/{name}.{format}", response_class=Response, responses=FILE_REPLIES)
def get_template(name: Template, format: Format, units: Units = "imperial") -> Response:
    """A small filled-in spreadsheet to start from."""
    return download(template_file(name, format, units), name, format)
