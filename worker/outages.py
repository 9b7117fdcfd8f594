"""Going on while the database is away."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from app.logs import brief
from app.storage.database import OUTAGES

log = logging.getLogger(__name__)
Value = TypeVar("Value")


@contextmanager
def trying() -> Iterator[None]:
    """For work that is repeated, or that the scheduler makes up for: a failure is only logged."""
    try:
        yield
    except OUTAGES as error:
        log.warning("database unreachable", extra={"error": brief(error)})
    except Exception:
        log.exception("step failed")


def patiently(what: str, action: Callable[[], Value]) -> Value:
    """Try until the database is back."""
    while True:
        try:
            return action()
        except OUTAGES as error:
            log.warning(f"{what} waits for the database", extra={"error": brief(error)})
            time.sleep(0.5)
