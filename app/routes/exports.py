"""Results, corridors and traffic as CSV files and Excel workbooks."""

from typing import Annotated, Any, Literal

from fastapi import Query, Response
from fastapi.responses import JSONResponse

from app.errors import Refusal, not_found
from app.jobs.submission import LISTINGS
from app.routes.documents import Revision
from app.routes.results import JobResult
from app.storage import documents
from app.web.routing import TheService, make_router, unchecked
from meetpass.documents import Output
from meetpass.formats.documents.writer import DOCUMENTS, Format
from meetpass.formats.export.files import csv_bytes, workbook_bytes
from meetpass.formats.export.tables import Table, Value, result_tables
from meetpass.problems import unknown
from meetpass.studies import STUDIES

router = make_router("spreadsheets and GTFS", prefix="")

_MEDIA_TYPES = {"csv": "text/csv", "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"}
FILE_REPLIES: Any = {200: {"content": {media_type: {} for media_type in _MEDIA_TYPES.values()}}}


class TableEntry(Output):
    name: str
    columns: list[str]
    row_count: int


class TableList(Output):
    items: list[TableEntry]


class TableRows(TableEntry):
    rows: list[list[Value]]


def download(content: bytes, name: str, format: Format) -> Response:
    """`name` is ours, never a user's text."""
    headers = {"Content-Disposition": f'attachment; filename="{name}.{format}"'}
    return Response(content, media_type=_MEDIA_TYPES[format], headers=headers)


def _entry(name: str, table: Table) -> TableEntry:
    return TableEntry(name=name, columns=table.columns, row_count=len(table.rows))


@router.get("/v1/jobs/{job_id}/tables")
def list_tables(result: JobResult) -> TableList:
    """The tables of a result: `summary`, and one for each of its lists."""
    return TableList(items=[_entry(name, table) for name, table in result_tables(result).items()])


@router.get("/v1/jobs/{job_id}/tables.xlsx", response_class=Response, responses=FILE_REPLIES)
def get_workbook(result: JobResult) -> Response:
    """Every table, one a sheet."""
    return download(workbook_bytes(result_tables(result)), "tables", "xlsx")


@router.get("/v1/jobs/{job_id}/tables/{name}.{format}", response_model=TableRows, responses=FILE_REPLIES)
def get_table(
    name: str,
    format: Literal["csv", "xlsx", "json"],
    result: JobResult,
    limit: Annotated[int | None, Query(ge=0, description="Only the first so many rows.")] = None,
) -> Any:
    """One table."""
    tables = result_tables(result)
    if name not in tables:
        raise Refusal(404, unknown("name", "table", name[:100], tables))
    table = Table(tables[name].rows[:limit], tables[name].columns)
    if format == "json":
        return JSONResponse(_entry(name, tables[name]).to_json() | {"rows": table.cells()})
    return download(csv_bytes(table) if format == "csv" else workbook_bytes({name: table}), name, format)


def _add_routes(kind: str) -> None:
    model, write = DOCUMENTS[kind]
    Body: Any = unchecked(model, {kind: STUDIES["dispatch"].example()[kind]})
    file: dict[str, Any] = {"response_class": Response, "responses": FILE_REPLIES}

    @router.get(LISTINGS[kind] + "/{id}/export.{format}", name=f"export_stored_{kind}", **file)
    def stored(id: str, format: Format, service: TheService, revision: Revision = None) -> Response:
        """A stored document as a spreadsheet, which imports again unchanged."""
        with service.database.read() as connection:
            row = documents.get(connection, kind, id, revision)
        if not row:
            raise not_found(f"revision {revision} of {kind}" if revision else kind, id, LISTINGS[kind])
        return download(write(row["document"], format), kind, format)

    @router.post(f"/v1/exports/{kind}.{{format}}", name=f"export_{kind}", **file)
    def posted(body: Body, format: Format) -> Response:
        """The document in the body as a spreadsheet, which imports again unchanged. Nothing is stored."""
        return download(write(model.parse(body).to_json(), format), kind, format)


for _kind in DOCUMENTS:
    _add_routes(_kind)
