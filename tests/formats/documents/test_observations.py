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
    assert "name it as categorical" in refusal(import_observations, data)
    assert import_observations(data, ["Alternative"]).document["observations"][1]["alternative"] == "4"
