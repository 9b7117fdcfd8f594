"""How a file was read, for a person to check and correct."""

from typing import Literal

from meetpass.documents import Output
from meetpass.problems import BadInput, Problem

Basis = Literal["chosen", "header", "cells", "assumed"]


class ColumnReading(Output):
    key: str
    """What names this column in a choice, `column=KEY=NAME:UNIT`: the address of its header, such as `Line!C2`."""
    header: str
    samples: list[str]
    """Its first few values."""
    name: str | None = None
    """What it was read as. Null if it was not read."""
    name_from: Basis | None = None
    unit: str | None = None
    """That of its numbers, where none stands beside them."""
    unit_from: Basis | None = None


class TableReading(Output):
    key: str | None
    """What names this table in a choice, `table=KEY=NAME`: its sheet's name, or the name in the row above it."""
    place: str
    """Where its header is."""
    name: str | None
    """What it was read as. Null if it was not read."""
    rows: int
    columns: list[ColumnReading]


class ColumnOffer(Output):
    name: str
    units: list[str]


class TableOffer(Output):
    """A table that the document may have, and what its columns may be read as."""

    name: str
    columns: list[ColumnOffer]


class Refused(BadInput):
    """A file that does not import, with as much as was made of it."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.tables: list[TableReading] = []
        self.notes: list[str] = []
