"""The replies to POSTs that had an Idempotency-Key."""

from typing import Any

from sqlalchemy import Connection, Row, delete, insert, select

from app.storage.database import now
from app.storage.tables import receipts


def get(connection: Connection, owner: str, path: str, key: str) -> Row[Any] | None:
    return connection.execute(select(receipts).filter_by(owner=owner, path=path, key=key)).first()


def keep(connection: Connection, **values: Any) -> None:
    connection.execute(insert(receipts).values(created_at=now(connection), **values))


def expire(connection: Connection, age_s: float) -> None:
    connection.execute(delete(receipts).where(receipts.c.created_at < now(connection, -age_s)))
