"""Rows as parts of a document, which can say where in the file each value came from."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from meetpass.documents import Document
from meetpass.formats.sheets.tables.blocks import Block
from meetpass.problems import BadInput, Problem


class Record(dict[str, Any]):
    def __init__(self, block: Block, row: int) -> None:
        super().__init__()
        self.block, self.row = block, row
        self.failed: set[str] = set()
        """Fields whose cells could not be read, which has been reported."""
        self.prefix = ""
        """What its fields' columns start with, if it is a part of its row."""
        self.headings: tuple[str, ...] = ()
        """Its sheet's name and the headings above it, the nearest first."""

    def place(self, field: str = "") -> str:
        return self.block.place(self.row, self.block.column_of(self.prefix + field))

    def has_column(self, field: str) -> bool:
        return self.block.column_of(self.prefix + field) is not None

    def choice(self, field: str, name: str) -> str:
        """The switch that reads this field's column as something else."""
        n = self.block.column_of(self.prefix + field)
        return f'column to "{"HEADER" if n is None else self.block.title(n)}={name}"'

    def split_off(self, prefix: str) -> "Record":
        """Move the fields that start with `prefix` to a record of their own."""
        part = Record(self.block, self.row)
        part.prefix = self.prefix + prefix
        part.update({key.removeprefix(prefix): self.pop(key) for key in list(self) if key.startswith(prefix)})
        part.failed = {key.removeprefix(prefix) for key in self.failed if key.startswith(prefix)}
        return part

    def part(self, **fields: Any) -> "Record":
        """Something else that this row gives."""
        part = Record(self.block, self.row)
        part.update(fields)
        return part

    def clone(self) -> "Record":
        twin = self.part(**self)
        twin.failed, twin.prefix, twin.headings = set(self.failed), self.prefix, self.headings
        return twin

    def nest(self, field: str) -> None:
        if part := self.split_off(f"{field}."):
            self[field] = part

    def empty(self, field: str) -> Problem:
        name = self.block.layout.column(self.prefix + field).name
        if not self.has_column(field):
            header = self.block.place(self.block.header.number)
            return Problem(header, f"There is no column '{name}'.", f'Add it, or set column to "HEADER={name}".')
        return Problem(self.place(field), "It is empty.", "Fill it in, or remove the row.")


def document_problems(model: type[Document], data: dict[str, Any]) -> Iterator[Problem]:
    """The model's objections, by row and column.

    A model checks rows against each other only once each is sound. So that the user hears of both at once, the
    faulty rows are set aside and it is asked again.
    """
    for attempt in range(2):
        try:
            model.parse(data)
            return
        except BadInput as error:
            faulty = set()
            for problem in error.problems:
                trail, field = _trail(data, problem.field)
                faulty |= set(map(id, trail))
                if attempt and (not trail or problem.message.startswith("There is no")):
                    continue  # an echo of the rows set aside
                yield from _placed(problem, trail[-1] if trail else None, field, data)
        data = {
            key: [item for item in value if id(item) not in faulty] if isinstance(value, list) else value
            for key, value in data.items()
        }


def by_row(problems: Iterable[Problem], data: dict[str, Any]) -> Iterator[Problem]:
    for problem in problems:
        trail, field = _trail(data, problem.field)
        yield from _placed(problem, trail[-1] if trail else None, field, data)


def _placed(problem: Problem, record: Record | None, field: str, data: dict[str, Any]) -> Iterator[Problem]:
    def row_of(path: re.Match[str]) -> str:
        trail, _ = _trail(data, path[0])
        return trail[-1].block.place(trail[-1].row) if trail else path[0]

    if record is None:
        yield problem
    elif field in record.failed:
        return
    elif problem.fix == "Add it.":
        yield record.empty(field)
    else:
        yield Problem(record.place(field), re.sub(r"\w+\[\d+\](?=\.$)", row_of, problem.message), problem.fix)


def _trail(data: Any, path: str) -> tuple[list[Record], str]:
    """The records along a path such as `trains[3].stops[0].location`, and the field in the last."""
    trail, field = [], ""
    for step in re.findall(r"\w+", path):
        if isinstance(data, Record):
            field = step
        try:
            data = data[int(step) if isinstance(data, list) else step]
        except (LookupError, TypeError, ValueError):
            break
        if isinstance(data, Record):
            trail.append(data)
            field = ""
    return trail, field
