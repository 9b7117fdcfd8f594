from datetime import datetime, time, timedelta

import pytest

from meetpass.formats.documents.traffic import import_traffic
from tests.formats.support import refusal, workbook

HEADER = "Train,Type,From,To,Departure,Max speed (mph),Length (ft)"
PLAIN = f"{HEADER}\n101,freight,A,B,6:05,45,6500\n102,freight,B,A,7:00,,\n"
TRAFFIC = {
    "units": "imperial",
    "train_types": [{"id": "freight", "max_speed": 45, "length": 6500}],
    "trains": [
        {"id": "101", "type": "freight", "origin": "A", "destination": "B", "earliest_departure": "06:05"},
        {"id": "102", "type": "freight", "origin": "B", "destination": "A", "earliest_departure": "07:00"},
    ],
}
TYPES = [["Type", "Speed", "Length"], ["freight", 45, 6500]]
TRAINS = [
    ["Train", "Type", "Origin", "Destination", "Departs"],
    [101, "freight", "A", "B", time(6, 5)],
    [102, "Freight", "B", "A", 700],
]


def read(text):
    return import_traffic(text.encode() if isinstance(text, str) else text, "imperial").document


def departure(cell):
    rows = [HEADER.split(","), [1, "freight", "A", "B", cell, 45, 6500]]
    return read(workbook({"Trains": rows}))["trains"][0]["earliest_departure"]


def test_types_may_be_in_the_trains_rows_on_a_sheet_or_in_a_table_above():
    stacked = "\n".join(",".join(map(str, row)) for row in [*TYPES, [], *TRAINS])
    merged = workbook(
        {"Sheet1": [HEADER.split(","), [*TRAINS[1], 45, 6500], [102, None, "B", "A", "0700"]]},
        lambda book: book["Sheet1"].merge_cells("B2:B3"),
    )
    for source in (PLAIN, stacked, merged, workbook({"Sheet1": TRAINS, "Sheet2": TYPES})):
        assert read(source) == TRAFFIC


@pytest.mark.parametrize(
    ("cell", "clock"),
    [
        ("6:05", "06:05"),
        ("0605", "06:05"),
        (605, "06:05"),
        ("0005", "00:05"),
        ("6:05 PM", "18:05"),
        ("6:05:00\u202fp.m.", "18:05"),
        ("12:05 AM", "00:05"),
        ("12:05 PM", "12:05"),
        ("6pm", "18:00"),
        ("18h05", "18:05"),
        ("25:30", "25:30"),
        ("1:30 +1", "25:30"),
        (time(6, 5, 30), "06:05:30"),
        (timedelta(hours=25, minutes=30), "25:30"),
        (datetime(1900, 1, 1, 1, 30), "25:30"),
        (365 / 1440, "06:05"),
    ],
)
def test_times_as_people_write_them(cell, clock):
    assert departure(cell) == clock


@pytest.mark.parametrize("cell", ["6.05", 6.5, 6, "6:65", "18:05 PM", "soon", "01/02/2030 6:05", "-6:05", True])
def test_a_doubtful_time_is_refused(cell):
    assert "row 2, column 'Departure'" in refusal(departure, cell)


@pytest.mark.parametrize(
    ("column", "first", "second"),
    [("Day", "1", "3"), ("Date", "2030-01-31", "2030-02-02")],
)
def test_days_and_dates_become_hours_past_24(column, first, second):
    text = f"{HEADER},{column}\n1,f,A,B,6:05,45,6500,{first}\n2,f,B,A,7:00,,,{second}\n"
    assert [train["earliest_departure"] for train in read(text)["trains"]] == ["06:05", "55:00"]


def test_dated_and_undated_times_do_not_mix():
    dated = PLAIN.replace("6:05", "2030-01-31 23:00")
    assert "row 3, column 'Departure': It has no date" in refusal(read, dated)
    assert read(dated.replace("7:00", "2030-02-01T01:30"))["trains"][1]["earliest_departure"] == "25:30"


def test_an_arrival_long_before_the_departure_is_after_midnight_and_one_just_before_is_a_slip():
    text = f"{HEADER},Arrival\n1,f,A,B,23:30,45,6500,"
    assert read(text + "1:10")["trains"][0]["due"] == read(text + "1:10 +1")["trains"][0]["due"] == "25:10"
    assert "due at 23:10, before it leaves" in refusal(read, text + "23:10")


def test_with_no_type_column_like_trains_share_a_type():
    traffic = read("Train,From,To,Departure,mph,Length\n1,A,B,6:00,45,900\n2,B,A,7:00,60,900\n3,A,B,8:00,45,900\n")
    assert [train["type"] for train in traffic["trains"]] == ["type-1", "type-2", "type-1"]


def test_a_plain_table_of_patterns_with_stops():
    traffic = read("Type,From,To,Trains per day,Speed,Length,Stops,Dwell (s)\nlocal,A,D,6,60,400,B; C,90\n")
    stops = [{"location": "B", "dwell_min": 1.5}, {"location": "C", "dwell_min": 1.5}]
    assert traffic["patterns"] == [
        {"type": "local", "origin": "A", "destination": "D", "trains_per_day": 6, "stops": stops}
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Train,Type,From,To,Departure\n1,coal,A,B,6:00\n", "Add the columns Max speed and Length"),
        ("Train,Type,From,To,Departure,Speed\n1,coal,A,B,6:00,45\n", "no column 'Length'"),
        ("Train,Type,From,To,Speed,Length\n1,coal,A,B,45,900\n", "no column 'Earliest departure'"),
        (PLAIN.replace("102", "101"), "row 3, column 'Train': '101' is already the id of row 2"),
        (PLAIN.replace("102,freight", "102,"), "row 3, column 'Type': It is empty"),
        (PLAIN.replace("B,A", "B,B"), "row 3, column 'To': It is also the origin"),
        (PLAIN + "[stops]\nTrain,Location\n103,X\n", "row 6, column 'Train': There is no train '103'"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(text, cause):
    assert cause in refusal(read, text)
