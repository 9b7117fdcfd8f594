"""Uploads of spreadsheets, and templates to fill in. Nothing here is stored."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

from fastapi import Depends, Query, Request, Response
from fastapi.responses import JSONResponse
from pydantic import Field
from starlette.datastructures import UploadFile

from app.routes.exports import FILE_REPLIES, download
from app.storage import documents
from app.strict_json import read_json
from app.web.routing import TheService, make_router, unchecked
from meetpass.documents import Document, Name, Output, Title
from meetpass.formats.documents.corridor import CORRIDOR_FORMS, import_corridor
from meetpass.formats.documents.observations import import_observations
from meetpass.formats.documents.templates import Template, template_file
from meetpass.formats.documents.timetable import TIMETABLE_FORMS, import_timetable
from meetpass.formats.documents.traffic import TRAFFIC_FORMS, import_traffic
from meetpass.formats.documents.trains.days import Day
from meetpass.formats.documents.writer import Format
from meetpass.formats.sheets.reader import Form
from meetpass.formats.sheets.readings import Refused, TableOffer, TableReading
from meetpass.formats.sheets.source import DateOrder, Decimal, Hints, Imported
from meetpass.formats.sheets.typed import TypedColumn, TypedValue, read_typed
from meetpass.problems import BadInput, Problem, refuse
from meetpass.railway.corridor import Corridor
from meetpass.railway.plan import TrainPlan
from meetpass.railway.traffic import Traffic
from meetpass.railway.units import Units

router = make_router("spreadsheets and GTFS")

_BINARY = {"type": "string", "format": "binary"}


def _request_body(**others: Any) -> dict[str, Any]:
    form = {"type": "object", "properties": {"file": _BINARY, **others}, "required": ["file"]}
    content = {"multipart/form-data": {"schema": form}, "application/octet-stream": {"schema": _BINARY}}
    description = "The file, as the form field `file` or as the whole body."
    return {"requestBody": {"required": True, "description": description, "content": content}}


UPLOAD = _request_body()
_UPLOAD_WITH_LINE = _request_body(corridor=_BINARY | {"description": "A corridor document, as JSON."})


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


class TablesQuery(SheetQuery):
    column: list[Title] = Field(default=[], max_length=200)
    """`KEY=NAME:UNIT`: what a column is, its unit, or both. KEY is its header or its `key`; NAME may be `ignore`."""
    table: list[Title] = Field(default=[], max_length=100)
    """`KEY=NAME`: which table a sheet holds, or `ignore`."""
    car_length: float | None = Field(None, ge=1, le=500)
    """Feet or metres, for lengths given in cars."""
    dates: DateOrder | None = None
    """Where 01/02/2030 leaves it open."""

    @property
    def hints(self) -> Hints:
        return Hints(self.sheet, self.encoding, self.decimal, self.column, self.table, self.car_length, self.dates)


class DocumentQuery(TablesQuery):
    units: Units | None = None
    """Of the document, and of columns that name no unit. Not needed if the file says."""


class TimetableQuery(TablesQuery):
    corridor_id: Name | None = None
    """A stored line, to place names, directions and passing times. Or send one as the form field `corridor`."""
    day: Day | None = None
    """For trains with days of operation: one day, or the week."""


class TrafficQuery(DocumentQuery, TimetableQuery):
    direction: list[Title] = Field(default=[], max_length=100)
    """`WORD=END`: the end of the line that a direction leads to, as in `Up=Westby`."""
    train_length: float | None = Field(None, ge=1, le=1e6)
    """Feet or metres, for trains that the file gives no length."""


class ObservationsQuery(SheetQuery):
    categorical: list[Name] = Field(default=[], max_length=100)
    """Columns of labels, even if most are numbers."""
    as_written: bool = False
    """Keep headings and percentages as the file shows them. Otherwise `% late` is `percent_late`."""


class ImportReply(Output):
    notes: list[str]
    """What was converted, assumed or left out. Show these to the user."""


class ImportedCorridor(ImportReply):
    corridor: Corridor


class ImportedTraffic(ImportReply):
    traffic: Traffic


class ReadTables(ImportReply):
    tables: list[TableReading]
    """How each table and column was read."""


class CorridorReply(ReadTables, ImportedCorridor):
    pass


class TrafficReply(ReadTables, ImportedTraffic):
    pass


class Preview(ReadTables):
    problems: list[Problem]
    """Why the file would be refused. Empty if it imports."""
    offers: list[TableOffer]
    """What `table` and `column` may choose from."""
    document: dict[str, Any] | None = None
    """What the file gives, if it imports: a corridor, traffic, or an object that holds `timetable`."""


class TypedColumns(Document):
    columns: list[TypedColumn] = Field(max_length=1000)


class TypedValues(Output):
    columns: list[list[TypedValue]]
    """One for each cell, in the order sent."""


class ImportedObservations(ImportReply):
    observations: list[dict[str, float | str]]


class ImportedTimetable(ReadTables):
    timetable: list[TrainPlan]


_TypedBody: Any = unchecked(TypedColumns, {"times": {"columns": [{"holds": "time", "cells": ["0500", "5:00 pm"]}]}})


async def _parts(request: Request, names: tuple[str, ...]) -> dict[str, bytes]:
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        return {"file": await request.body()}
    async with request.form(max_files=len(names)) as form:
        fix = f"Send only `{'` and `'.join(names)}` in the form, and the rest in the query string, as in ?units=metric."
        refuse(Problem(name[:100], "It is not a field of the form.", fix) for name in form if name not in names)
        if not isinstance(form.get("file"), UploadFile):
            raise BadInput(Problem("file", "The form holds no file.", "Attach one, as curl's -F file=@line.csv does."))
        return {name: part.encode() if isinstance(part, str) else await part.read() for name, part in form.items()}


async def _upload(request: Request) -> bytes:
    return (await _parts(request, ("file",)))["file"]


async def _upload_with_line(request: Request) -> dict[str, bytes]:
    return await _parts(request, ("file", "corridor"))


Upload = Annotated[bytes, Depends(_upload)]
UploadWithLine = Annotated[dict[str, bytes], Depends(_upload_with_line)]


def _line(parts: dict[str, bytes], query: TimetableQuery, service: TheService) -> Corridor | None:
    if query.corridor_id and "corridor" in parts:
        raise BadInput(Problem("corridor_id", "The form also holds a corridor.", "Give one of the two."))
    if query.corridor_id:
        with service.database.read() as connection:
            stored = documents.get(connection, "corridor", query.corridor_id)
        if not stored:
            raise BadInput(Problem("corridor_id", "There is no such corridor.", "See GET /v1/corridors."))
        return Corridor.parse(stored["document"])
    try:
        return Corridor.parse(read_json(parts["corridor"])) if "corridor" in parts else None
    except BadInput as error:
        raise BadInput(*(problem.under("corridor") for problem in error.problems)) from None


def _read_traffic(parts: dict[str, bytes], query: TrafficQuery, service: TheService) -> Imported:
    return import_traffic(
        parts["file"],
        query.units,
        query.hints,
        corridor=_line(parts, query, service),
        day=query.day,
        directions=query.direction,
        train_length=query.train_length,
    )


def _read_timetable(parts: dict[str, bytes], query: TimetableQuery, service: TheService) -> Imported:
    return import_timetable(parts["file"], query.hints, corridor=_line(parts, query, service), day=query.day)


def _reply(document: dict[str, Any], imported: Imported) -> JSONResponse:
    return JSONResponse(document | ReadTables(notes=imported.notes, tables=imported.tables).to_json())


def _preview(read: Callable[[], Imported], forms: list[Form]) -> Preview:
    try:
        outcome: Imported | Refused = read()
    except Refused as refused:
        outcome = refused
    problems = outcome.problems if isinstance(outcome, Refused) else []
    offers = {layout.name: layout.offer() for form in forms for layout in form.layouts}
    document = None if isinstance(outcome, Refused) else outcome.document
    return Preview(
        notes=outcome.notes, tables=outcome.tables, problems=problems, offers=list(offers.values()), document=document
    )


@router.post("/imports/corridor", response_model=CorridorReply, openapi_extra=UPLOAD)
def upload_corridor(data: Upload, query: Annotated[DocumentQuery, Query()]) -> Any:
    """Read a corridor from a CSV file or an Excel workbook."""
    imported = import_corridor(data, query.units, query.hints)
    return _reply({"corridor": imported.document}, imported)


@router.post("/imports/corridor/preview", openapi_extra=UPLOAD)
def preview_corridor(data: Upload, query: Annotated[DocumentQuery, Query()]) -> Preview:
    """How each column would be read, even of a file that would be refused, and what it could be read as."""
    return _preview(partial(import_corridor, data, query.units, query.hints), CORRIDOR_FORMS)


@router.post("/imports/traffic", response_model=TrafficReply, openapi_extra=_UPLOAD_WITH_LINE)
def upload_traffic(parts: UploadWithLine, query: Annotated[TrafficQuery, Query()], service: TheService) -> Any:
    """Read trains, patterns or a timetable's trains from a CSV file or an Excel workbook."""
    imported = _read_traffic(parts, query, service)
    return _reply({"traffic": imported.document}, imported)


