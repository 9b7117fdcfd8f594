"""Dates, with the day or the month first."""

import re
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from meetpass.formats.sheets.cells import ask, plain, refuse_cell, shown
from meetpass.formats.sheets.source import DateOrder

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH, _YEAR = rf"(?P<name>{'|'.join(_MONTHS)})[a-z]*\.?", r"(?P<year>\d{4}|\d\d)"
_FORMS = [
    re.compile(rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?{form}(?:,?[ t](?P<time>.+))?")
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        rf"(?P<first>\d\d?)(?P<mark>[-/.])(?P<second>\d\d?)(?P=mark){_YEAR}",
        rf"(?P<day>\d\d?)[- ]?{_MONTH}[- ]?{_YEAR}",
        rf"{_MONTH} (?P<day>\d\d?),? {_YEAR}",
    )
]


def _parts(text: str) -> dict[str, str] | None:
    found = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None) if len(text) >= 6 else None
    # 06.30.15 is as likely a time.
    return found.groupdict() if found and not re.fullmatch(r"\d\d?\.\d\d\.\d\d", text) else None


def date_order(cells: Iterable[Any]) -> DateOrder | None:
    """The order that a file's own dates show."""
    orders: set[DateOrder] = set()
    for text in {plain(cell) for cell in cells if isinstance(cell, str) and len(cell) >= 6}:
        if (parts := _parts(text)) and "first" in parts:
            if int(parts["second"]) > 12:
                orders.add("month-first")
            elif int(parts["first"]) > 12 or parts["mark"] == ".":
                orders.add("day-first")
    return orders.pop() if len(orders) == 1 else None


def split_date(text: str, order: DateOrder | None) -> tuple[datetime | None, str]:
    """The date at the start of some plain text, if any, and the rest."""
    if (parts := _parts(text)) is None:
        return None, text
    if "first" in parts:
        day, month = int(parts["first"]), int(parts["second"])
        if order is None and day != month:
            message = f"In {shown(text)}, the day and the month could be either way round."
            ask(message, "Set dates to day-first or month-first, or write 2030-01-31.")
        day, month = (month, day) if order == "month-first" else (day, month)
    else:
        day, month = int(parts["day"]), _MONTHS.index(parts["name"]) + 1 if "name" in parts else int(parts["month"])
    try:
        return datetime(int(parts["year"]) + 2000 * (len(parts["year"]) == 2), month, day), parts["time"] or ""
    except ValueError:
        refuse_cell(f"{shown(text)} is not a date.", "Write 2030-01-31.")


def read_date(cell: Any, order: DateOrder | None) -> datetime:
    text = plain(cell)
    date, _ = split_date(re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text), order)
    if date is None:
        refuse_cell(f"{shown(cell)} is not a date.", "Write 2030-01-31.")
    return date
