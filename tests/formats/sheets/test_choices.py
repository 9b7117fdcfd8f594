"""Saying what a column is."""

import pytest

from meetpass.formats.documents.corridor import import_corridor
from meetpass.formats.sheets.readings import Refused
from meetpass.formats.sheets.source import Hints
from tests.formats.support import refusal

TEXT = "Linja 7\nАсема,Paikka,Pituus (m),Pituus (m),Huom\nA,0,,90\nB,12.4,650,120,x\n"


def read(*columns, text=TEXT, tables=()):
    return import_corridor(text.encode(), "metric", Hints(columns=columns, tables=tables))


def test_columns_are_named_by_header_or_by_address_and_the_reading_says_how():
    imported = read("асема=Location", "Paikka=position:mi", "C2=Siding length")
    assert imported.document["locations"][1] == {"id": "B", "position": 19.9558656, "sidings": [{"length": 650}]}
    (table,) = imported.tables
    assert (table.name, table.place, table.rows) == ("locations", "row 2", 2)
    assert [(c.key, c.name, c.name_from, c.unit, c.unit_from) for c in table.columns] == [
        ("A2", "Location", "chosen", None, None),
        ("B2", "Position", "chosen", "mi", "chosen"),
        ("C2", "Siding length", "chosen", "m", "header"),
        ("D2", None, None, None, None),
        ("E2", None, None, None, None),
    ]


def test_a_refused_file_still_shows_its_columns():
    with pytest.raises(Refused) as caught:
        read("Paikka=Position")
    assert 'set column to "HEADER=Location"' in str(caught.value)
    columns = caught.value.tables[0].columns
    assert [(column.name, column.samples) for column in columns[:2]] == [
        (None, ["A", "B"]),
        ("Position", ["0", "12.4"]),
    ]


def test_a_choice_outranks_a_header_and_may_leave_a_column_out():
    text = "Station,km,Siding length,Length\nA,0,700,\nB,5,700,500\n"
    for choices in (["Length=Siding length"], ["Siding length=ignore", "Length=Length"]):
        assert [place.get("sidings") for place in read(*choices, text=text).document["locations"]] == [
            None,
            [{"length": 500}],
        ]


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ({"columns": ["Staton=Location"]}, "column: There is no column 'Staton'. Did you mean 'Station'?"),
        ({"columns": ["km=Positon"]}, "Did you mean 'Position'?"),
        ({"columns": ["km=:furlongs"]}, "'furlongs' is not a unit of this column"),
        ({"columns": ["Station=:km"]}, "It takes none"),
        ({"columns": ["Note=Elevation"]}, "The locations table has no column 'Elevation'"),
        ({"columns": ["km"]}, "Write HEADER=NAME"),
        ({"tables": ["Sheet9=closures"]}, "There is no sheet 'Sheet9'"),
        ({"tables": ["Sheet9=closurs"]}, "Did you mean 'closures'?"),
    ],
)
def test_a_choice_is_never_passed_over(choices, cause):
    assert cause in refusal(import_corridor, b"Station,km,Note\nA,0\nB,5\n", "metric", Hints(**choices))
