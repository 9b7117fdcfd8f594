"""A rewritten grid, which can say where in the file each of its cells came from."""

from dataclasses import dataclass, field
from typing import NamedTuple

from meetpass.formats.sheets.sheet import Sheet


class Source(NamedTuple):
    row: int
    column: int
    train: str


@dataclass
class GridSheet(Sheet):
    sources: dict[int, Source] = field(default_factory=dict)
    """By the number of the rewritten row."""
    head_rows: dict[str, int] = field(default_factory=dict)
    """The row that each of its columns was, such as Days."""
    turned: tuple[list[int], list[str]] | None = None
    """Where trains are rows: the file's number for each, and its headers."""

    def place(self, row: int, column: str | None = None) -> str:
        source = self.sources.get(row, Source(row, 0, ""))
        number = self.head_rows.get(column or "", source.row)
        if self.turned is None:
            return super().place(number, source.train or None)
        rows, headers = self.turned
        return super().place(rows[source.column], headers[number - 1] if row in self.sources else None)

    def address(self, row: int, column: int) -> str | None:
        return None
