"""Read the tables of one document, gathering every problem on the way."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple, NoReturn, TypeVar

from meetpass.documents import Document
from meetpass.formats.sheets import cells
from meetpass.formats.sheets.readings import Refused, TableReading
from meetpass.formats.sheets.sheet import Line, Sheet
from meetpass.formats.sheets.source import Hints, Imported, read_sheets, refuse_all, too_many
from meetpass.formats.sheets.tables.blocks import NO_TABLE, Block, Finder
from meetpass.formats.sheets.tables.choices import Choices
from meetpass.formats.sheets.tables.columns import assign_columns
from meetpass.formats.sheets.tables.layout import Column, Layout
from meetpass.formats.sheets.tables.records import Record, by_row, document_problems
from meetpass.formats.sheets.values.column import ColumnReader, Conventions, listed
from meetpass.formats.sheets.values.dates import date_order
from meetpass.formats.sheets.values.figures import column_reader
from meetpass.formats.sheets.values.numbers import Notation
from meetpass.problems import BadInput, Problem
from meetpass.railway.units import Units

AS_WRITTEN = "as written"
SETTINGS = [
    Column("name", "Name, Title"),
    Column("units", "Units", choices=("imperial", "metric")),
    Column("times", "Times", choices=(AS_WRITTEN,)),
]
_Document = TypeVar("_Document", bound=Document)
_REMARK = re.compile(r"# |(notes?|source): |[*†‡§¹²³]+ ?\S+ \S|\([a-z1-9]\) \S+ \S", re.IGNORECASE)


class Form(NamedTuple):
    """One way to lay a document out."""

    layouts: list[Layout]
    """They end with the settings, which say how to read the rest."""
    reshape: Callable[[Sheet, Choices], list[Sheet]] | None = None
    """Makes plain tables of a sheet that is laid out otherwise."""


class Reader:
    """Takes the first of `forms` that the file has the main table of. `usual_units` serve if nothing names any."""

    def __init__(
        self, data: bytes, forms: Sequence[Form], units: Units | None, hints: Hints, usual_units: Units | None = None
    ) -> None:
        self.problems: list[Problem] = []
        self.notes: list[str] = []
        self._find(data, forms, hints)
        matches = [found for block in self._blocks for found in block.columns.values()]
        self._file = Conventions(
            Notation.of(self._cells(_is_numeric), self._blocks[0].sheet.separator, hints.decimal),
            hints.dates or date_order(self._cells(lambda column: column.holds in ("time", "date"))),
            hints.car_length,
            {found.unit.system for found in matches if found.unit and found.unit.system},
            self.notes,
        )
        rows = self.records(self.form.layouts[-1])  # no setting depends on the units
        self.problems += [Problem(row.place(), "The settings take one row.", "Remove this one.") for row in rows[1:]]
        self.settings = rows[0] if rows else Record(self._blocks[0], 0)
        self.as_written = self._file.as_written = self.settings.pop("times", None) is not None
        declared = self.settings.pop("units", None)
        self.units: Units = units or declared or self._units_of_headers(usual_units)
        self._file.units, self._file.bare_units = self.units, declared or self.units

    def records(self, layout: Layout) -> list[Record]:
        return [record for block in self._blocks if block.layout is layout for record in self._rows(block)]

    def finish(
        self,
        model: type[_Document],
        parts: dict[str, Any],
        check: Callable[[_Document], Iterator[Problem]] | None = None,
    ) -> Imported:
        """`check` finds what else is wrong with a sound document."""
        data = {"units": self.units, **self.settings, **{key: part for key, part in parts.items() if part}}
        found = list(document_problems(model, data))
        # A table that is short of rows is no news when rows were refused.
        placed = [problem for problem in found if problem.field not in model.model_fields]
        if problems := sorted([*self.problems, *placed], key=_reading_order) or found:
            self.refuse(problems)
        document = model.parse(data)
        if check and (problems := list(by_row(islice(check(document), 100), data))):
            self.refuse(problems)
        return Imported(document.to_json(), list(dict.fromkeys(self.notes)), self._readings())

    def refuse(self, problems: list[Problem]) -> NoReturn:
        try:
            refuse_all(problems)
        except BadInput as error:
            problems = error.problems
        refused = Refused(*problems)
        refused.tables, refused.notes = self._readings(), list(dict.fromkeys(self.notes))
        raise refused

    def _readings(self) -> list[TableReading]:
        return [block.reading() for block in [*self._blocks, *self._unread]]

    def _find(self, data: bytes, forms: Sequence[Form], hints: Hints) -> None:
        layouts = [layout for form in forms for layout in form.layouts]
        choices = Choices(hints, layouts)
        sheets = read_sheets(data, hints, self.notes, sum(layout.most_rows for layout in forms[0].layouts))
        if hints.sheet is not None:
            lesser = [layout for layout in layouts if not layout.main]
            sheets = [
                sheet
                for sheet in sheets
                if sheet.name == hints.sheet
                or any(t.is_called(choices.table(sheet.name) or sheet.name) for t in lesser)
            ]
        elif not hints.tables:
            sheets = self._without_other_plans(sheets)
        self.form, finder = _first_found(sheets, forms, choices)
        self._blocks, self._unread = finder.blocks, finder.unread
        self.problems += finder.problems
        self.notes += finder.notes
        for block in self._blocks:
            self.problems += assign_columns(block, choices, self.notes)
        for block in self._unread:
            block.lines = [line for line in block.lines if line.number > block.header.number]
            if block.layout is not NO_TABLE:
                list(assign_columns(block, choices, []))  # only to show what is known of it
        headers = [(block.sheet, block.header) for block in [*self._blocks, *self._unread]]
        self.problems += choices.unused(headers, [*finder.names, *(sheet.name for sheet in sheets if sheet.name)])
        if not finder.has_main_table:
            self.refuse(self.problems)
        if problems := list(self._file_problems(choices)):
            self.refuse(problems[:1])

    def _without_other_plans(self, sheets: list[Sheet]) -> list[Sheet]:
        """A result's workbook may hold `existing-timetable` beside its own `timetable`."""
        if all(sheet.name != "timetable" for sheet in sheets):
            return sheets
        others = [sheet.name for sheet in sheets if (sheet.name or "").endswith("-timetable")]
        self.notes += [f"Sheet '{name}' was not read. To read it instead, set sheet to it." for name in others]
        return [sheet for sheet in sheets if sheet.name not in others]

    def _file_problems(self, choices: Choices) -> Iterator[Problem]:
        for layout in self.form.layouts:
            blocks = [block for block in self._blocks if block.layout is layout]
            names = list(dict.fromkeys(str(block.sheet.name) for block in blocks))
            if layout.main and len(names) > 1 and not all(map(choices.table, names)):
                listing = f"The sheets {', '.join(names)} each list {layout.name}."
                if not (layout.sheets_add_up and layout.sheets_add_up(names)):
                    fix = f'Set sheet to one of them. To read them all, set table to "SHEET={layout.name}" for each.'
                    yield Problem("file", listing, fix)
                self.notes.append(f"{listing} All were read; to read one, set sheet to it.")
            if sum(len(block.lines) for block in blocks) > layout.most_rows:
                message = f"The {layout.name} table is over the limit of {layout.most_rows:,} rows."
                yield Problem("file", message, "Remove some.")
        if not any(block.lines for block in self._blocks):
            yield Problem("file", "It has column names, but no rows under them.", "Add the rows.")

    def _cells(self, wanted: Callable[[Column], bool]) -> Iterator[Any]:
        for block in self._blocks:
            for n, (column, *_) in block.columns.items():
                if wanted(column):
                    yield from (part for cell in block.cells(n) for part in listed(column, cell))

    def _units_of_headers(self, usual: Units | None) -> Units:
        systems = self._file.systems or ({usual} if usual else set())
        if len(systems) != 1:
            message = "The headers mix the two systems." if systems else "The headers name no units."
            self.refuse([*self.problems, Problem("units", message, "Set units to imperial or metric.")])
        return next(iter(systems))

    def _rows(self, block: Block) -> Iterator[Record]:
        readers = {n: column_reader(block, n, self._file) for n in block.columns}
        titles = tuple(filter(None, (block.caption, block.sheet.name)))
        headings: tuple[str, ...] = ()
        for line in block.lines:
            if too_many(self.problems):
                return
            text = line.only_text or Line(0, [line.cell(n) for n in readers]).only_text
            if _is_remark(block, line):
                self.notes.append(f"The remark in {block.place(line.number)} was not read.")
            elif text and block.layout.heading and re.search(block.layout.heading, cells.plain(text[:200])):
                self.notes.append(f"{cells.shown(text)} in {block.place(line.number)} was taken for a heading.")
                headings = (text, *headings[:8])
            elif (record := self._record(block, line, readers)) is not None:
                record.headings = headings + titles
                yield record

    def _record(self, block: Block, line: Line, readers: dict[int, ColumnReader]) -> Record | None:
        record = Record(block, line.number)
        if len(line.cells) > len(block.header.cells) and block.sheet.separator:
            message = f"It has {len(line.cells)} cells, and the header has {len(block.header.cells)}."
            fix = f"Name every column, and put quotes round any value that holds {block.sheet.separator!r}."
            self.problems.append(Problem(record.place(), message, fix))
            return None
        for n, cell in enumerate(line.cells):
            if cell is not None and block.header.cell(n) is None:
                self.notes.append(f"Column {n + 1} of the {block.layout.name} table has no name, and was not read.")
            if cell is None or n not in readers:
                continue
            try:
                _fill(record, readers[n], cell)
            except BadInput as error:
                record.failed.add(readers[n].column.field)
                if readers[n].column.dispensable:
                    self.notes.append(
                        f"The cell in {block.place(line.number, n)} was not read. {error.problems[0].message}"
                    )
                elif not (readers[n].asked and isinstance(error, cells.Question)):
                    self.problems += [problem.under(block.place(line.number, n)) for problem in error.problems]
                readers[n].asked |= isinstance(error, cells.Question)
        return record if record or record.failed else None


