"""Any result's JSON as flat tables, with no code for each kind."""

import re
from dataclasses import dataclass, field
from typing import Any

from meetpass.formats.export.grid import timetable_grids

Value = str | int | float | bool | None
Row = dict[str, Value]


@dataclass
class Table:
    rows: list[Row] = field(default_factory=list)
    headers: list[str] = field(default_factory=list)
    """Columns that come first, and are there even with no rows."""

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys([*self.headers, *(column for row in self.rows for column in row)]))

    def cells(self) -> list[list[Value]]:
        columns = self.columns
        return [[row.get(column) for column in columns] for row in self.rows]


def result_tables(result: dict[str, Any]) -> dict[str, Table]:
    """Single values make `summary`, each list a table, and a timetable a `grid` too. Names are safe in paths."""
    # A checkpoint is for the study to resume from, not for people to read.
    fields = flatten({key: value for key, value in result.items() if key != "checkpoint"})
    summary: list[Row] = [{"field": key, "value": value} for key, value in fields.items() if not _is_list(value)]
    found: dict[tuple[str, ...], list[Row]] = {("summary",): summary}
    for key, items in fields.items():
        if _is_list(items) and items:
            rows = [item if isinstance(item, dict) else {key.rpartition(".")[2]: item} for item in items]
            _collect(("", key), rows, {}, found)
    for n, grid in enumerate(timetable_grids(result.get("timetable"))):
        found[("grid", str(n + 1)) if n else ("grid",)] = grid
    tables: dict[str, Table] = {}
    for path, rows in found.items():
        name = stem = re.sub(r"[^a-z0-9_]+", "-", "-".join(path).lower()).strip("-")[:80] or "table"
        copies = 1
        while name in tables:
            copies += 1
            name = f"{stem}-{copies}"
        tables[name] = Table(rows)
    return tables


def _is_list(value: Any) -> bool:
    return isinstance(value, list)


def flatten(item: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in item.items():
        flat |= flatten(value, f"{prefix}{key}.") if isinstance(value, dict) else {f"{prefix}{key}": value}
    return flat


def _collect(path: tuple[str, ...], items: list[Any], lead: Row, found: dict[tuple[str, ...], list[Row]]) -> None:
    """Add `items` to the table at `path`, and the lists inside them to tables of their own."""
    flat = [flatten(item) for item in items]
    nested = {key: None for item in flat for key, value in item.items() if _holds_objects(value)}
    owner = path[-1].rpartition(".")[2].removesuffix("s")
    for item in flat:
        own = {key: _cell(value) for key, value in item.items() if key not in nested}
        # A train and its calls: the outer list only groups the inner one, so the two make one table.
        unrolled = len(own) == 1 and len(nested) == 1
        if not unrolled:
            found.setdefault(path, []).append(_joined(lead, own))
        for key in nested:
            if item.get(key):
                identity = _joined(lead, {owner: own["id"]} if "id" in own else own)
                _collect(path if unrolled else (*path, key), item[key], identity, found)


def _holds_objects(value: Any) -> bool:
    return _is_list(value) and bool(value) and all(isinstance(item, dict) for item in value)


def _joined(lead: Row, own: Row) -> Row:
    return {f"parent.{key}" if key in own else key: value for key, value in lead.items()} | own


def _cell(value: Any) -> Value:
    return "; ".join(str(_cell(item)) for item in value) if _is_list(value) else value
