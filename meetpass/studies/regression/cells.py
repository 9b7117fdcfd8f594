"""Rows of named cells, and reading columns of numbers and labels out of them."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, Field, TypeAdapter, ValidationError, WithJsonSchema

from meetpass.documents import Title
from meetpass.problems import BadInput, Problem, refuse, suggest

Rows = Sequence[Mapping[str, Any]]

_NUMBERS = (float, int, np.integer, np.floating)
_LARGEST = 1e12
_MOST_PROBLEMS = 20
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
        if not (name.isascii() and name.isidentifier() and len(name) <= 300) and not _is_text(name):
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


def _problems(rows: Rows, field: str, numbers: Sequence[str], labels: Sequence[str]) -> Iterator[Problem]:
    present = dict.fromkeys(name for row in rows for name in row)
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
                fix = "Write a number, without quotes, or list the column under categorical."
                yield Problem(f"{field}[{n}].{name}", f"{str(cell)[:40]!r} is not a number.", fix)


def require_cells(rows: Rows, field: str, numbers: Sequence[str], labels: Sequence[str]) -> None:
    """Refuse rows that lack one of these columns, or hold something else where a number belongs."""
    refuse(islice(_problems(rows, field, numbers, labels), _MOST_PROBLEMS))
