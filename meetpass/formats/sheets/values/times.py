"""Times of day. A bare number such as 6.30 means what the rest of its column shows it to mean."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any, NoReturn

from meetpass.formats.sheets.cells import ask, is_number, plain, refuse_cell, shown, without_footnote
from meetpass.formats.sheets.measures import TIME_OF_DAY, Unit
from meetpass.formats.sheets.source import DateOrder
from meetpass.formats.sheets.values.dates import split_date

# Working timetables put a stroke in a passing time, and a plus in that of empty stock.
_CLOCK = re.compile(
    r"(?:(?P<h>\d{1,5})[:h](?P<m>[0-5]\d)(?::(?P<s>[0-5]\d)(?:\.0+)?)?"
    r"|(?P<hh>\d{1,2})[/+ .]?(?P<mm>[0-5]\d)(?:\.(?P<ss>[0-5]\d))?|(?P<hour>\d\d?))"
    r" ?(?:(?P<half>[ap])\.? ?m?\.?|(?P<letter>h)|hrs|uhr)? ?(?:\(?\+(?P<days>\d{1,3}) ?(?:d|days?)?\)?)?"
)
_BARE = re.compile(r"(?P<whole>\d{1,5})(?:[.,](?P<fraction>\d{1,20}))?")
_HOURS_MINUTES, _HOURS, DAYS = (TIME_OF_DAY.spellings[name] for name in ("hhmm", "hours", "days"))
# So many fractions that all stay under .60 are minutes: by chance, one column of hours in twenty would.
_ENOUGH_FRACTIONS = 6


def _text(cell: Any) -> str:
    if is_number(cell):
        return f"{cell:.12f}".rstrip("0").removesuffix(".") if abs(cell) < 1e6 else "?"
    text = plain(without_footnote(str(cell)).replace("½", "~").replace(" 1/2", "~"))
    return {"noon": "12:00"}.get(text, text)


def looks_like_time(cell: Any) -> bool:
    if isinstance(cell, time | timedelta | datetime):
        return True
    text = _text(cell).replace("~", "")
    found = _CLOCK.fullmatch(text)
    return bool(found and not found["hour"]) or bool(re.fullmatch(r"\d\d?[.,]\d+|.{6,12} \d\d?:\d\d.{0,6}", text))


def bare_unit(cells: Iterable[Any]) -> Unit | None:
    """What the bare numbers among these times count, if they show it."""
    texts = {_text(cell) for cell in cells if is_number(cell) or (isinstance(cell, str) and ":" not in cell)}
    bare = [found for text in texts if (found := _BARE.fullmatch(text))]
    fractions = [found["fraction"] for found in bare if found["fraction"]]
    values = [float(found[0].replace(",", ".")) for found in bare]
    if not fractions:
        military = any(len(found[0]) > 2 for found in bare) and all(value % 100 < 60 for value in values)
        return _HOURS_MINUTES if military else None
    if max(values) >= 1000:
        return None
    if max(map(len, fractions)) > 2:
        in_minutes = [value * 60 for value in values if value < 100]
        whole_as_hours = all(abs(minutes - round(minutes)) < 0.05 for minutes in in_minutes)
        if whole_as_hours and min(values) >= 1:
            return _HOURS if max(values) >= 2 else None
        if whole_as_hours and max(values) >= 4:
            return _HOURS
        # A time cell that lost its format holds a fraction of a day.
        return DAYS if min(values) < 1 and max(map(len, fractions)) >= 4 else None
    hundredths = {int(fraction.ljust(2, "0")) for fraction in fractions}
    if max(hundredths) >= 60:
        return _HOURS if max(values) >= 2 else None
    padded = any(re.fullmatch(r"0\d[.,]\d\d", text) for text in texts)
    return _HOURS_MINUTES if padded or len(hundredths - {0, 25, 50}) >= _ENOUGH_FRACTIONS else None


def ends_in_h(cell: Any) -> bool:
    return isinstance(cell, str) and "h" in cell[-3:].lower() and bool(re.search(r"\d\d ?h$", _text(cell)))


@dataclass(frozen=True)
class TimeColumn:
    title: str
    unit: Unit | None
    """That of its bare numbers."""
    h_is_half: bool
    """Whether 0630H is half a minute past 06:30, as in a working timetable, and not 0630 hours."""
    order: DateOrder | None

    def read(self, cell: Any) -> int | datetime:
        """Seconds from the first midnight, or a date and time."""
        if isinstance(cell, datetime):
            return cell
        if isinstance(cell, time):
            cell = datetime.combine(date.min, cell) - datetime.min
        if isinstance(cell, timedelta) and cell >= timedelta(0):
            return round(cell.total_seconds())
        day, text = split_date(_text(cell), self.order)
        bare = _BARE.fullmatch(text)
        seconds = self._bare(cell, bare, dated=day is not None) if bare else self._clock(cell, text)
        try:
            return day + timedelta(seconds=seconds) if day else seconds
        except OverflowError:
            _refuse(cell)

    def _bare(self, cell: Any, found: re.Match[str], dated: bool) -> int:
        whole, fraction = found["whole"], found["fraction"] or ""
        unit = _HOURS_MINUTES if dated else self.unit
        if not fraction and (unit is _HOURS_MINUTES or (len(whole) > 2 and not (unit and unit.name == "minutes"))):
            return self._clock(cell, whole.zfill(4))
        if unit is None:
            fix = f'Write 6:05, or set column to "{self.title}=:hh.mm"; or to :hours, :minutes or :days.'
            ask(f"{shown(cell)} could be hours and minutes, decimal hours or a part of a day.", fix)
        if unit is _HOURS_MINUTES:
            return self._clock(cell, f"{whole}:{fraction.ljust(2, '0')}")
        seconds = float(f"{whole}.{fraction}") * unit.size
        # 6.33 hours stands for 06:20.
        return round(seconds / 60) * 60 if unit is _HOURS and len(fraction) <= 3 else round(seconds)

    def _clock(self, cell: Any, text: str) -> int:
        found = _CLOCK.fullmatch(re.sub(r"(?<=\d)~(?=\d)", ":", text).replace("~", "", 1))
        if not found or (found["hour"] and not found["half"]):
            _refuse(cell)
        hours = int(found["h"] or found["hh"] or found["hour"])
        if found["half"]:
            if not 1 <= hours <= 12:
                refuse_cell(f"{shown(cell)} mixes the 12-hour and 24-hour clocks.", "Write 6:05 PM or 18:05.")
            hours = hours % 12 + (12 if found["half"] == "p" else 0)
        hours += 24 * int(found["days"] or 0)
        half_minute = "~" in text or bool(found["letter"] and self.h_is_half)
        seconds = int(found["s"] or found["ss"] or 0) + 30 * half_minute
        return hours * 3600 + int(found["m"] or found["mm"] or 0) * 60 + seconds


def _refuse(cell: Any) -> NoReturn:
    fix = "Write it as 6:05, 0605 or 6:05 PM; 25:30 is half past one on the second day."
    refuse_cell(f"{shown(cell)} is not a time.", fix)
