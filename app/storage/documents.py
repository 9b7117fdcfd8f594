"""Stored corridors and traffic, each with all its revisions."""

from typing import Any

from sqlalchemy import Connection, RowMapping, delete, insert, select, update

from app.storage.database import is_id, new_id, now
from app.storage.paging import page
from app.storage.tables import documents, revisions, schedules


def create(connection: Connection, kind: str, body: dict[str, Any]) -> RowMapping:
    time = now(connection)
    values = {"id": new_id(), "kind": kind, "name": body.get("name"), "created_at": time, "updated_at": time}
    row = connection.execute(insert(documents).values(**values, revision=1).returning(documents)).mappings().one()
    _add_revision(connection, row, body)
    return row


def revise(connection: Connection, kind: str, document_id: str, body: dict[str, Any]) -> RowMapping | None:
    if not is_id(document_id):
        return None
    change = update(documents).where(documents.c.id == document_id, documents.c.kind == kind)
    change = change.values(name=body.get("name"), revision=documents.c.revision + 1, updated_at=now(connection))
    if row := connection.execute(change.returning(documents)).mappings().first():
        _add_revision(connection, row, body)
    return row


def _add_revision(connection: Connection, row: RowMapping, body: dict[str, Any]) -> None:
    values = {"document_id": row["id"], "revision": row["revision"], "name": row["name"], "body": body}
    connection.execute(insert(revisions).values(**values, created_at=row["updated_at"]))


def get(connection: Connection, kind: str, document_id: str, revision: int | None = None) -> RowMapping | None:
    """One revision, by default the latest."""
    if not is_id(document_id):
        return None
    own = revisions.c
    query = select(documents.c.id, documents.c.created_at, own.name, own.revision)
    query = query.add_columns(own.created_at.label("updated_at"), own.body.label("document"))
    query = query.join_from(documents, revisions).where(documents.c.id == document_id, documents.c.kind == kind)
    return connection.execute(query.where(own.revision == (revision or documents.c.revision))).mappings().first()


def listed(connection: Connection, kind: str, limit: int, after: str | None) -> dict[str, Any]:
    return page(connection, documents, select(documents).where(documents.c.kind == kind), limit, after)


def lock(connection: Connection, kind: str, document_id: str) -> int | None:
    """Its latest revision, if it exists. No one else then changes or deletes it during this transaction."""
    query = select(documents.c.revision).where(documents.c.id == document_id, documents.c.kind == kind)
    return connection.scalar(query.with_for_update()) if is_id(document_id) else None


def schedules_using(connection: Connection, document_id: str) -> list[str]:
    using = (schedules.c.corridor_id == document_id) | (schedules.c.traffic_id == document_id)
    return list(connection.scalars(select(schedules.c.id).where(using).limit(10)))


def remove(connection: Connection, document_id: str) -> None:
    connection.execute(delete(documents).where(documents.c.id == document_id))


def remove_revision(connection: Connection, document_id: str, revision: int) -> bool:
    return bool(connection.execute(delete(revisions).filter_by(document_id=document_id, revision=revision)).rowcount)


def expire(connection: Connection, age_s: float) -> int:
    """Delete the revisions that were replaced long ago. The latest has not been replaced, so it stays."""
    later = revisions.alias()
    replaced = select(later.c.revision).where(
        later.c.document_id == revisions.c.document_id,
        later.c.revision > revisions.c.revision,
        later.c.created_at < now(connection, -age_s),
    )
    return connection.execute(delete(revisions).where(replaced.exists())).rowcount
