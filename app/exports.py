"""What the export routes compute. It imports little, since a large export starts a process for it."""

import json
from typing import Any

from meetpass.formats.documents.writer import DOCUMENTS, Format
from meetpass.formats.export.files import csv_bytes, workbook_bytes
from meetpass.formats.export.tables import Table, result_tables
from meetpass.problems import BadInput, unknown


def _entry(name: str, table: Table) -> dict[str, Any]:
    return {"name": name, "columns": table.columns, "row_count": len(table.rows)}


def entries(result: str) -> list[dict[str, Any]]:
    return [_entry(name, table) for name, table in result_tables(json.loads(result)).items()]


def workbook(result: str) -> bytes:
    return workbook_bytes(result_tables(json.loads(result)))


def table(result: str, name: str, format: str, limit: int | None) -> bytes:
    tables = result_tables(json.loads(result))
    if name not in tables:
        raise BadInput(unknown("name", "table", name[:100], tables))
    part = Table(tables[name].rows[:limit], tables[name].columns)
    if format == "json":
        return json.dumps(_entry(name, tables[name]) | {"rows": part.cells()}, separators=(",", ":")).encode()
    return csv_bytes(part) if format == "csv" else workbook_bytes({name: part})


def posted_document(kind: str, body: Any, format: Format) -> bytes:
    model, write = DOCUMENTS[kind]
    return write(model.parse(body).to_json(), format)
