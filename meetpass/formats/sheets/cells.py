"""One cell as text, or as a yes or no."""

import json
import re
import unicodedata
from datetime import date, time, timedelta
from typing import Any, NoReturn

from meetpass.formats.sheets.sheet import Broken, Formatted
from meetpass.problems import BadInput, Problem
from meetpass.railway.clock import clock

_YES = {"yes", "y", "true", "t", "1", "1.0", "x", "yard", "✓", "✔", "•", "●", "ja", "wahr", "oui", "vrai", "si", "sí"}
_NO = {"no", "n", "false", "f", "0", "0.0", "nein", "nei", "falsch", "non", "faux"}
_NOTHING = {"-", "--", "–", "—", "none", "n/a", "na", "null"}
_ERROR = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|###+)")
MARKER = re.compile(r"\[[^\[\]]{1,40}\]")
_TOTAL = re.compile(r"(grand )?totals?:?|sum:?|average:?|mean:?", re.IGNORECASE)
_FOOTNOTE = re.compile(r"^[*†‡§]+ ?| ?(?:[*†‡§#¹²³⁴⁵⁶⁷⁸⁹①-⑨]+|\([a-gA-G1-9]\)|\[[a-zA-Z1-9]\]|\((?i:note) \w\w?\))$")
_SCIENTIFIC = re.compile(r"\d([.,]\d+)?E\+\d\d", re.IGNORECASE)


class Question(BadInput):
    """What a whole column leaves open. It is asked once, at the first cell that raises it."""


def refuse_cell(message: str, fix: str) -> NoReturn:
    raise BadInput(Problem("", message, fix)) from None


def ask(message: str, fix: str) -> NoReturn:
    raise Question(Problem("", message, fix)) from None


def is_number(cell: Any) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def without_footnote(text: str) -> str:
    """For figures: `8500*` is 8500, and `8500¹` must not become 85001."""
    return _FOOTNOTE.sub("", text.strip())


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


def is_scientific(cell: Any) -> bool:
    """Whether a name such as the headcode 1E23 has surely been taken for a power of ten."""
    if is_number(cell):
        return (isinstance(cell, Formatted) and cell.scientific) or (cell >= 1e10 and is_round(cell))
    return isinstance(cell, str) and bool(_SCIENTIFIC.fullmatch(cell.strip()))


def is_round(number: float) -> bool:
    return float(f"{number:.0e}") == number if number < 1e300 else True


def write_text(text: str) -> str:
    """Text that reading would tidy, such as a name that ends in a space, goes in quotes."""
    special = any(pattern.fullmatch(text) for pattern in (_ERROR, MARKER, _TOTAL, _SCIENTIFIC))
    # In a workbook, _x000A_ stands for a character.
    tidy = text and read_text(text) == text and not special and not re.search("_x[0-9A-Fa-f]{4}_", text)
    return text if tidy else json.dumps(text).replace("_", "\\u005f")


def is_flag(cell: Any) -> bool:
    return plain(cell) in _YES or plain(cell) in _NO


def read_flag(cell: Any) -> bool:
    if not is_flag(cell):
        refuse_cell(f"{shown(cell)} is neither yes nor no.", "Write yes or no.")
    return plain(cell) in _YES


def short_clock(seconds: int) -> str:
    return clock(seconds).removesuffix(":00")
