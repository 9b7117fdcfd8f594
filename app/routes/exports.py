"""Results, corridors and traffic as CSV files and Excel workbooks."""

from typing import Annotated, Any, Literal

from fastapi import Query, Response
from fastapi.concurrency import run_in_threadpool

from app import exports
from app.apart import if_large
from app.errors import Refusal, not_found
from app.jobs.submission import LISTINGS
from app.routes.documents import Revision
from app.routes.results import JobResult
from app.storage import documents
from app.web.routing import TheService, make_router, unchecked
from meetpass.documents import Output
from meetpass.formats.documents.writer import DOCUMENTS, Format
from meetpass.formats.export.tables import Value
from meetpass.problems import BadInput
from meetpass.studies import STUDIES

router = make_router("spreadsheets and GTFS", prefix="")

_MEDIA_TYPES = {"csv": "text/csv", "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"}
FILE_REPLIES: Any = {200: {"content": {media_type: {} for media_type in _MEDIA_TYPES.values()}}}
# The size of input that takes about as long as starting a process.
_LARGE = {"xlsx": 100_000, "csv": 1_000_000, "json": 1_000_000}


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


@router.get("/v1/jobs/{job_id}/tables")
async def list_tables(result: JobResult) -> TableList:
    """The tables of a result: `summary`, and one for each of its lists."""
    return TableList.model_validate({"items": await if_large(exports.entries, result, over_bytes=_LARGE["json"])})


@router.get("/v1/jobs/{job_id}/tables.xlsx", response_class=Response, responses=FILE_REPLIES)
async def get_workbook(result: JobResult) -> Response:
    """Every table, one a sheet."""
    return download(await if_large(exports.workbook, result, over_bytes=_LARGE["xlsx"]), "tables", "xlsx")


@router.get("/v1/jobs/{job_id}/tables/{name}.{format}", response_model=TableRows, responses=FILE_REPLIES)
async def get_table(
    name: str,
    format: Literal["csv", "xlsx", "json"],
    result: JobResult,
    limit: Annotated[int | None, Query(ge=0, description="Only the first so many rows.")] = None,
) -> Any:
    """One table."""
    try:
        content = await if_large(exports.table, result, name, format, limit, over_bytes=_LARGE[format])
    except BadInput as error:
        raise Refusal(404 if error.problems[0].field == "name" else 422, *error.problems) from None
    return Response(content, media_type="application/json") if format == "json" else download(content, name, format)


def _add_routes(kind: str) -> None:
    model, write = DOCUMENTS[kind]
    Body: Any = unchecked(model, {kind: STUDIES["dispatch"].example()[kind]})
    file: dict[str, Any] = {"response_class": Response, "responses": FILE_REPLIES}

    @router.get(LISTINGS[kind] + "/{id}/export.{format}", name=f"export_stored_{kind}", **file)
    async def stored(id: str, format: Format, service: TheService, revision: Revision = None) -> Response:
        """A stored document as a spreadsheet, which imports again unchanged."""

        def read() -> Any:
            with service.database.read() as connection:
                return documents.get(connection, kind, id, revision)

        if not (row := await run_in_threadpool(read)):
            raise not_found(f"revision {revision} of {kind}" if revision else kind, id, LISTINGS[kind])
        return download(await if_large(write, row["document"], format, over_bytes=_LARGE[format]), kind, format)

    @router.post(f"/v1/exports/{kind}.{{format}}", name=f"export_{kind}", **file)
    async def posted(body: Body, format: Format) -> Response:
        """The document in the body as a spreadsheet, which imports again unchanged. Nothing is stored."""
        content = await if_large(exports.posted_document, kind, body, format, over_bytes=_LARGE[format])
        return download(content, kind, format)


for _kind in DOCUMENTS:
    _add_routes(_kind)
