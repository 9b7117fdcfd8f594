"""A location's yard and sidings. Nothing vague adds track."""

import re
from typing import Any

from meetpass.formats.documents.line.layout import MAX_SIDINGS
from meetpass.formats.sheets.cells import plain
from meetpass.formats.sheets.measures import words
from meetpass.formats.sheets.reader import Reader
from meetpass.formats.sheets.tables.layout import Claim, is_something_else
from meetpass.formats.sheets.tables.records import Record
from meetpass.formats.sheets.values.lengths import YARD
from meetpass.problems import Problem
from meetpass.railway.units import METRES_PER_DISTANCE, METRES_PER_LENGTH

_NOT_THERE = {"no", "not", "non", "old", "ex", "closed", "abandoned", "near", "of", "to", "for", "begin", "end"}


def read_tracks(row: Record, reader: Reader) -> None:
    roles = _roles(row.get("role", ""))
    if YARD in roles:
        row.setdefault("yard", True)
    elif YARD in words(row.get("role", "")):
        reader.notes.append(f"'{row['role']}' in {row.place('role')} is not a yard. If it is one, write Yard.")
    row.pop("role", None)
    has_siding = row.pop("has_siding", True if roles & {"siding", "loop"} else None)
    _take_bare_length(row, has_siding, reader.notes)
    sidings = [siding for number in range(1, MAX_SIDINGS + 1) for siding in _sidings(row, number, reader.notes)]
    if sidings := sidings or _between_switches(row, has_siding, reader):
        row["sidings"] = sidings
    if has_siding and not sidings and not row.failed and not row.get("yard"):
        fix = "Give it in a column called Siding length."
        reader.problems.append(
            Problem(
                row.place("siding1.length" if row.has_column("siding1.length") else "length"),
                "The siding has no length.",
                fix,
            )
        )
    elif has_siding is False and sidings:
        message = "It says there is no siding, but the row gives one's length."
        reader.problems.append(Problem(row.place("has_siding"), message, "Correct one of the two."))


def _roles(text: str) -> set[str]:
    """What a place is: the last word of each phrase, so that `Freight yard` is a yard and `Yard limit` is not."""
    phrases = re.split(r"[/,;&+(]| - | and | with ", plain(text))
    said = (words(re.sub(r"\d", "", phrase)) for phrase in phrases if not is_something_else(phrase))
    return {phrase[-1] for phrase in said if phrase and _NOT_THERE.isdisjoint(phrase)}


def _take_bare_length(row: Record, has_siding: bool | None, notes: list[str]) -> None:
    """`Length` may be a platform's or a section's, unless the row says that it has a siding."""
    n = row.block.column_of("length")
    length, failed = row.pop("length", None), "length" in row.failed
    if n is None or (length is None and not failed):
        return
    if (has_siding or row.block.columns[n].claim is Claim.CHOSEN) and not row.has_column("siding1.length"):
        row.update({} if failed else {"siding1.length": length})
    else:
        switch = row.choice("length", "Siding length")
        notes.append(
            f"Column '{row.block.title(n)}' does not say what is so long, "
            f"and adds no siding unless a row says that it has one. If it is the sidings, set {switch}."
        )


def _sidings(row: Record, number: int, notes: list[str]) -> list[Record]:
    given = row.split_off(f"siding{number}.")
    lengths: Any = given.pop("length", [])
    if lengths == YARD:
        row.setdefault("yard", True)
        return []
    # People write 0 for no siding.
    lengths = [length for length in lengths if length]
    if len(lengths) > 1:
        notes.append(f"The {len(lengths)} lengths in {given.place('length')} were read as so many sidings.")
    sidings = [given.clone() for _ in lengths]
    for siding, length in zip(sidings, lengths, strict=True):
        siding["length"] = length
    return sidings or ([given] if any(given.values()) else [])


def _between_switches(row: Record, has_siding: bool | None, reader: Reader) -> list[Record]:
    ends = [row[end].posts[0].value for end in ("switch1", "switch2") if end in row]
    if len(set(ends)) < 2 or row.has_column("siding1.length") or row.get("yard") or has_siding is False:
        return []
    reader.notes.append(
        "Each siding was given the length between its switches, which is more than a train can use. "
        "Give the clear lengths in a column called Siding length."
    )
    metres = abs(ends[1] - ends[0]) * METRES_PER_DISTANCE[reader.units]
    return [row.part(length=round(metres / METRES_PER_LENGTH[reader.units]))]
