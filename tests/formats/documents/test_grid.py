"""Stations by trains, in and out."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meetpass.formats.documents.corridor import import_corridor
from meetpass.formats.documents.templates import template_file
from meetpass.formats.documents.timetable import import_timetable
from meetpass.formats.documents.traffic import import_traffic
from meetpass.formats.export.files import csv_bytes, workbook_bytes
from meetpass.formats.export.tables import result_tables
from meetpass.formats.sheets.source import Hints
from meetpass.railway.clock import clock
from meetpass.railway.corridor import Corridor
from meetpass.studies import solve
from tests.formats.support import refusal, workbook

PLACES = [("West", 0, []), ("Alder", 20, [{"length": 8000}]), ("Birch", 30, []), ("East", 60, [])]
LINE = Corridor.parse(
    {"units": "imperial", "locations": [{"id": n, "position": p, "sidings": s} for n, p, s in PLACES]}
)
DOWN = "West -06:30, Alder 06:50-06:52, Birch 07:02-07:02, East 07:32-"
UP = "East -23:30, Birch 24:00-24:00, Alder 24:10-24:15, West 24:35-"
GRIDS = {
    "labelled": "Train,,2A01,2A02\nWest,arr,,00:35\n,dep,06:30\nAlder,arr,06:50,00:10\n,dep,06:52,00:15\n"
    "Birch,pass,07/02,00/00\nEast,arr,07:32\n,dep,,23:30\n",
    "labels for one direction": "Spring timetable\nTrain No.,,101,102\nOperator,,GW,GW\nWest,d,0630,0035\n"
    "Alder,a,0650,0015\nAlder,plat,1,2\nAlder,d,0652,0010\nBirch,d,0702,0000\nEast,a,0732,2330\n",
    "one below the other": "Station,101\nWest,06.30\nAlder arr.,06.50\nAlder dep.,06.52\nBirch,07.02\nEast,07.32\n"
    "Station,102\nEast,23.30\nBirch,00.00\nAlder (a),00.10\nAlder (d),00.15\nWest,00.35\n",
    "stations in the middle": "101,Mile,Station,102\n6:30 AM,0,West,12:35 AM\n6:50 AM,20,Alder,12:15 AM\n"
    "6:52 AM,20,Alder,12:10 AM\n|,30,Birch,...\n7:32 AM,60,East,11:30 PM\n",
    "two times a cell": ",101,102\nWest,06:30,00:35\nAlder,06:50-06:52,a00:10 "
    "d00:15\nBirch,07:02,00:00\nEast,07:32,23:30\n",
    "two columns a train": "Station,101,,102,\n,Arr,Dep,Arr,Dep\nWest,,06:30,00:35\nAlder,06:50,06:52,00:10,00:15\n"
    "Birch,,07:02,,00:00\nEast,07:32,,,23:30\n",
    "trains in rows": "Train,West,Alder arr,Alder dep,Birch,East\n101,06:30,06:50,06:52,07:02,07:32\n"
    "102,00:35,00:10,00:15,00:00,23:30\n",
}


def journeys(text, **options):
    timetable = import_timetable(text.encode() if isinstance(text, str) else text, **options).document["timetable"]
    return [
        ", ".join(f"{c['location']} {c.get('arrival', '')}-{c.get('departure', '')}" for c in plan["calls"])
        for plan in timetable
    ]


@pytest.mark.parametrize("layout", GRIDS)
def test_however_it_is_laid_out_it_is_the_same_timetable(layout):
    text = GRIDS[layout]
    assert journeys(text) == journeys(text.replace(",", ";").upper().encode("utf-16"), corridor=LINE) == [DOWN, UP]
    assert journeys(workbook({"WTT": [[cell or None for cell in row.split(",")] for row in text.splitlines()]})) == [
        DOWN,
        UP,
    ]
    trains = import_traffic(text.encode(), "imperial").document["trains"]
    assert [train["running_times_s"] for train in trains] == [[1200, 600, 1800], [1800, 600, 1200]]


def test_rows_above_the_stations_describe_the_trains():
    text = "Class,,fast,slow\nTrain,,1,1\nDays,,SX,SO\nLength (m),,100,500\n"
    text += "West,dep,0630,0640\nAlder,arr,0650,0720\n,dep,0652,0720\nEast,arr,0732,0830\n"
    traffic = import_traffic(text.encode(), "metric", day="sat").document
    assert [(kind["id"], kind["length"]) for kind in traffic["train_types"]] == [("slow", 500)]
    assert traffic["trains"] == [
        {
            "id": "1",
            "type": "slow",
            "origin": "West",
            "destination": "East",
            "earliest_departure": "06:40",
            "due": "08:30",
            "stops": [{"location": "Alder", "dwell_min": 0, "earliest_departure": "07:20"}],
            "running_times_s": [2400, 4200],
        }
    ]
    week = import_timetable(text.encode()).document["timetable"]
    assert [(plan["train"], plan["calls"][0]["departure"]) for plan in week][4:] == [
        ("1 Fri", "102:30"),
        ("1 Sat", "126:40"),
    ]


def test_a_row_with_no_label_is_days_if_it_reads_as_days_and_else_is_named():
    imported = import_timetable(b"Train,101,102\n,SX,SO\n,GW,GW\nWest,06:30,07:30\nEast,07:10,08:10\n", day="sat")
    assert [plan["train"] for plan in imported.document["timetable"]] == ["102"]
    assert "Column 'Row 3' of the grid table was not read." in imported.notes


def test_the_line_gives_passing_times_and_cuts_off_what_lies_beyond():
    text = "Station,101\nFar Junction,05:00\nWest,06:00\nEast,07:00\n"
    assert journeys(text, corridor=LINE) == ["West -06:00, Alder 06:20-06:20, Birch 06:30-06:30, East 07:00-"]
    assert "Did you mean 'East'" in refusal(lambda: journeys(text.replace("East", "Eastt"), corridor=LINE))


def test_a_fault_is_placed_in_the_grid():
    slip = GRIDS["labelled"].replace("07/02", "06/02")
    assert "row 6, column '2A01': '2A01' is here at 06:02" in refusal(journeys, slip)
    assert "row 3, column 'Birch': '00:77' is not a time" in refusal(
        journeys, GRIDS["trains in rows"].replace("00:00", "00:77")
    )


def test_a_grid_in_any_language():
    text = "Tog,Lyn,Ekspres\nVest,6.30,7.30\nØst,7.10,8.10\n"
    hints = Hints(columns=["Tog=Location", "Time=:hh.mm"])
    assert journeys(text, hints=hints) == ["Vest -06:30, Øst 07:10-", "Vest -07:30, Øst 08:10-"]


@pytest.mark.parametrize(
    "text",
    [
        "Train,Fra,Til,Avgang,Senest,Ankomst\nT1,A,B,6:30,6:40,7:30\nT2,B,A,8:30,8:40,9:30\n",
        "Train,Avgang,Ankomst\nT1,6:30,7:30\nT2,8:30,9:30\n",
        "Train,Departure,Latest departure,Arrival\nT1,6:30,6:40,7:30\nT2,8:30,8:40,9:30\n",
    ],
)
def test_a_list_of_trains_is_not_taken_for_a_grid(text):
    assert "no column 'Origin'" in refusal(import_traffic, text.encode(), "metric")


@pytest.mark.parametrize("tracks", [True, False])
@pytest.mark.parametrize("units", ["imperial", "metric"])
def test_the_template_is_traffic_that_runs_to_time_and_a_timetable_that_keeps_the_rules(client, units, tracks):
    corridor = import_corridor(template_file("corridor", "csv", units)).document
    grid = b"\n".join(
        row for row in template_file("timetable", "csv", units).splitlines() if tracks or b"track" not in row
    )
    request = {"corridor": corridor, "traffic": import_traffic(grid, corridor=Corridor.parse(corridor)).document}
    timetable = import_timetable(grid, corridor=Corridor.parse(corridor)).document
    assert client.post("/v1/checks", json=request | timetable).json()["conflicts"] == []
    if tracks and units == "metric":
        assert solve({"kind": "dispatch", "solver": {"time_limit_s": 5}} | request, cores=1)["objective"] == 0


@st.composite
def timetables(draw):
    stations, plans = ["Train", "A", "d", "East arr", "12"], []
    for name in draw(
        st.lists(st.sampled_from(["1", "Location", "Time", "Zephyr", "=2", "007"]), min_size=1, unique=True)
    ):
        first, last = draw(st.lists(st.integers(0, 4), min_size=2, max_size=2, unique=True))
        time, calls, step = draw(st.integers(0, 200_000)), [], 1 if last > first else -1
        for place in range(first, last + step, step):
            arrival = time + draw(st.sampled_from([0, 61, 50_000]))
            time = arrival + draw(st.sampled_from([0, 90]))
            calls.append({"location": stations[place], "arrival": clock(arrival), "departure": clock(time)})
        del calls[0]["arrival"], calls[-1]["departure"]
        for call in calls[1:-1]:
            call.update({"track": "siding-2"} if draw(st.booleans()) else {})
        plans.append({"train": name, "calls": calls})
    return plans


@settings(derandomize=True, deadline=None, max_examples=60)
@given(timetables())
def test_a_results_grid_imports_again_unchanged(timetable):
    def by_train(plans):
        return {
            p["train"]: [
                {key: value.removesuffix(":00") if value.count(":") == 2 else value for key, value in c.items()}
                for c in p["calls"]
            ]
            for p in plans
        }

    grid = result_tables({"timetable": timetable})["grid"]
    assert by_train(import_timetable(csv_bytes(grid)).document["timetable"]) == by_train(timetable)


def test_results_keep_the_mileposts():
    corridor = import_corridor(b"Station,MP,Siding\nWest,A 0\nMid,A 20 = B 0,8000\nEast,B 20\n", "imperial").document
    traffic = import_traffic(
        b"Train,From,To,Dep,mph,Length\n1,West,East,6:00,40,900\n2,East,West,6:00,40,900\n", "imperial"
    )
    request = {"kind": "dispatch", "corridor": corridor, "traffic": traffic.document, "solver": {"time_limit_s": 5}}
    tables = result_tables(result := solve(request, cores=1))
    assert [row["milepost"] for row in tables["meets"].rows] == ["A 20 = B 0"]
    assert {row["Location"]: row["Milepost"] for row in tables["grid"].rows} == {
        "West": "A 0",
        "Mid": "A 20 = B 0",
        "East": "B 20",
    }
    again = import_timetable(workbook_bytes(tables)).document["timetable"]
    assert [call["milepost"] for call in again[0]["calls"]] == [
        call["milepost"] for call in result["timetable"][0]["calls"]
    ]
    for location in corridor["locations"]:
        del location["milepost"]
    assert "milepost" not in str(solve(request, cores=1))
