"""Lists of trains as railways write them down."""

import io
from datetime import time

import pytest
from openpyxl import load_workbook

from meetpass.formats.documents.corridor import import_corridor
from meetpass.formats.documents.templates import template_file
from meetpass.formats.documents.traffic import import_traffic
from meetpass.formats.sheets.source import Hints
from meetpass.railway.corridor import Corridor
from meetpass.studies import parse_request
from tests.formats.support import refusal, workbook

HEADER = "Train,Type,From,To,Departure,Speed,Length"
ROW = ["freight", "A", "B", time(6, 30), 45, 7000]
PLACES = {"West Yard": 0, "Alder": 20, "Portland, ME": 40, "East Yard": 80}
LINE = Corridor.parse({"units": "imperial", "locations": [{"id": n, "position": p} for n, p in PLACES.items()]})


def read(text, columns=(), dates=None, car_length=None, tables=(), **options):
    hints = Hints(columns=columns, dates=dates, car_length=car_length, tables=tables)
    return import_traffic(text.encode() if isinstance(text, str) else text, "imperial", hints, **options)


def of_trains(imported, *fields):
    return [" ".join(str(train.get(field)) for field in fields) for train in imported.document["trains"]]


def departures(cells, **options):
    rows = "".join(f"T{n};f;A;B;{cell};45;7000\n" for n, cell in enumerate(cells.split("|")))
    return "|".join(of_trains(read(f"{HEADER.replace(',', ';')}\n{rows}", **options), "earliest_departure"))


def with_column(header, *cells, **options):
    rows = "".join(f"T{n},f,A,B,6:30,45,7000,{cell}\n" for n, cell in enumerate(cells, start=1))
    return read(f"{HEADER},{header}\n{rows}", **options)


@pytest.mark.parametrize(
    ("cells", "times"),
    [
        ("6.30|06.45|18.05", "06:30|06:45|18:05"),
        ("6,30|06,45", "06:30|06:45"),
        ("6.333333333|7.166666667|9.5", "06:20|07:10|09:30"),
        ("6.33|7.75|18", "06:20|07:45|18:00"),
        ("0.253472222|1.0625|0.5", "06:05|25:30|12:00"),
        ("30|630|1830|5", "00:30|06:30|18:30|00:05"),
        ("06:30½|06½30|0630H|06/30|06 30|06+30", "06:30:30|06:30:30|06:30:30|06:30|06:30|06:30"),
        ("0630h|0715H", "06:30|07:15"),
        ("6.30 pm|7:05*", "18:30|07:05"),
        ("1/31/2030 6:30|2/1/2030 6:30 PM", "06:30|42:30"),
        ("31/01/30 6:30|01/02/30 6:30", "06:30|30:30"),
        ("01.02.2030 06:30|02.02.2030 06:30", "06:30|30:30"),
        ("31 Jan 2030 6:30|Feb 1, 2030 0630", "06:30|30:30"),
    ],
)
def test_the_column_settles_what_a_time_means(cells, times):
    assert departures(cells) == times


@pytest.mark.parametrize(
    ("cells", "switch", "times"),
    [
        ("6.30|7.15", {"columns": ["Departure=:hh.mm"]}, "06:30|07:15"),
        ("6.30|7.15", {"columns": ["Departure=:hours"]}, "06:18|07:09"),
        ("6|7", {"columns": ["Departure=:hours"]}, "06:00|07:00"),
        ("90|1080", {"columns": ["Departure=:minutes"]}, "01:30|18:00"),
        ("1.333333333", {"columns": ["Departure=:days"]}, "32:00"),
        ("1/2/2030 6:30|1/3/2030 6:30", {"dates": "month-first"}, "06:30|30:30"),
        ("1/2/2030 6:30|1/3/2030 6:30", {"dates": "day-first"}, "06:30|678:30"),
    ],
)
def test_what_the_column_leaves_open_is_asked(cells, switch, times):
    asked = refusal(departures, cells).splitlines()[0]
    assert "et column to" in asked or "Set dates" in asked
    assert departures(cells, **switch) == times


