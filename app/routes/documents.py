"""Stored corridors and traffic. The two have the same routes."""

from datetime import datetime
from typing import Annotated, Any

from fastapi import Query, Request, Response
from fastapi.responses import JSONResponse
from pydantic import create_model
from sqlalchemy import Connection

from app.errors import Refusal, not_found
from app.jobs.submission import LISTINGS
from app.schemas import Page
from app.storage import documents
from app.web.conditions import IfMatch, Once, etag, require_match
from app.web.routing import After, Limit, TheService, make_router, unchecked
from meetpass.documents import Document, Output
from meetpass.problems import Problem, refuse, unknown
from meetpass.railway.corridor import Corridor
from meetpass.railway.traffic import Traffic
from meetpass.studies import STUDIES

router = make_router("corridors and traffic", prefix="")
Revision = Annotated[int | None, Query(ge=1, lt=2**31, description="An earlier revision, instead of the latest.")]
OneRevision = Annotated[int | None, Query(ge=1, lt=2**31, description="Delete only this revision.")]


class StoredDocument(Output):
    id: str
    name: str | None
    revision: int
    created_at: datetime
    updated_at: datetime


class DocumentPage(Page):
    items: list[StoredDocument]


def _shown(row: Any) -> dict[str, Any]:
    return StoredDocument.model_validate(row).to_json()


def _add_routes(kind: str, model: type[Document]) -> None:
    path = LISTINGS[kind]
    Body: Any = unchecked(model, {kind: STUDIES["dispatch"].example()[kind]})
    whole = create_model(f"Stored{model.__name__}", __base__=StoredDocument, document=(model, ...))

    def locked(connection: Connection, id: str, if_match: str | None) -> int:
        if not (latest := documents.lock(connection, kind, id)):
            raise not_found(kind, id, path)
        require_match(if_match, latest)
        return latest

    @router.post(path, status_code=201, response_model=StoredDocument, name=f"create_{kind}")
    def create(body: Body, response: Response, service: TheService, once: Once) -> Any:
        """Store a document, for jobs and schedules to name by its id."""
        model.parse(body)
        with service.database.write() as connection:
            row = once(connection, body, lambda: _shown(documents.create(connection, kind, body)))
        response.headers.update({"Location": f"{path}/{row['id']}", "ETag": etag(row["revision"])})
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
                return JSONResponse(
                    _shown(row) | {"document": row["document"]}, headers={"ETag": etag(row["revision"])}
                )
        raise not_found(f"revision {revision} of {kind}" if revision else kind, id, path)

    @router.put(path + "/{id}", response_model=StoredDocument, name=f"revise_{kind}")
    def revise(id: str, body: Body, response: Response, service: TheService, if_match: IfMatch = None) -> Any:
        """Add a revision. Jobs already submitted keep their copy; schedules take the new one."""
        model.parse(body)
        with service.database.write() as connection:
            response.headers["ETag"] = etag(locked(connection, id, if_match) + 1)
            return documents.revise(connection, kind, id, body)

    @router.delete(path + "/{id}", status_code=204, name=f"delete_{kind}")
    def remove(
        id: str, request: Request, service: TheService, revision: OneRevision = None, if_match: IfMatch = None
    ) -> None:
        """Delete one earlier revision, or else the whole, which is a 409 while a schedule uses it."""
        # A misspelt `revision` must not delete them all.
        strays = (name[:100] for name in request.query_params if name != "revision")
        refuse(unknown(name, "parameter", name, ["revision"]) for name in strays)
        with service.database.write() as connection:
            latest = locked(connection, id, if_match)
            if revision == latest:
                problem = Problem("revision", "It is the latest.", "PUT a newer one first, or delete the whole.")
                raise Refusal(409, problem, kind="in-use")
            if revision:
                if not documents.remove_revision(connection, id, revision):
                    raise not_found(f"revision {revision} of {kind}", id, path)
            elif using := documents.schedules_using(connection, id):
                problem = Problem("id", f"Schedule {', '.join(using)} uses it.", "Delete or change that first.")
                raise Refusal(409, problem, kind="in-use")
            else:
                documents.remove(connection, id)


_add_routes("corridor", Corridor)
_add_routes("traffic", Traffic)