@router.post("/imports/traffic/preview", openapi_extra=_UPLOAD_WITH_LINE)
def preview_traffic(parts: UploadWithLine, query: Annotated[TrafficQuery, Query()], service: TheService) -> Preview:
    """How each column would be read, even of a file that would be refused, and what it could be read as."""
    return _preview(partial(_read_traffic, parts, query, service), TRAFFIC_FORMS)


@router.post("/imports/observations", response_model=ImportedObservations, openapi_extra=UPLOAD)
def upload_observations(data: Upload, query: Annotated[ObservationsQuery, Query()]) -> Any:
    """Read the observations of a `delay-fit` from a CSV file or an Excel workbook."""
    imported = import_observations(data, query.categorical, query.hints, as_written=query.as_written)
    return JSONResponse(imported.document | {"notes": imported.notes})


@router.post("/imports/timetable", response_model=ImportedTimetable, openapi_extra=_UPLOAD_WITH_LINE)
def upload_timetable(parts: UploadWithLine, query: Annotated[TimetableQuery, Query()], service: TheService) -> Any:
    """Read a timetable, as calls or as a grid, for `POST /v1/checks` or a study's `previous`."""
    imported = _read_timetable(parts, query, service)
    return _reply(imported.document, imported)


@router.post("/imports/timetable/preview", openapi_extra=_UPLOAD_WITH_LINE)
def preview_timetable(parts: UploadWithLine, query: Annotated[TimetableQuery, Query()], service: TheService) -> Preview:
    """How each column would be read, even of a file that would be refused, and what it could be read as."""
    return _preview(partial(_read_timetable, parts, query, service), TIMETABLE_FORMS)


@router.post("/imports/values")
def read_values(body: _TypedBody) -> TypedValues:
    """Read typed or pasted cells, such as `0500`, `8,500 ft` or `$20,000,000`, as those of a file are read."""
    return TypedValues(columns=read_typed(TypedColumns.parse(body).columns))


@router.get("/templates/{name}.{format}", response_class=Response, responses=FILE_REPLIES)
def get_template(name: Template, format: Format, units: Units = "imperial") -> Response:
    """A small filled-in spreadsheet to start from."""
    return download(template_file(name, format, units), name, format)
