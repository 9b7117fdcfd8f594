"""A grid of cells, from CSV or Excel, that remembers where each row came from."""

from dataclasses import dataclass
from typing import Any, NamedTuple, NoReturn

from meetpass.problems import BadInput, Problem

MAX_BYTES = 32 * 2**20
MAX_CELLS = 3_000_000
MAX_COLUMNS = 1000


class Line(NamedTuple):
    number: int
    """As a spreadsheet counts, from 1."""
    cells: list[Any]
    """None where empty. The last is never empty."""

    def cell(self, column: int) -> Any:
        return self.cells[column] if column < len(self.cells) else None

    @property
    def filled(self) -> list[Any]:
        return [cell for cell in self.cells if cell is not None]

    @property
    def only_text(self) -> str | None:
        """That of a row with one cell, as a title or a heading has."""
        filled = self.filled
        return filled[0].strip() if len(filled) == 1 and isinstance(filled[0], str) else None


@dataclass(frozen=True)
class Broken:
    """A cell with no value to read, such as #DIV/0!."""

    cause: str


class Formatted(float):
    """A workbook's number whose format says more than its value."""

    unit = ""
    """What the format shows beside it."""
    scientific = False
    percent = False


@dataclass
class Sheet:
    name: str | None
    """A workbook's name for it."""
    lines: list[Line]
    """No blank ones."""
    separator: str | None = None

    def place(self, row: int, column: str | None = None) -> str:
        sheet = f"sheet '{self.name}', " if self.name else ""
        return f"{sheet}row {row}" + (f", column '{column[:60]}'" if column else "")

    def address(self, row: int, column: int) -> str | None:
        """A cell as a spreadsheet names it: `C2`, or `Line!C2`."""
        letters, rest = "", column + 1
        while rest:
            rest, digit = divmod(rest - 1, 26)
            letters = chr(ord("A") + digit) + letters
        return f"{self.name}!{letters}{row}" if self.name else f"{letters}{row}"


def line(number: int, cells: list[Any]) -> Line:
    cells = [None if isinstance(cell, str) and not cell.strip() else cell for cell in cells]
    while cells and cells[-1] is None:
        cells.pop()
    if len(cells) > MAX_COLUMNS:
        refuse_file(f"Row {number} has more than {MAX_COLUMNS:,} columns, which is the limit.", "Remove some.")
    return Line(number, cells)


def refuse_file(message: str, fix: str) -> NoReturn:
    raise BadInput(Problem("file", message, fix)) from None
