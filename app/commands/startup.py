"""What the service's commands do first: read the settings, and check the database and the address."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pydantic import ValidationError
from sqlalchemy import URL, make_url

from app import logs
from app.service import Service
from app.settings import Settings
from app.storage.database import OUTAGES
from meetpass.problems import BadInput, Problem, from_validation

log = logging.getLogger(__name__)


def open_service(**options: Any) -> Service:
    try:
        settings = Settings(**{name: value for name, value in options.items() if value is not None})
    except ValidationError as error:
        found = from_validation(error.errors())
        raise BadInput(*(Problem(f"MEETPASS_{each.field.upper()}", each.message, each.fix) for each in found)) from None
    logs.configure(settings.log_level)
    try:
        return Service(settings)
    except OSError as error:
        message = f"{settings.data_dir}: {error.strerror}."
        raise BadInput(Problem("MEETPASS_DATA_DIR", message, "Name a folder that you can write to.")) from None


def open_part(**options: Any) -> Service:
    """Also say where it looks: parts that were given different URLs never meet, and nothing else would show it."""
    service = open_service(**options)
    settings = service.settings
    log.info("using", extra={"database": _place(settings.database_url), "broker": _place(settings.broker_url)})
    on_sqlite = settings.database_url.startswith("sqlite")
    if on_sqlite != settings.broker_url.startswith("sqla+"):
        missing = "MEETPASS_DATABASE_URL" if on_sqlite else "MEETPASS_BROKER_URL"
        log.warning(f"{missing} is not set, though the other URL is. Its SQLite file is not shared with other machines")
    return service


def _place(url: str) -> str:
    """Without the user, the password and the query, which may hold one too."""
    shown = make_url(url)
    host = shown.host and shown.host.rpartition("@")[2]  # a password may hold an @ of its own
    return URL.create(shown.drivername, None, None, host, shown.port, shown.database).render_as_string()


@contextmanager
def needing_database() -> Iterator[None]:
    try:
        yield
    except OUTAGES as error:
        message = f"The database cannot be reached ({logs.brief(error)})."
        raise BadInput(Problem("MEETPASS_DATABASE_URL", message, "Start it, or correct the address.")) from None


def check_tables(service: Service) -> None:
    """Refuse an old schema. A database that is down is not refused: the parts wait for it."""
    try:
        if not service.database.postgres:
            service.database.migrate()
        elif not service.database.migrated():
            raise BadInput(
                Problem("MEETPASS_DATABASE_URL", "Its tables are missing or old.", "Run `meetpass migrate`.")
            )
    except OUTAGES as error:
        log.warning("database unreachable", extra={"error": logs.brief(error)})
    service.broker.prepare()
