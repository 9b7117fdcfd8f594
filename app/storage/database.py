"""Connections to Postgres or SQLite, and the few things that differ between them."""

import re
import uuid
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Engine, create_engine, event, exc, func, inspect, make_url, select, text

# The newest migration. A test holds it to migrations/versions.
SCHEMA = "0002"
_APP = Path(__file__).parents[1]
# The wheel carries the migrations inside the package; a checkout has them beside it.
MIGRATIONS = _APP / "migrations" if (_APP / "migrations" / "env.py").exists() else _APP.parent / "migrations"
OUTAGES = (exc.OperationalError, exc.InterfaceError, exc.TimeoutError)
# Postgres calls these internal errors, but they pass: it is read-only, as in a switchover, or it ended an idle session.
_PASSING = ("25006", "25P03")
# The name by which our transactions show in pg_stat_activity.
_WRITER = "meetpass writing"
_ID = re.compile("[0-9a-f]{32}")


def new_id() -> str:
    return uuid.uuid4().hex


def is_id(name: str) -> bool:
    """Anything else names nothing, and may hold characters that Postgres refuses."""
    return bool(_ID.fullmatch(name))


def sqlite_engine(url: str) -> Engine:
    Path(make_url(url).database or "").parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    engine = create_engine(url, connect_args={"timeout": 15}, pool_size=10, hide_parameters=True)

    @event.listens_for(engine, "connect")
    def prepare(connection: Any, _: Any) -> None:
        connection.isolation_level = None  # we say when a transaction begins
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA foreign_keys = ON")

    return engine


def _postgres_engine(url: str) -> Engine:
    patience = {"connect_timeout": 3, "keepalives_idle": 10, "keepalives_interval": 3, "tcp_user_timeout": 15_000}
    given = make_url(url).query
    arguments = {name: value for name, value in patience.items() if name not in given}
    engine = create_engine(url, connect_args=arguments, pool_pre_ping=True, pool_timeout=10, hide_parameters=True)

    @event.listens_for(engine, "connect", insert=True)
    def prepare_nothing_behind_a_pooler(connection: Any, _: Any) -> None:
        """PgBouncer would pass our prepared statements on to other clients. It shows by making up a process id."""
        if connection.execute("SELECT pg_backend_pid()").fetchone() != (connection.info.backend_pid,):
            connection.prepare_threshold = None
        connection.rollback()

    @event.listens_for(engine, "handle_error", retval=True)
    def as_outage(context: Any) -> Exception | None:
        if getattr(context.original_exception, "sqlstate", None) not in _PASSING:
            return None
        context.is_disconnect = True  # a new connection may reach the new primary
        return None if context.is_pre_ping else exc.OperationalError(None, None, context.original_exception)

    return engine


class Database:
    def __init__(self, url: str, *, lease_s: float = 20) -> None:
        self.engine = sqlite_engine(url) if url.startswith("sqlite") else _postgres_engine(url)
        self._reader = self.engine.execution_options(isolation_level="AUTOCOMMIT") if self.postgres else self.engine
        self._idle_s = max(lease_s, 5)

    @property
    def postgres(self) -> bool:
        return self.engine.dialect.name == "postgresql"

    def read(self) -> Connection:
        return self._reader.connect()

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """One transaction, committed at the end of the block."""
        with self.engine.begin() as connection:
            if self.postgres:
                # A process frozen in mid-transaction must not keep its row locks.
                connection.exec_driver_sql(
                    f"SET LOCAL idle_in_transaction_session_timeout = {round(self._idle_s * 1000)};"
                    f"SET LOCAL application_name = '{_WRITER}'"
                )
            else:
                # SQLite cannot wait for the write lock once a transaction has read.
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    def end_frozen_writers(self) -> int:
        """End our transactions whose process has gone silent, so that their locks fall, and count them.

        Postgres's own timeout misses one that froze halfway through sending a statement or reading its answer.
        """
        if not self.postgres:
            return 0
        query = """
            SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity
            WHERE datname = current_database() AND usename = current_user AND application_name = :name
              AND wait_event_type = 'Client' AND state_change < now() - make_interval(secs => :seconds)"""
        with self.read() as connection:
            return connection.scalar(text(query), {"name": _WRITER, "seconds": self._idle_s}) or 0

    def writable(self) -> bool:
        if not self.postgres:
            return True
        with self.read() as connection:
            if connection.scalar(text("SHOW transaction_read_only")) == "off":
                return True
        self.close()  # new connections may reach the new primary
        return False

    def migrated(self) -> bool:
        """A newer schema counts, so that old workers can drain during an upgrade."""
        with self.read() as connection:
            if not inspect(connection).has_table("alembic_version"):
                return False
            return (connection.scalar(text("SELECT version_num FROM alembic_version")) or "") >= SCHEMA

    def migrate(self) -> None:
        if self.migrated():
            return
        from alembic import command
        from alembic.config import Config

        with self.write() as connection:
            take_turn(connection, "migrate")
            config = Config(attributes={"connection": connection})
            config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
            command.upgrade(config, "head")

    def close(self) -> None:
        self.engine.dispose()


def now(connection: Connection, seconds: float = 0) -> Any:
    """The time, for use in a statement. On Postgres it is the server's, so machines' clocks need not agree."""
    clock = func.statement_timestamp() if connection.dialect.name == "postgresql" else datetime.now(UTC)
    return clock + timedelta(seconds=seconds) if seconds else clock


def take_turn(connection: Connection, name: str) -> None:
    """Wait for other transactions that gave this name. On SQLite all writers take turns anyway."""
    if connection.dialect.name == "postgresql":
        connection.execute(select(func.pg_advisory_xact_lock(zlib.crc32(name.encode()) - 2**31)))
