"""Run by `meetpass migrate`, which passes in a connection and holds the transaction."""

from alembic import context

from app.storage.tables import metadata

context.configure(context.config.attributes["connection"], target_metadata=metadata, render_as_batch=True)
context.run_migrations()
