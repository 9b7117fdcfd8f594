"""The dates on which each service runs."""

from collections import defaultdict
from collections.abc import Container
from datetime import date

from meetpass.formats.gtfs.feed import Feed, Row
from meetpass.formats.sheets.sheet import refuse_file

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class Calendar:
    """Days are counted from `first`, which is day 0."""

    def __init__(self, feed: Feed, services: Container[str], first: date) -> None:
        if not (feed.has("calendar.txt") or feed.has("calendar_dates.txt")):
            refuse_file("The feed has neither calendar.txt nor calendar_dates.txt.", "Give a whole GTFS feed.")
        self._first = first
        self._periods: dict[str, list[tuple[int, int, list[bool]]]] = defaultdict(list)
        self._exceptions: dict[tuple[str, int], bool] = {}
        self.dates: list[date] = []
        """Among them, the first and the last with any service."""
        if feed.has("calendar.txt"):
            for row in feed.rows("calendar.txt", "service_id", "start_date", "end_date", *_WEEKDAYS, among=services):
                start, end = _date(row, "start_date"), _date(row, "end_date")
                self.dates += [start, end]
                weekdays = [row.number_in(weekday) == 1 for weekday in _WEEKDAYS]
                self._periods[row["service_id"]].append(((start - first).days, (end - first).days, weekdays))
        if feed.has("calendar_dates.txt"):
            for row in feed.rows("calendar_dates.txt", "service_id", "date", "exception_type", among=services):
                if (change := row.number_in("exception_type")) not in (1, 2):
                    row.refuse("exception_type", "It is neither 1 (added) nor 2 (removed).")
                self._exceptions[row["service_id"], (_date(row, "date") - first).days] = change == 1
                if change == 1:
                    self.dates.append(_date(row, "date"))

    def runs(self, service: str, day: int) -> bool:
        weekday = (self._first.weekday() + day) % 7
        usually = any(start <= day <= end and weekdays[weekday] for start, end, weekdays in self._periods[service])
        return self._exceptions.get((service, day), usually)


def _date(row: Row, column: str) -> date:
    try:
        return date.fromisoformat(row[column])
    except ValueError:
        row.refuse(column, f"{row[column][:40]!r} is not a date.", "Write YYYYMMDD.")
