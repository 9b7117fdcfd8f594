from io import BytesIO

import openpyxl
import pytest

from meetpass.formats.documents.observations import import_observations
from tests.formats.support import refusal, workbook

ROWS = [["Trains per day", "Alternative", "Delay"], [8, "1a", 9.5], [12, "1b", 17.25], [16, 2, 28], [20, 3, 41.5]]
PLAIN = "\n".join(",".join(map(str, row)) for row in ROWS)
EXPECTED = [{"trains_per_day": n, "alternative": str(label), "delay": delay} for n, label, delay in ROWS[1:]]


@pytest.mark.parametrize(
    "data",
    [
        PLAIN.encode(),
        (PLAIN + "\nTotal,,96.25").encode(),
        ("Runs of May\nExported,2030\n\n" + PLAIN).encode("utf-16"),
        PLAIN.replace(",", ";").replace(".", ",").encode(),
        PLAIN.replace("Delay", "Delay\n(trains),,min").encode(),
        workbook({"About": [["Runs of May"]], "Runs": ROWS}),
    ],
)
def test_numbers_are_numbers_and_labels_are_text(data):
    assert import_observations(data).document == {"observations": EXPECTED}


@pytest.mark.parametrize("slip", ["n/a", "#DIV/0!", "NaN", "about 28"])
def test_a_slip_does_not_turn_a_column_into_labels(slip):
    assert "row 4, column 'Delay'" in refusal(import_observations, PLAIN.replace("28", slip).encode())


def test_a_column_of_mostly_numbers_can_be_declared_labels():
    data = PLAIN.replace("1b", "4").encode()
    assert "name it as `categorical`" in refusal(import_observations, data)
    assert import_observations(data, ["Alternative"]).document["observations"][1]["alternative"] == "4"


def test_headings_can_be_kept_as_written_with_the_units_under_them():
    data = b'"Trains\nper day",Slack (+),Slack (-),Delay\n-,,,min/100 mi\n8,1,2,9.5\n12,3,4,17\n16,5,6,28'
    first = import_observations(data, as_written=True).document["observations"][0]
    assert first == {"Trains per day": 8, "Slack (+)": 1, "Slack (-)": 2, "Delay (min/100 mi)": 9.5}


def test_a_workbooks_percentages_are_as_shown_or_get_a_note():
    book, file = openpyxl.Workbook(), BytesIO()
    for row in [["% double track", "Delay"], [0.07, 9], [0.125, 7], [1, 2]]:
        book.active.append(row)
        book.active.cell(book.active.max_row, 1).number_format = "0.0%"
    book.save(file)
    shown = import_observations(file.getvalue(), as_written=True).document["observations"]
    assert [row["% double track"] for row in shown] == [7, 12.5, 100]
    usual = import_observations(file.getvalue())
    assert usual.document["observations"][0]["percent_double_track"] == 0.07 and "fractions" in usual.notes[0]
