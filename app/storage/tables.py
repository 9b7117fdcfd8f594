"""The tables. A change here needs a migration in migrations/versions."""

from datetime import UTC, datetime
from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Float,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    String,
    Table,
    Text,
    TypeDecorator,
)


class Moment(TypeDecorator[datetime]):
    """A time in UTC, also on SQLite, which keeps no zone."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Any) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Any) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


metadata = MetaData(
    naming_convention={
        "pk": "%(table_name)s_pk",
        "fk": "%(table_name)s_%(column_0_name)s_fk",
        "uq": "%(table_name)s_%(column_0_name)s_uq",
    }
)
_Json = JSON(none_as_null=True)


def _listed() -> list[Column[Any]]:
    """`seq` orders and pages the rows; `id` is what clients see."""
    return [
        Column("seq", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
        Column("id", String(32), nullable=False, unique=True),
        Column("created_at", Moment, nullable=False),
    ]


def _job_id() -> Column[str]:
    return Column("job_id", ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)


keys = Table(
    "keys",
    metadata,
    *_listed(),
    Column("name", Text, nullable=False),
    Column("digest", String(64), nullable=False, unique=True),
    Column("read_only", Boolean, nullable=False),
    Column("revoked_at", Moment),
)

documents = Table(
    "documents",
    metadata,
    *_listed(),
    Column("kind", String(32), nullable=False),
    Column("name", Text),
    Column("revision", Integer, nullable=False),
    Column("updated_at", Moment, nullable=False),
    Index("documents_by_kind", "kind", "seq"),
)

revisions = Table(
    "revisions",
    metadata,
    Column("document_id", ForeignKey("documents.id", ondelete="CASCADE"), primary_key=True),
    Column("revision", Integer, primary_key=True),
    Column("name", Text),
    Column("body", _Json, nullable=False),
    Column("created_at", Moment, nullable=False),
)

schedules = Table(
    "schedules",
    metadata,
    *_listed(),
    Column("owner", String(32), nullable=False),
    Column("definition", _Json, nullable=False),
    Column("corridor_id", ForeignKey("documents.id")),
    Column("traffic_id", ForeignKey("documents.id")),
    Column("next_fire_at", Moment),  # null while paused
    Column("last_fired_at", Moment),
    Column("last_error", _Json),
    Column("skipped", Integer, nullable=False, default=0),
    Column("plans_after", BigInteger),  # jobs up to this `seq` planned another day
    Column("listed_reports", _Json),  # those in its own request that have been taken in
    Index("schedules_by_time", "next_fire_at"),
)

# The latest report of each train. A job records the last `seq` that it took in.
reports = Table(
    "reports",
    metadata,
    Column("seq", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
    Column("schedule_id", ForeignKey("schedules.id", ondelete="CASCADE"), nullable=False),
    Column("train", Text, nullable=False),
    Column("body", _Json, nullable=False),
    Index("reports_by_train", "schedule_id", "train", unique=True),
    sqlite_autoincrement=True,
)

# Bulky values live in the tables below, so that listing and polling read short rows.
jobs = Table(
    "jobs",
    metadata,
    *_listed(),
    Column("kind", String(64), nullable=False),
    Column("name", Text),
    Column("status", String(16), nullable=False),
    Column("lane", String(16), nullable=False),
    Column("time_limit_s", Float, nullable=False),
    Column("owner", String(32), nullable=False),  # a key's id, or "" when there are no keys
    Column("request_id", String(100)),
    Column("idempotency_key", String(255)),
    Column("body_digest", String(64)),
    Column("sources", _Json, nullable=False),
    Column("schedule_id", String(32)),
    Column("attempts", Integer, nullable=False, default=0),
    Column("claim", String(32)),
    Column("worker", Text),
    Column("heartbeat_at", Moment),
    Column("cancel_requested", Boolean, nullable=False, default=False),
    Column("progress", _Json),
    Column("outcome", _Json),
    Column("answered", Boolean, nullable=False, default=False),
    Column("error", _Json),
    Column("started_at", Moment),
    Column("finished_at", Moment),
    Column("labels", _Json),
    Column("used_s", Float, nullable=False, server_default="0"),  # by the tries before this one
    Column("not_before", Moment),  # of the next try
    Index("jobs_once", "owner", "idempotency_key", unique=True),
    Index("jobs_by_status", "status", "seq"),
    Index("jobs_by_kind", "kind", "seq"),
    Index("jobs_by_kind_and_status", "kind", "status", "seq"),
    Index("jobs_by_schedule", "schedule_id", "seq"),
    Index("jobs_by_end", "finished_at"),
    sqlite_autoincrement=True,
)

# `jobs.labels` again, for filtering.
labels = Table(
    "labels",
    metadata,
    _job_id(),
    Column("name", Text, primary_key=True),
    Column("value", Text, nullable=False),
    Index("labels_by_value", "name", "value"),
)

requests = Table("requests", metadata, _job_id(), Column("body", Text, nullable=False))

# The best result so far, and at the end the final one.
results = Table("results", metadata, _job_id(), Column("body", Text, nullable=False))

charts = Table(
    "charts",
    metadata,
    _job_id(),
    Column("name", Text, primary_key=True),
    Column("spec", Text, nullable=False),
)

histories = Table("histories", metadata, _job_id(), Column("points", _Json, nullable=False))

batches = Table(
    "batches",
    metadata,
    _job_id(),
    Column("digest", String(64), primary_key=True),
    Column("place", Integer, nullable=False),
    Column("state", String(16), nullable=False),  # open, taken or done
    Column("function", Text, nullable=False),
    Column("batch", Text, nullable=False),
    Column("answer", Text),
    Column("code", String(64)),  # a digest of the library that may run it
    Index("batches_by_state", "state", "place"),
)

workers = Table(
    "workers",
    metadata,
    Column("name", Text, primary_key=True),
    Column("short_slots", Integer, nullable=False),
    Column("long_slots", Integer, nullable=False),
    Column("seen_at", Moment, nullable=False),
    Column("replan_slots", Integer, nullable=False, server_default="0"),
)

schedulers = Table(
    "schedulers",
    metadata,
    Column("name", Text, primary_key=True),
    Column("seen_at", Moment, nullable=False),
)

# The reply to each POST that had an Idempotency-Key. A job submitted to /v1/jobs holds its own key.
receipts = Table(
    "receipts",
    metadata,
    Column("owner", String(32), primary_key=True),
    Column("path", Text, primary_key=True),
    Column("key", String(255), primary_key=True),
    Column("body_digest", String(64), nullable=False),
    Column("reply", _Json, nullable=False),
    Column("created_at", Moment, nullable=False),
    Index("receipts_by_age", "created_at"),
)
