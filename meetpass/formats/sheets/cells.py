"""One cell as text, a yes or no, or a time."""

import json
import re
import unicodedata
from datetime import date, datetime, time, timedelta
from typing import Any, NoReturn

from meetpass.formats.sheets.sheet import Broken
from meetpass.problems import BadInput, Problem
from meetpass.railway.clock import clock

_YES = {"yes", "y", "true", "t", "1", "1.0", "x", "yard", "✓", "✔", "ja", "wahr", "oui", "vrai", "si", "sí"}
_NO = {"no", "n", "false", "f", "0", "0.0", "nein", "nei", "falsch", "non", "faux"}
_NOTHING = {"-", "--", "–", "—", "none", "n/a", "na", "null"}
_ERROR = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|###+)")
MARKER = re.compile(r"\[[^\[\]]{1,40}\]")
_TOTAL = re.compile(r"(grand )?totals?:?|sum:?|average:?|mean:?", re.IGNORECASE)
_CLOCK = re.compile(
    r"(?:(?P<date>\d{4}-\d\d-\d\d)[ t])?"
    r"(?:(?P<h>\d{1,5})[:h](?P<m>[0-5]\d)(?::(?P<s>[0-5]\d)(?:\.0+)?)?|(?P<hh>\d{1,2})(?P<mm>[0-5]\d)|(?P<hour>\d\d?))"
    r" ?(?:(?P<half>[ap])\.? ?m?\.?|h|hrs)? ?(?:\(?\+(?P<days>\d{1,3}) ?(?:d|days?)?\)?)?"
)


def refuse_cell(message: str, fix: str) -> NoReturn:
    raise BadInput(Problem("", message, fix)) from None


def shown(cell: Any) -> str:
    return repr(str(cell).strip()[:40])


def plain(cell: Any) -> str:
    """For matching: without case, full-width digits or odd spaces."""
    return " ".join(unicodedata.normalize("NFKC", str(cell)).replace("\u200b", "").casefold().split())


def is_nothing(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and cell.strip().casefold() in _NOTHING)


def is_total(row: list[Any]) -> bool:
    first = next(cell for cell in row if cell is not None)
    return isinstance(first, str) and bool(_TOTAL.fullmatch(first.strip()))


def check_sound(cell: Any) -> None:
    if isinstance(cell, str) and _ERROR.fullmatch(cell.strip()):
        cell = Broken(f"It holds the error {cell.strip()}")
    if isinstance(cell, Broken):
        refuse_cell(f"{cell.cause}.", "Type the value, or recalculate the workbook and save it.")


def read_text(cell: Any) -> str:
    if isinstance(cell, date | time | timedelta):
        refuse_cell("Excel has turned this name into a date or time.", "Format the column as text, and type it again.")
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    text = str(cell).strip()
    if len(text) > 1 and text[0] == text[-1] == '"':
        try:
            return json.loads(text)
        except ValueError:
            pass
    return " ".join(unicodedata.normalize("NFC", re.sub("[\u200b\ufeff]", "", text)).split())


def write_text(text: str) -> str:
    """Text that reading would tidy, such as a name that ends in a space, goes in quotes."""
    special = any(pattern.fullmatch(text) for pattern in (_ERROR, MARKER, _TOTAL))
    # In a workbook, _x000A_ stands for a character.
    tidy = text and read_text(text) == text and not special and not re.search("_x[0-9A-Fa-f]{4}_", text)
    return text if tidy else json.dumps(text).replace("_", "\\u005f")


def is_flag(cell: Any) -> bool:
    return plain(cell) in _YES or plain(cell) in _NO


def read_flag(cell: Any) -> bool:
    if not is_flag(cell):
        refuse_cell(f"{shown(cell)} is neither yes nor no.", "Write yes or no.")
    return plain(cell) in _YES


def read_time(cell: Any) -> int | datetime:
    """Seconds from the first midnight, or a date and time."""
    if isinstance(cell, datetime):
        return cell
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.min
    if isinstance(cell, timedelta) and cell >= timedelta(0):
        return round(cell.total_seconds())
    text = plain(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
    text = {"noon": "12:00"}.get(text, text)
    if re.fullmatch(r"\d[.,]\d{6,}", text):  # a time cell that lost its format holds a fraction of a day
        return round(float(text.replace(",", ".")) * 86_400)
    found = _CLOCK.fullmatch(text)
    if not found or (found["hour"] and not found["half"]):
        _refuse_time(cell, text)
    hours = int(found["h"] or found["hh"] or found["hour"])
    if found["half"]:
        if not 1 <= hours <= 12:
            refuse_cell(f"{shown(cell)} mixes the 12-hour and 24-hour clocks.", "Write 6:05 PM or 18:05.")
        hours = hours % 12 + (12 if found["half"] == "p" else 0)
    hours += 24 * int(found["days"] or 0)
    seconds = hours * 3600 + int(found["m"] or found["mm"] or 0) * 60 + int(found["s"] or 0)
    try:
        return datetime.fromisoformat(found["date"]) + timedelta(seconds=seconds) if found["date"] else seconds
    except (ValueError, OverflowError):
        _refuse_time(cell, text)


def read_date(cell: Any) -> datetime:
    try:
        return datetime.fromisoformat(str(cell).strip()[:10])
    except ValueError:
        refuse_cell(f"{shown(cell)} is not a date with its year first.", "Write 2030-01-31.")


def _refuse_time(cell: Any, text: str) -> NoReturn:
    fix = "Write it as 6:05, 0605 or 6:05 PM; 25:30 is half past one on the second day."
    if re.fullmatch(r"\d\d?([.,]\d+)?", text):
        refuse_cell(f"{shown(cell)} could be hours, minutes or a part of a day.", fix)
    if re.match(r"\d\d?[/.]\d\d?[/.]\d\d", text):
        refuse_cell(f"In {shown(cell)}, the day and the month could be either way round.", "Write 2030-01-31 06:05.")
    refuse_cell(f"{shown(cell)} is not a time.", fix)


def short_clock(seconds: int) -> str:
    return clock(seconds).removesuffix(":00")
