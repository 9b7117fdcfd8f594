"""Numbers, with either decimal mark, thousands marks and a unit beside them."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from meetpass.formats.sheets.cells import is_number, plain, refuse_cell, shown, without_footnote
from meetpass.formats.sheets.source import Decimal

_NUMBER = re.compile(
    r"(?P<before>[$€£]|mp|km)? ?(?P<sign>[-+−–]?)(?P<digits>[.,]?[0-9](?:[0-9.,]|[ '’](?=[0-9]{3}))*)"
    r"(?P<power>e[-+]?[0-9]{1,3})? ?(?P<after>[^0-9]*)"
)
_EITHER = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_FORMS = {
    ".": re.compile(r"([0-9]*|[1-9][0-9]{0,2}([, '’][0-9]{3})+)(\.[0-9]*)?"),
    ",": re.compile(r"([0-9]*|[1-9][0-9]{0,2}([. '’][0-9]{3})+)(,[0-9]+)?"),
}


def _parts(cell: Any) -> re.Match[str] | None:
    return _parts_of_text(cell) if isinstance(cell, str) and len(cell) < 100 else None


@lru_cache(maxsize=4096)
def _parts_of_text(cell: str) -> re.Match[str] | None:
    return _NUMBER.fullmatch(plain(re.sub(r"(?<![.,\d])(\d*) ?½", r"\1.5", without_footnote(cell))))


def _marks(digits: str) -> list[str]:
    """The decimal marks with which these digits make sense."""
    return [mark for mark, form in _FORMS.items() if form.fullmatch(digits)]


def unit_beside(cell: Any) -> str | None:
    """What is written beside a number, perhaps nothing; None if the cell holds no number."""
    if is_number(cell):
        return ""
    found = _parts(cell)
    return (found["after"] or found["before"] or "") if found and _marks(found["digits"]) else None


@dataclass(frozen=True)
class Notation:
    """How one file writes its numbers."""

    mark: str | None
    """The decimal mark, if the user or the file's other numbers show it."""
    separator: str | None

    @classmethod
    def of(cls, cells: Iterable[Any], separator: str | None, decimal: Decimal | None) -> "Notation":
        if decimal:
            return cls("." if decimal == "point" else ",", separator)
        texts = {cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell)}
        options = (_marks(found["digits"]) for text in texts if (found := _parts(text)))
        seen = {marks[0] for marks in options if len(marks) == 1}
        return cls(seen.pop() if len(seen) == 1 else None, separator)

    def read(self, cell: Any, unit: str | None = None) -> float:
        """`unit` is that of the cell, and tells whether thousands are likely."""
        if is_number(cell):
            value = float(cell) if abs(cell) < 1e300 else math.inf
        elif (found := _parts(cell)) and (marks := _marks(found["digits"])):
            digits = found["digits"]
            mark = self._settle(cell, either[1], unit) if (either := _EITHER.fullmatch(digits)) else marks[0]
            digits = re.sub(f"[^0-9{mark}]", "", digits).replace(",", ".")
            value = float(f"{'-' if found['sign'] not in '+' else ''}{digits}{found['power'] or ''}")
        else:
            value = math.nan
        if not math.isfinite(value):
            refuse_cell(f"{shown(cell)} is not a number.", "Write one number, such as 12.5.")
        return value

    def _settle(self, cell: Any, written: str, unit: str | None) -> str:
        """The decimal mark of a number such as 1,234, which may be either."""
        if self.mark:
            return self.mark
        small = unit in ("mi", "km", "mph", "km/h", "min", "h") or (unit, written) == ("s", ".")
        if self.separator == "," and (written == "." or not small):
            return "."
        if small and (written == "." or self.separator == ";"):
            return written
        if unit == "ft" and written == ",":
            return "."
        refuse_cell(
            f"In {shown(cell)}, '{written}' could mark thousands or decimals.",
            "Write it with no thousands mark, or set decimal to point or comma.",
        )
