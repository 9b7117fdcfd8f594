"""CSV and its relatives, with whichever separator they use."""

import csv
import io
import re
from itertools import groupby, islice

from meetpass.formats.export.files import FORMULA
from meetpass.formats.sheets.sheet import MAX_CELLS, Sheet, line, refuse_file

_SEPARATORS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\r?$', re.IGNORECASE | re.MULTILINE)


def read_delimited(text: str, most_rows: int) -> Sheet:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if text.lstrip().startswith(("{", "<?xml", "<html", "<!DOCTYPE", "%PDF")):
        refuse_file("It is JSON, XML, HTML or PDF, not a table.", "Give a CSV file or an Excel workbook (.xlsx).")
    declared = _DECLARED.match(text)
    if declared:
        text = text[declared.end() :]
    separator = declared[1] if declared and declared[1] in _SEPARATORS else find_separator(text)
    if text.count(separator) + text.count("\n") > MAX_CELLS:
        refuse_file(f"It has more than {MAX_CELLS:,} cells, which is the limit.", "Remove what is not needed.")
    text = text.rstrip(separator + "\n")  # Excel may add thousands of rows of bare separators
    if text.count("\n") > 2 * most_rows:  # twice, since every other row may be blank
        refuse_file(f"It is over the limit of {most_rows:,} rows.", "Remove what is not needed.")
    text = re.sub(r"^```\w*$", "", text, flags=re.MULTILINE)
    # The sentinel is a row of its own unless a quote was left open, and has swallowed the rest of the file.
    reader = csv.reader(io.StringIO(text + "\n\x00"), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        rows.extend(reader)
    except csv.Error:
        rows.append([])
    if rows.pop() != ["\x00"]:
        refuse_file(f"Row {len(rows) + 1} opens a quote that never closes, or has a huge cell.", "Correct that row.")
    lines = (line(number, [_unguarded(cell) for cell in row]) for number, row in enumerate(rows, start=1) if row)
    return Sheet(None, [found for found in lines if found.cells], separator)


def find_separator(text: str) -> str:
    """The one that cuts the most rows to the same width. `csv.Sniffer` is misled by titles and decimal commas."""

    def agreement(separator: str) -> tuple[int, int]:
        reader = csv.reader(io.StringIO(text[:65_536]), delimiter=separator, skipinitialspace=True)
        try:
            widths = [len(row) for row in islice(reader, 200) if row]
        except csv.Error:
            return 0, 0
        runs = [len(list(run)) for width, run in groupby(widths) if width > 1]
        return sum(runs) + max(runs, default=0), max(widths, default=0)

    best = max(_SEPARATORS, key=agreement)
    return best if agreement(best)[0] else ","


def _unguarded(cell: str) -> str:
    if cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2:
        return cell[2:-1]  # how other programs keep the zero of 0605
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell
