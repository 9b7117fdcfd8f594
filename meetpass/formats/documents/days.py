"""Dates and day numbers as hours past 24."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from meetpass.formats.sheets.cells import short_clock
from meetpass.formats.sheets.records import Record
from meetpass.problems import Problem
from meetpass.railway.clock import seconds

_TIMES = ("earliest_departure", "latest_departure", "due", "earliest_arrival", "latest_arrival")
_AFTER_MIDNIGHT = "For a time after midnight, add 24 hours, as in 25:30, or write 1:30 +1."


def count_days(trains: list[Record], notes: list[str]) -> Iterator[Problem]:
    """Make every time of these trains and their stops a clock time from the first day's midnight."""
    dates = [value for train in trains for value in train.values() if isinstance(value, datetime)]
    first = datetime.combine(min(dates), datetime.min.time()) if dates else None
    if first:
        notes.append(f"Times count from the start of {first.date()}.")
    for train in trains:
        day, dated = train.pop("day", 1), train.pop("date", train.get("earliest_departure"))
        shift = timedelta(0)
        if first and isinstance(dated, datetime):
            shift = timedelta(days=(dated - first).days)
        elif first and dated is not None and "date" not in train.failed:
            yield Problem(train.place("date" if train.has_column("date") else _TIMES[0]), *_UNDATED)
        elif day not in range(1, 1001):
            yield Problem(train.place("day"), f"{day:g} is not a day number.", "Count days from 1.")
        else:
            shift = timedelta(days=day - 1)
        for record in [train, *train.get("stops", [])]:
            yield from _shift(record, first, shift)


_UNDATED = ("It has no date, and other trains have one.", "Give every train a date, or none.")


def _shift(record: Record, first: datetime | None, shift: timedelta) -> Iterator[Problem]:
    for field in _TIMES:
        moment = record.get(field)
        if isinstance(moment, datetime) and first and moment >= first:
            record[field] = short_clock(round((moment - first).total_seconds()))
        elif isinstance(moment, datetime):
            record.failed.add(field)
            yield Problem(record.place(field), "Its date is not one on which its train runs.", "Correct the date.")
        elif moment is not None and shift:
            record[field] = short_clock(seconds(moment) + round(shift.total_seconds()))


def early_arrival(train: Record) -> Iterator[Problem]:
    """Leaving at 23:30 and due at 01:10 would count as a day's delay."""
    start, due = train.get("earliest_departure"), train.get("due")
    if isinstance(start, str) and isinstance(due, str) and seconds(due) < seconds(start):
        yield Problem(train.place("due"), f"The train is due at {due}, before it leaves at {start}.", _AFTER_MIDNIGHT)