@pytest.mark.parametrize(
    ("header", "cell", "minutes"),
    [
        ("Dwell", "0:02", 2),
        ("Dwell", "0:01:30", 1.5),
        ("Dwell (mm:ss)", "0:30", 0.5),
        ("Dwell (min)", "2:30", 2.5),
        ("Dwell", "1½", 1.5),
    ],
)
def test_a_dwell_as_a_clock_shows_it(header, cell, minutes):
    stops = with_column(f"Stops,{header}", f'"X, Yew",{cell}').document["trains"][0]["stops"]
    assert stops == [{"location": name, "dwell_min": minutes} for name in ("X", "Yew")]


def test_a_doubtful_span_is_asked():
    assert '"Dwell=:h:mm" or "Dwell=:m:ss"' in refusal(with_column, "Stops,Dwell", "X,0:30")
    assert "could be minutes or seconds" in refusal(with_column, "Running times", "31;24")
    for imported in (
        with_column("Running times", "31;24", columns=["Running times=:min"]),
        with_column("Run times (min)", "31/24"),
        with_column("Running times", "1860;1440"),
    ):
        assert imported.document["trains"][0]["running_times_s"] == [1860, 1440]


def test_stops_pass_midnight_with_their_train():
    def stops(*times, leaves="23:30"):
        rows = "".join(f"N1,S{n},{time}\n" for n, time in enumerate(times))
        train = read(f"{HEADER}\nN1,f,A,B,{leaves},70,900\n[stops]\nTrain,Location,Departure\n{rows}").document[
            "trains"
        ][0]
        return [stop["earliest_departure"] for stop in train["stops"]]

    assert stops("23:55", "00:50") == ["23:55", "24:50"]
    assert stops("18:00", "03:00", "11:00", leaves="10:00") == ["18:00", "27:00", "35:00"]
    assert stops("22:00", "07:00", leaves="6:00") == ["22:00", "07:00"]
    assert "before it leaves" in refusal(stops, "23:10")


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Days", "Mo-We", "Su"),
        ("Day", "123", "7"),
        ("Day", "MTW", "Sunday"),
        ("Mon,Tue,Wed,Thu,Fri,Sat,Sun", "Y,Y,Y,,,,", ",,,,,,Y"),
        ("Weekdays", "1-3", "Sun"),
        ("M,T,W,T,F,S,S", "M,T,W,-,-,-,-", "0,0,0,0,0,0,1"),
    ],
)
def test_days_of_operation_give_the_week_or_one_day(header, first, second):
    week = of_trains(with_column(header, first, second), "id", "earliest_departure")
    assert week == ["T1 Mon 06:30", "T1 Tue 30:30", "T1 Wed 54:30", "T2 Sun 150:30"]
    assert of_trains(with_column(header, first, second, day="sun"), "id", "earliest_departure") == ["T2 06:30"]
    assert "No train runs on Fri" in refusal(lambda: with_column(header, first, second, day="fri"))


def test_trains_that_all_run_on_the_same_days_make_one_day():
    assert of_trains(with_column("Days", "Mo-Fr", "SX"), "id") == ["T1", "T2"]
    assert len(of_trains(with_column("Days", "Mo-Fr", "SX", day="week"), "id")) == 10


def test_a_column_may_stand_for_monday_to_friday():
    assert of_trains(with_column("Mon-Fri,Sat,Sun", "x,,", ",x,x", day="thu"), "id") == ["T1"]


@pytest.mark.parametrize(
    ("header", "cell"), [("Sun", "x"), ("Runs", "as required"), ("Flexibility", "high"), ("Formed by", "set 1")]
)
def test_a_column_that_only_has_the_name_of_one_of_ours_changes_nothing(header, cell):
    imported = with_column(header, cell, "")
    assert imported.document == with_column("Notes", "", "").document and len(imported.notes) == 2


def test_a_turnaround_keeps_to_its_day():
    trains = with_column("Days,After train,Turnaround", "Mon", "MT,T1,10").document["trains"]
    assert [train.get("after") for train in trains] == [None, {"train": "T1 Mon", "turnaround_min": 10}, None]


def test_a_length_in_cars_is_not_feet():
    text = f"{HEADER}\nG1,grain,A,B,6:30,45,165\n"
    assert "set car_length" in refusal(read, text)
    for source in (text, text.replace("Length", "Cars")):
        assert read(source, car_length=60).document["train_types"][0]["length"] == 9900
    for source in (text.replace("Length", "Length (ft)"), text.replace("grain", "DMU")):
        assert read(source).document["train_types"][0]["length"] == 165


