"""The workers that are up and warm, and the schedulers."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, Table, delete, insert, select

from app.storage.database import now
from app.storage.tables import schedulers, workers


def check_in(connection: Connection, name: str, table: Table = workers, **slots: int) -> None:
    check_out(connection, name, table)
    connection.execute(insert(table).values(name=name, seen_at=now(connection), **slots))


def check_out(connection: Connection, name: str, table: Table = workers) -> None:
    connection.execute(delete(table).where(table.c.name == name))


def alive(connection: Connection, within_s: float, table: Table = workers) -> Sequence[Row[Any]]:
    return connection.execute(select(table).where(table.c.seen_at > now(connection, -within_s))).all()


def forget(connection: Connection, silent_s: float) -> None:
    for table in (workers, schedulers):
        connection.execute(delete(table).where(table.c.seen_at < now(connection, -silent_s)))
