"""Rows of named cells, and reading columns of numbers and labels out of them."""

import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, Field, TypeAdapter, ValidationError, WithJsonSchema

from meetpass.documents import Title
from meetpass.formats.sheets.headings import heading_key
from meetpass.problems import BadInput, Problem, refuse, suggest

Rows = Sequence[Mapping[str, Any]]

_NUMBERS = (float, int, np.integer, np.floating)
_LARGEST = 1e12
_MOST_PROBLEMS = 20
OR_LABELS = ", or list the column under options.categorical"
_TEXT: TypeAdapter[str] = TypeAdapter(Title)


def _is_text(value: object) -> bool:
    try:
        return isinstance(value, str) and _TEXT.validate_python(value) == value
    except ValidationError:
        return False


def _is_number(value: Any) -> bool:
    numeric = isinstance(value, _NUMBERS) and not isinstance(value, bool)
    return bool(numeric and abs(value) <= _LARGEST)


def _plain(row: dict[str, Any]) -> dict[str, Any]:
    for name, cell in row.items():
        usual = name.isascii() and name.isidentifier() and len(name) <= 300
        if not usual and not _is_text(unicodedata.normalize("NFC", name)):
            raise BadInput(Problem("", f"{name[:40]!a} cannot name a column.", "Use up to 300 printable characters."))
        if not (cell is None or _is_number(cell) or isinstance(cell, bool) or _is_text(cell)):
            fix = "Give an ordinary number (not NaN, and within ±1e12) or one line of up to 300 characters."
            raise BadInput(Problem(name, "A cell holds a number or a short text.", fix))
    return row


_CELL = {"type": ["number", "string", "boolean", "null"]}
Row = Annotated[
    dict[str, Any],
    Field(max_length=100),
    AfterValidator(_plain),
    WithJsonSchema({"type": "object", "additionalProperties": _CELL, "maxProperties": 100}),
]


def label(cell: Any) -> str:
    """A category's level. Spreadsheets turn the label 2 into a number, so 2, 2.0 and "2" are one level."""
    if isinstance(cell, bool):
        return str(cell).lower()
    return f"{cell:.15g}" if _is_number(cell) else str(cell).strip()


def headings_of(rows: Rows) -> list[str]:
    return list(dict.fromkeys(name for row in rows for name in row))


def find_heading(name: str, headings: Iterable[str]) -> str | None:
    """The heading that is this name, or else the only one that differs from it just in case, spaces and punctuation."""
    key = heading_key(name)
    alike = [heading for heading in headings if heading == name or (key and heading_key(heading) == key)]
    return name if name in alike else alike[0] if len(alike) == 1 else None


def spelt_as(rows: Rows, names: Sequence[str]) -> Rows:
    """The rows, with the columns that these names mean called by them. No column serves for two names."""
    headings = headings_of(rows)
    free = [heading for heading in headings if heading not in names]
    renamed = {found: name for name in names if name not in headings and (found := find_heading(name, free))}
    return [{renamed.get(heading, heading): cell for heading, cell in row.items()} for row in rows] if renamed else rows


def _problems(rows: Rows, field: str, numbers: Sequence[str], labels: Sequence[str]) -> Iterator[Problem]:
    present = headings_of(rows)
    for name in [*numbers, *labels]:
        if rows and name not in present:
            others = [other for other in present if other not in numbers and other not in labels]
            fix = suggest(name, others) if others and field == "observations" else "Give it in every row."
            yield Problem(field, f"No row has a column '{name}'.", fix)
            continue
        numeric = name in numbers
        for n, row in enumerate(rows):
            cell = row.get(name)
            if cell is None or (isinstance(cell, str) and not cell.strip()):
                yield Problem(f"{field}[{n}].{name}", "The value is missing.", "Fill it in, or leave the row out.")
            elif numeric and not _is_number(cell):
                fix = f"Write a number, without quotes{OR_LABELS}."
                yield Problem(f"{field}[{n}].{name}", f"{str(cell)[:40]!r} is not a number.", fix)


def require_cells(rows: Rows, field: str, numbers: Sequence[str], labels: Sequence[str]) -> None:
    """Refuse rows that lack one of these columns, or hold something else where a number belongs."""
    refuse(islice(_problems(rows, field, numbers, labels), _MOST_PROBLEMS))