def test_each_train_keeps_its_own_length_and_its_types_speed_zones():
    text = f"{HEADER}\n1,Freight,West Yard,Alder,6:30,50,6420\n2,Freight,Alder,West Yard,7:15,,7880\n"
    traffic = read(text).document
    lengths = {kind["id"]: (kind["max_speed"], kind["length"]) for kind in traffic["train_types"]}
    assert [lengths[train["type"]] for train in traffic["trains"]] == [(50, 6420), (50, 7880)]
    assert "row 4, column 'Length': It is empty" in refusal(read, text + "3,Freight,Alder,West Yard,8:15\n")
    zoned = LINE.to_json() | {"speed_zones": [{"start": 0, "end": 80, "speed": 20, "train_type": "freight"}]}
    traffic = read(text, corridor=Corridor.parse(zoned)).document
    assert [train["running_times_s"] for train in traffic["trains"]] == [[3600], [3600]]
    parse_request({"kind": "dispatch", "corridor": zoned, "traffic": traffic})


def test_delay_that_has_no_price_is_left_unset_with_a_note():
    imported = with_column("Priority", "1")
    assert "delay_cost_per_hour" not in imported.document["train_types"][0]
    assert [note[:13] for note in imported.notes] == ["No delay cost", "Priority was "]
    assert with_column("Delay cost", "900").notes == []


def test_a_headcode_that_became_a_number_is_named():
    assert "row 2, column 'Train': Excel" in refusal(read, workbook({"T": [HEADER.split(","), [1e23, *ROW]]}))
    assert "row 2, column 'Train': Excel" in refusal(read, f"{HEADER}\n2.00E+05,f,A,B,6:30,45,7000\n")
    assert "what Excel makes of 2E05" in read(workbook({"T": [HEADER.split(","), [200000, *ROW]]})).notes[0]
    assert of_trains(read(f"{HEADER}\n1E23,f,A,B,6:30,45,7000\n"), "id") == ["1E23"]


def merged(rows, *ranges):
    return workbook({"T": rows}, lambda book: [book["T"].merge_cells(cells) for cells in ranges])


def test_a_header_of_two_rows():
    top = ["Train", "Origin", None, "Destination", "Arrival", None, "Speed", "Length"]
    rows = [
        top,
        [None, "Station", "Time", None, "Earliest", "Latest"],
        ["T1", "A", "6:30", "B", "8:20", "9:00", 45, 7000],
    ]
    as_text = "\n".join(",".join(str(cell or "") for cell in row) for row in rows)
    for source in (as_text, merged(rows, "A1:A2", "B1:C1", "D1:D2", "E1:F1", "G1:G2", "H1:H2")):
        imported = read(source)
        assert of_trains(imported, "origin", "earliest_departure", "latest_departure", "due") == ["A 06:30 None None"]
        assert imported.document["trains"][0]["stops"] == [
            {"location": "B", "earliest_arrival": "08:20", "latest_arrival": "09:00"}
        ]


@pytest.mark.parametrize(
    "names", [("Eastbound", "Westbound"), ("Up", "Down"), ("A to B", "B to A"), ("Freight", "Passenger")]
)
def test_sheets_that_are_parts_of_one_list_are_all_read(names):
    assert of_trains(read(workbook({name: [HEADER.split(","), [name, *ROW]] for name in names})), "id") == list(names)


def test_sheets_that_may_be_alternatives_need_a_choice():
    data = workbook({name: [HEADER.split(","), [name, *ROW]] for name in ("Today", "Planned")})
    assert "Set sheet" in refusal(read, data)
    assert of_trains(read(data, tables=["Today=trains", "Planned=trains"]), "id") == ["Today", "Planned"]


@pytest.mark.parametrize(
    "text",
    [
        "Train,Direction,Departure,Speed,Length\n1,EB,6:30,45,7000\n2,W,6:40,45,7000\n",
        "Train,Departure,Speed,Length\nEASTBOUND\n1,6:30,45,7000\nWestward trains\n2,6:40,45,7000\n",
        "Eastbound\nTrain,Departure,Speed,Length\n1,6:30,45,7000\nWestbound\nTrain,Departure,Speed,Length\n2,6:40,45,7000\n",
        "Train,Dir,From,To,Departure,Speed,Length\n1,Up,WEST YARD,MP 80,6:30,45,7000\n2,Down,,,6:40,45,7000\n",
    ],
)
def test_the_line_places_names_and_directions(text):
    assert of_trains(read(text, corridor=LINE), "origin", "destination") == [
        "West Yard East Yard",
        "East Yard West Yard",
    ]
    assert "Set corridor" in refusal(read, text)


