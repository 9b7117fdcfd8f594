"""What the user says that a column or a table is."""

from collections.abc import Iterator
from dataclasses import dataclass

from meetpass.formats.sheets.cells import plain
from meetpass.formats.sheets.measures import squash
from meetpass.formats.sheets.sheet import Line, Sheet
from meetpass.formats.sheets.source import Hints
from meetpass.formats.sheets.tables.layout import Claim, Layout, Match, match
from meetpass.problems import Problem, refuse, unknown

IGNORE = "ignore"


@dataclass(frozen=True)
class ColumnChoice:
    key: str
    """A header, or the address of one."""
    name: str
    unit: str

    @classmethod
    def parse(cls, text: str) -> "ColumnChoice":
        key, _, meaning = text.rpartition("=")
        name, _, unit = meaning.partition(":")
        return cls(key.strip(), name.strip(), unit.strip())

    @property
    def ignores(self) -> bool:
        return squash(self.name) == IGNORE

    def applied(self, layout: Layout, by_header: Match | None) -> Match | None:
        """A name that this table lacks is meant for another, and changes nothing here."""
        if self.ignores:
            return None
        found = match(layout, self.name) if self.name else by_header
        if found is None:
            return by_header
        if self.name:
            same = by_header and by_header.column.units is found.column.units
            unit = by_header.unit if by_header and same and not found.unit else found.unit
            found = found._replace(claim=Claim.CHOSEN, unit=unit, name_from="chosen")
        if self.unit:
            unit = found.column.units.find(self.unit) if found.column.units else None
            found = found._replace(unit=unit, stray="" if unit else self.unit, unit_from="chosen")
        return found


class Choices:
    def __init__(self, hints: Hints, layouts: list[Layout]) -> None:
        self._layouts = layouts
        self._columns = {_key(choice.key): choice for choice in map(ColumnChoice.parse, hints.columns)}
        pairs = (text.rpartition("=") for text in hints.tables)
        self._tables = {_key(key): (key.strip(), name.strip()) for key, _, name in pairs}
        refuse(self._problems())

    def column(self, sheet: Sheet, header: Line, n: int) -> ColumnChoice | None:
        if not self._columns or header.cell(n) is None:
            return None
        title = str(header.cell(n))
        keys = [sheet.address(header.number, n) or title, f"{sheet.name}!{title}", title]
        return next(filter(None, (self._columns.get(_key(key)) for key in keys)), None)

    def match(self, layout: Layout, sheet: Sheet, header: Line, n: int) -> Match | None:
        cell = header.cell(n)
        found = match(layout, cell) if isinstance(cell, str) and len(cell) < 100 else None
        choice = self.column(sheet, header, n)
        if choice and choice.name and not choice.unit and found is None and isinstance(cell, str) and "(" in cell:
            # `Längd (m)=Siding length` keeps its metres.
            in_brackets = match(layout, choice.name + cell[cell.rindex("(") :][:40])
            found = in_brackets if in_brackets and in_brackets.unit and match(layout, choice.name) else None
        return choice.applied(layout, found) if choice else found

    def fields(self, layout: Layout, sheet: Sheet, header: Line) -> set[str]:
        found = (self.match(layout, sheet, header, n) for n, cell in enumerate(header.cells) if cell is not None)
        return {named.column.field for named in found if named}

    def table(self, key: str | None) -> str | None:
        """The table that the user says a sheet is."""
        return self._tables.get(_key(key), (key, None))[1] if key else None

    def unused(self, headers: list[tuple[Sheet, Line]], names: list[str]) -> Iterator[Problem]:
        """A choice that is passed over would leave the user sure of a reading that was not made."""
        used = {self.column(sheet, header, n) for sheet, header in headers for n in range(len(header.cells))}
        titles = [str(cell).strip()[:60] for _, header in headers for cell in header.filled]
        yield from (unknown("column", "column", c.key[:60], titles) for c in self._columns.values() if c not in used)
        known = set(map(_key, names))
        yield from (
            unknown("table", "sheet", said[:60], names) for key, (said, _) in self._tables.items() if key not in known
        )

    def _problems(self) -> Iterator[Problem]:
        names = [column.name for layout in self._layouts for column in layout.columns]
        for choice in self._columns.values():
            if not choice.key or not (choice.name or choice.unit):
                fix = "Write HEADER=NAME, HEADER=NAME:UNIT or HEADER=:UNIT, as in 'Längd=Length:m'."
                yield Problem("column", "It does not say both which column and what that is.", fix)
            elif choice.name and not choice.ignores and not any(match(layout, choice.name) for layout in self._layouts):
                yield unknown("column", "kind of column", choice.name[:60], [*names, IGNORE])
        for key, name in self._tables.values():
            if not key:
                yield Problem("table", "It names no sheet.", "Write SHEET=TABLE, as in 'Blad2=double track'.")
            elif squash(name) != IGNORE and not any(layout.is_called(name) for layout in self._layouts):
                yield unknown("table", "table", name[:60], [*(layout.name for layout in self._layouts), IGNORE])


def _key(text: str) -> str:
    return plain(text).strip("[]").replace(" ", "")