def _first_found(sheets: list[Sheet], forms: Sequence[Form], choices: Choices) -> tuple[Form, Finder]:
    finders = []
    for form in forms:
        shaped = [part for sheet in sheets for part in form.reshape(sheet, choices)] if form.reshape else sheets
        finders.append(finder := Finder(shaped, form.layouts, choices))
        if finder.has_main_table:
            return form, finder
    finders[0].explain_missing_table()
    return forms[0], finders[0]


def _fill(record: Record, reader: ColumnReader, cell: Any) -> None:
    column = reader.column
    if column.holds != "as is":
        cells.check_sound(cell)
    if cells.is_nothing(cell) and (column.holds != "text" or column.choices or column.many):
        return
    values = [reader.read(part) for part in listed(column, cell)]
    if column.repeats:
        record.setdefault(column.field, {})[reader.title] = values[0]
    else:
        record[column.field] = values if column.many else values[0]


def _is_numeric(column: Column) -> bool:
    return bool(column.measure) or column.holds == "number"


def _is_remark(block: Block, line: Line) -> bool:
    """A footnote may run on into the next cells, if it holds the separator."""
    first, *rest = line.filled
    runs_on = block.layout.main and not any(re.search(r"\d", str(cell)) for cell in rest)
    return isinstance(first, str) and (not rest or runs_on) and bool(_REMARK.match(first.strip()))


def _reading_order(problem: Problem) -> tuple[str, int]:
    found = re.match(r"(.*?)row (\d+)", problem.field)
    return (found[1], int(found[2])) if found else ("", 0)