def test_a_direction_that_the_line_does_not_settle_is_asked():
    text = "Train,Direction,Departure,Speed,Length\n1,Up,6:30,45,7000\n2,Down,6:40,45,7000\n"
    assert 'Set direction to "Up=East Yard"' in refusal(lambda: read(text, corridor=LINE))
    assert of_trains(read(text, corridor=LINE, directions=["up=west yard"]), "destination") == [
        "West Yard",
        "East Yard",
    ]


def test_the_line_finds_faults_by_row():
    text = f'{HEADER},Stops\n1,f,West Yard,{{}},6:30,45,7000,"Portland, ME"\n'
    assert read(text.format("East Yard"), corridor=LINE).document["trains"][0]["stops"] == [
        {"location": "Portland, ME"}
    ]
    assert "row 2, column 'To': There is no location" in refusal(lambda: read(text.format("Est Yard"), corridor=LINE))
    assert "row 2: 'Portland, ME' is not between" in refusal(lambda: read(text.format("Alder"), corridor=LINE))


def filled_in(name, rows):
    book = load_workbook(io.BytesIO(template_file(name, "xlsx", "imperial")))
    assert set(rows) == set(book.sheetnames)
    for sheet in book:
        headers = [cell.value.partition(" (")[0] for cell in sheet[1]]
        if "settings" in sheet.title:
            sheet.delete_rows(2)
        for row in rows[sheet.title]:
            assert set(row) <= set(headers)
            sheet.append([row.get(header) for header in headers])
    book.save(out := io.BytesIO())
    return out.getvalue()


def test_the_templates_import_with_every_sheet_filled_in():
    ends = {"From": "Alder", "To": "Birch"}
    corridor = import_corridor(
        filled_in(
            "corridor",
            {
                "locations": [{"Location": "Port", "Position": 70, "Milepost label": "B 10"}],
                "double track": [ends],
                "speed zones": [{"Start": 0, "End": 5, "Speed": 30}],
                "closures": [ends | {"Start": time(22), "End": time(4)}],
                "profile": [{"Position": 0, "Elevation": 100}, {"Position": 70, "Elevation": 300, "Curve radius": 0}],
                "corridor settings": [{"Units": "imperial", "Headway": 3, "Pacing": "yes"}],
            },
        )
    ).document
    route = {"Origin": "West Yard", "Destination": "East Yard"}
    forces = {"Mass": 96, "Resistance a": 1.4, "Resistance b": 0.02, "Resistance c": 0.001, "Braking rate": 0.7}
    traffic = import_traffic(
        filled_in(
            "traffic",
            {
                "trains": [
                    route | {"Train": "R5", "Type": "railcar", "Earliest departure": time(20), "After train": "P4"}
                ],
                "patterns": [route | {"Pattern": "coal", "Type": "freight", "Trains per day": 6}],
                "train types": [{"Type": "railcar", "Max speed": 60, "Length": 140, "Restart loss": 1} | forces],
                "tractive effort": [
                    {"Type": "railcar", "Speed": s, "Tractive effort": f} for s, f in ((0, 110), (60, 30))
                ],
                "stops": [{"Train": "R5", "Location": "Alder", "Dwell": 2, "Track": "Siding"}],
                "pattern stops": [{"Pattern": "coal", "Location": "Birch", "Dwell": 10}],
                "traffic settings": [{"Units": "imperial"}],
            },
        ),
        corridor=Corridor.parse(corridor),
    ).document
    assert all(corridor[part] for part in ("double_track", "speed_zones", "closures", "profile", "rules"))
    assert traffic["trains"][-1]["stops"][0]["track"] == "siding-1" and traffic["trains"][-1]["after"] == {
        "train": "P4"
    }
    assert traffic["patterns"][0]["stops"] and traffic["train_types"][-1]["dynamics"]["mass_tonnes"] == 96


def test_a_pattern_with_no_type_column_takes_the_slowest_with_a_note():
    imported = read("From,To,Trains per day\nA,B,6\n[types]\nType,Speed,Length\nfast,70,600\nslow,45,6500\n")
    assert imported.document["patterns"][0]["type"] == "slow" and "the slowest type" in imported.notes[0]
