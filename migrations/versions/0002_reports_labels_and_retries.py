"""Schedules' reports, jobs' labels and retries, receipts of POSTs, and the schedulers that are up.

It only adds, so the parts of the release before can run on until they are restarted.
"""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

MOMENT = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.add_column("schedules", sa.Column("plans_after", sa.BigInteger))
    op.add_column("schedules", sa.Column("listed_reports", sa.JSON))
    op.add_column("jobs", sa.Column("labels", sa.JSON))
    op.add_column("jobs", sa.Column("used_s", sa.Float, nullable=False, server_default="0"))
    op.add_column("jobs", sa.Column("not_before", MOMENT))
    op.add_column("batches", sa.Column("code", sa.String(64)))
    op.add_column("workers", sa.Column("replan_slots", sa.Integer, nullable=False, server_default="0"))
    op.create_table(
        "reports",
        sa.Column("seq", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
        sa.Column("schedule_id", sa.String(32), sa.ForeignKey("schedules.id", ondelete="CASCADE"), nullable=False),
        sa.Column("train", sa.Text, nullable=False),
        sa.Column("body", sa.JSON, nullable=False),
        sa.Index("reports_by_train", "schedule_id", "train", unique=True),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "labels",
        sa.Column("job_id", sa.String(32), sa.ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("value", sa.Text, nullable=False),
        sa.Index("labels_by_value", "name", "value"),
    )
    op.create_table(
        "schedulers",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("seen_at", MOMENT, nullable=False),
    )
    op.create_table(
        "receipts",
        sa.Column("owner", sa.String(32), primary_key=True),
        sa.Column("path", sa.Text, primary_key=True),
        sa.Column("key", sa.String(255), primary_key=True),
        sa.Column("body_digest", sa.String(64), nullable=False),
        sa.Column("reply", sa.JSON, nullable=False),
        sa.Column("created_at", MOMENT, nullable=False),
        sa.Index("receipts_by_age", "created_at"),
    )
