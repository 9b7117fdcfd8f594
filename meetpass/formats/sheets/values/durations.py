"""Spans of time that are written as a clock shows them: 0:02."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from typing import Any

from meetpass.formats.sheets.cells import ask, plain, shown
from meetpass.formats.sheets.measures import MINUTES, Unit

_SPAN = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?")
_HOURS_MINUTES, _MINUTES_SECONDS = MINUTES.spellings["hmm"], MINUTES.spellings["mss"]
# Nobody plans a stop or a section in fewer seconds than this.
_LEAST_S = 15


def span_form(cells: Iterable[Any], unit: Unit | None) -> Unit | None:
    """Whether a column's spans of two parts are hours and minutes or minutes and seconds, if anything shows it."""
    if unit in (_HOURS_MINUTES, _MINUTES_SECONDS):
        return unit
    found = (_SPAN.fullmatch(plain(cell)) for cell in cells if isinstance(cell, str))
    spans = [int(span[1]) * 60 + int(span[2]) for span in found if span and not span[3]]
    if not spans:
        return None
    if any(0 < span < _LEAST_S for span in spans) or not any(spans) or (unit and unit.name == "h"):
        return _HOURS_MINUTES
    return _MINUTES_SECONDS if unit and max(spans) >= 60 else None


def span_seconds(cell: Any, form: Unit | None, title: str) -> float | None:
    """None if the cell holds no such span."""
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        # Excel takes 2:30 for hours and minutes, whatever the header says.
        typed_short = form is _MINUTES_SECONDS and cell.seconds % 60 == 0 and cell >= timedelta(minutes=_LEAST_S)
        return round(cell.total_seconds()) / (60 if typed_short else 1)
    if not (isinstance(cell, str) and (span := _SPAN.fullmatch(plain(cell)))):
        return None
    count = int(span[1]) * 60 + int(span[2])
    if span[3]:
        return count * 60 + int(span[3])
    if form is None:
        fix = f'Set column to "{title}=:h:mm" or "{title}=:m:ss".'
        ask(f"{shown(cell)} could be hours and minutes, or minutes and seconds.", fix)
    return count * form.size
