import pytest

from meetpass.formats.documents.corridor import import_corridor
from meetpass.formats.sheets.source import Hints
from tests.formats.support import refusal, workbook

PLAIN = "Station,Milepost,Siding length (ft),Yard\nWest,0,,yes\nMalmö,12.5,10560,\nEast,30,,yes\n"
LINE = {
    "units": "imperial",
    "locations": [
        {"id": "West", "position": 0, "yard": True},
        {"id": "Malmö", "position": 12.5, "sidings": [{"length": 10560}]},
        {"id": "East", "position": 30, "yard": True},
    ],
}
ROWS = [
    ["Station", "Milepost", "Siding length (ft)", "Yard"],
    ["West", 0, None, True],
    ["Malmö", 12.5, 10560],
    ["East", 30, None, "Y"],
]
SAVED_AS = {
    "plain": PLAIN.encode(),
    "code page": PLAIN.encode("cp1252"),
    "Unicode text": PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "decimal commas": PLAIN.replace(",", ";").replace("12.5", "12,5").replace("10560", "10.560").encode(),
    "declared separator": ("sep=|\n" + PLAIN.replace(",", "|")).encode(),
    "title and gaps": ("River Sub, as built; 2030\n\n" + PLAIN.replace("\nEast", "\n,,,\n \nEast")).encode(),
    "other headers": PLAIN.replace("Station,Milepost,Siding length (ft)", " LOCATION ,MP,siding_length_ft").encode(),
    "bare siding": PLAIN.replace("Siding length (ft)", "Siding").encode(),
    "row of units": PLAIN.replace(" (ft),Yard", ",Yard\n,mi,ft,").encode(),
    "units in cells": PLAIN.replace("10560", '"10,560 ft"').replace("12.5", "MP 12.5").encode(),
    "no siding as 0 and -": PLAIN.replace("0,,yes\nM", "0,0,yes\nM").replace("30,,", "30,-,").encode(),
    "decomposed accents": PLAIN.replace("ö", "o\u0308\u00a0").encode(),
    "repeated header": PLAIN.replace("East", PLAIN.partition("\n")[0] + "\nEast").encode(),
    "row of totals": (PLAIN + "Total,42.5,10560,\n").encode(),
    "workbook": workbook({"Sheet1": ROWS}),
    "workbook with a cover": workbook({"About": [["Drawn up in May"]], "Line": [["River Sub"], [], *ROWS]}),
}


def read(text, units="imperial", **hints):
    return import_corridor(text.encode() if isinstance(text, str) else text, units, Hints(**hints))


@pytest.mark.parametrize("way", SAVED_AS)
@pytest.mark.parametrize("units", ["imperial", None])
def test_however_it_was_saved_it_is_the_same_line(way, units):
    assert read(SAVED_AS[way], units).document == LINE


def test_units_in_headers_are_converted_and_the_user_is_told():
    imported = read(PLAIN, "metric")
    assert imported.document["locations"][1] == {"id": "Malmö", "position": 20.1168, "sidings": [{"length": 3218.688}]}
    assert "Column 'Milepost' was converted from mi to km." in imported.notes


def test_units_are_asked_for_when_the_file_does_not_say():
    assert "Set units" in refusal(read, "Location,Position\nA,0\nB,5\n", None)


def test_several_sidings_as_columns_or_as_rows():
    wide = "Station,km,Siding 1 length,Siding 2 length (m),Siding 2 speed\nA,0\nB,5,700,500,40\nC,9\n"
    long = "Station,km,Loop length,Loop speed\nA,0\nB,5,700\nB,5,500,40\nC,9\n"
    for text in (wide, long):
        sidings = read(text, "metric").document["locations"][1]["sidings"]
        assert sidings == [{"length": 700}, {"length": 500, "speed_limit": 40}]


def test_a_siding_column_of_yes_and_no_needs_lengths():
    text = "Station,MP,Siding,Length\nA,0,no\nB,5,yes,{}\nC,9,no\n"
    assert read(text.format(8000)).document["locations"][1]["sidings"] == [{"length": 8000}]
    assert "row 3, column 'Length': The siding has no length" in refusal(read, text.format(""))


def test_every_problem_is_reported_at_once_by_row_and_column():
    text = "Line 4\nStation,MP,Siding length,Yard\nA,0,,maybe\nB,ten,,\nC,20,-5,\nD,30\nD,40\n,50\nE,60\nF,55\nG,70\n"
    found = refusal(read, text).splitlines()
    assert [line.partition(":")[0] for line in found] == [
        "row 3, column 'Yard'",
        "row 4, column 'MP'",
        "row 5, column 'Siding length'",
        "row 7, column 'Station'",
        "row 8, column 'Station'",
        "row 10, column 'MP'",
    ]
    assert "'D' is already the id of row 6" in found[3]


def test_a_number_that_could_be_read_two_ways_is_queried():
    text = "Station;km;Siding length (m)\nA;0\nB;5;1.200\nC;9\n"
    assert "row 3, column 'Siding length (m)': In '1.200', '.' could mark" in refusal(read, text, "metric")
    assert read(text, "metric", decimal="comma").document["locations"][1]["sidings"] == [{"length": 1200}]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "It is empty"),
        ("Station,Milepost\n", "no rows"),
        ("Station,Milepost\nA,0\n", "at least 2"),
        ("Station,Height\nA,0\nB,1\n", "no column 'Position'"),
        (PLAIN.replace("length", "lenght"), "Did you mean 'Siding length'?"),
        (PLAIN.replace("(ft)", "(cars)"), "'cars' is not a unit"),
        (PLAIN.replace("Yard", "km"), "same thing as column 'Milepost'"),
        (PLAIN.replace("10560,", "10,560,no"), "row 3: It has 5 cells"),
        (PLAIN.replace("Malmö", '"Malmö'), "Row 3 opens a quote"),
        (PLAIN.replace("12.5", "NaN"), "'NaN' is not a number"),
        (PLAIN.replace("10560", "#REF!"), "the error #REF!"),
        (PLAIN + "[closure list]\nA,B\n", "no table [closure list]"),
        (PLAIN + "[double track]\nFrom,To\nWest,Eest\n", "row 7, column 'To': There is no location 'Eest'"),
        ('{"units": "metric"}', "not a table"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(text, cause):
    assert cause in refusal(read, text)


def test_tables_need_not_start_in_the_first_column():
    sheets = {"Sheet1": ROWS, "Double track": [["From", "To"], ["West", "Malmö"]]}
    data = workbook({name: [[None] * 5 + row for row in rows] for name, rows in sheets.items()})
    assert read(data).document == LINE | {"double_track": [{"from": "West", "to": "Malmö"}]}


def test_a_column_that_is_not_read_is_named():
    imported = read("Station,MP,Siding length,County\nA,0,8000,Kent\nB,5,,Kent\n")
    assert imported.notes == ["Column 'County' of the locations table was not read."]


def test_two_sheets_of_locations_need_a_choice():
    data = workbook({"Today": ROWS, "Planned": ROWS[:3]})
    assert "Today, Planned" in refusal(read, data)
    assert len(read(data, sheet="Planned").document["locations"]) == 2


def test_a_formula_with_no_saved_value_is_not_taken_for_an_empty_cell():
    data = workbook({"Line": [*ROWS[:2], ["B", 5, "=2*5280"], ROWS[3]]})
    assert "sheet 'Line', row 3, column 'Siding length (ft)': It is a formula" in refusal(read, data)
