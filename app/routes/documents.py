"""Stored corridors and traffic. The two have the same routes."""

from datetime import datetime
from typing import Annotated, Any

from fastapi import Query, Response
from fastapi.responses import JSONResponse
from pydantic import create_model

from app.errors import Refusal, not_found
from app.jobs.submission import LISTINGS
from app.schemas import Page
from app.storage import documents
from app.web.routing import After, Limit, TheService, make_router, unchecked
from meetpass.documents import Document, Output
from meetpass.problems import Problem
from meetpass.railway.corridor import Corridor
from meetpass.railway.traffic import Traffic
from meetpass.studies import STUDIES

router = make_router("corridors and traffic", prefix="")
Revision = Annotated[int | None, Query(ge=1, lt=2**31, description="An earlier revision, instead of the latest.")]


class StoredDocument(Output):
    id: str
    name: str | None
    revision: int
    created_at: datetime
    updated_at: datetime


class DocumentPage(Page):
    items: list[StoredDocument]


def _add_routes(kind: str, model: type[Document]) -> None:
    path = LISTINGS[kind]
    Body: Any = unchecked(model, {kind: STUDIES["dispatch"].example()[kind]})
    whole = create_model(f"Stored{model.__name__}", __base__=StoredDocument, document=(model, ...))

    @router.post(path, status_code=201, response_model=StoredDocument, name=f"create_{kind}")
    def create(body: Body, response: Response, service: TheService) -> Any:
        """Store a document, for jobs and schedules to name by its id."""
        model.parse(body)
        with service.database.write() as connection:
            row = documents.create(connection, kind, body)
        response.headers["Location"] = f"{path}/{row['id']}"
        return row

    @router.get(path, response_model=DocumentPage, name=f"list_{path.removeprefix('/v1/')}")
    def listed(service: TheService, limit: Limit = 50, after: After = None) -> Any:
        """Newest first."""
        with service.database.read() as connection:
            return documents.listed(connection, kind, limit, after)

    @router.get(path + "/{id}", response_model=None, responses={200: {"model": whole}}, name=f"get_{kind}")
    def get(id: str, service: TheService, revision: Revision = None) -> Any:
        """`document` is what was sent, with no defaults filled in."""
        with service.database.read() as connection:
            if row := documents.get(connection, kind, id, revision):
                return JSONResponse(StoredDocument.model_validate(row).to_json() | {"document": row["document"]})
        raise not_found(f"revision {revision} of {kind}" if revision else kind, id, path)

    @router.put(path + "/{id}", response_model=StoredDocument, name=f"revise_{kind}")
    def revise(id: str, body: Body, service: TheService) -> Any:
        """Add a revision. Jobs already submitted keep their copy; schedules take the new one."""
        model.parse(body)
        with service.database.write() as connection:
            if row := documents.revise(connection, kind, id, body):
                return row
        raise not_found(kind, id, path)

    @router.delete(path + "/{id}", status_code=204, name=f"delete_{kind}")
    def remove(id: str, service: TheService) -> None:
        """Delete it with all its revisions. Jobs keep their copy. 409 while a schedule uses it."""
        with service.database.write() as connection:
            if not documents.lock(connection, kind, id):
                raise not_found(kind, id, path)
            if using := documents.schedules_using(connection, id):
                raise Refusal(
                    409, Problem("id", f"Schedule {', '.join(using)} uses it.", "Delete or change that first.")
                )
            documents.remove(connection, id)


_add_routes("corridor", Corridor)
_add_routes("traffic", Traffic)
