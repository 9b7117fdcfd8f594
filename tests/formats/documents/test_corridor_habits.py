"""Lines as railways write them down."""

import pytest

from meetpass.formats.documents.corridor import import_corridor
from meetpass.formats.sheets.source import Hints
from tests.formats.support import refusal, workbook

STATIONS = [["Station", "MP", "Siding length"], ["West", 0], ["Alder", 21.5, 8500], ["Birch", 38], ["East", 80]]
PLAIN = "Station,MP\nWest,0\nAlder,21.5\nBirch,38\nEast,80\n"


def read(text, units="imperial", **hints):
    return import_corridor(text.encode() if isinstance(text, str) else text, units, Hints(**hints))


def column(imported, field):
    return [location.get(field) for location in imported.document["locations"]]


def sidings(imported):
    return [[siding["length"] for siding in listed or []] for listed in column(imported, "sidings")]


def notes(imported):
    return "\n".join(imported.notes)


def posts(cells, header="MP", **options):
    return read(f"Station;{header}\n" + "".join(f"S{n};{cell}\n" for n, cell in enumerate(cells.split("|"))), **options)


@pytest.mark.parametrize(
    ("cells", "positions"),
    [
        ("A 0.0|A 21.5|A 80.0", [0, 21.5, 80]),
        ("QDE0|QDE21,5|QDE80", [0, 21.5, 80]),
        ("0X|21.5X|80X", [0, 21.5, 80]),
        ("0|21.5|38.0 = 138.0|162.4|180", [0, 21.5, 38, 62.4, 80]),
        ("0|21.5|38=0|24.4|42", [0, 21.5, 38, 62.4, 80]),
        ("0|21.5|38 Bk = 36 Ahd|60.4|78", [0, 21.5, 38, 62.4, 80]),
        ("0|21.5|A 38 = B 42|B 17.6|B 0", [0, 21.5, 38, 62.4, 80]),
        ("180|162.4|38.0 = 138.0|21.5|0", [180, 162.4, 138, 121.5, 100]),
        ("180|162.4|138.0 = 38.0|21.5|0", [180, 162.4, 138, 121.5, 100]),
        ("0|10 = 110|120 = 5|15", [0, 10, 20, 30]),
        ("0m|5m 72ch|11M 8CH|12m 440yd", [0, 5.9, 11.1, 12.25]),
    ],
)
def test_mileposts_give_positions_and_are_kept_as_labels(cells, positions):
    imported = posts(cells)
    assert (column(imported, "position"), column(imported, "milepost")) == (positions, cells.split("|"))


def test_plain_numbers_need_no_labels():
    assert column(posts("MP 0|MP 12.5*|30¹"), "milepost") == [None] * 3
    assert column(posts("MP 0|MP 12.5*|30¹"), "position") == [0, 12.5, 30]


def test_the_form_of_a_milepost_settles_its_unit():
    assert column(posts("0+000|12+400", "PK", units="metric"), "position") == [0, 12.4]
    assert column(posts("0m 00ch|10m 00ch", "Position", units="metric"), "position") == [0, 16.09344]
    assert "'12+40' is not a number or a milepost" in refusal(posts, "0|12+40")


@pytest.mark.parametrize(
    "text",
    [
        "Location,Miles,Chains\nA,0,00\nB,5,72\nC,11,8\n",
        "Location,M,Ch\nA,0,\nB,5,72\nC,11,8\n",
        "Location,Mileage,\n,Miles,Chains\nA,0,0\nB,5,72\nC,11,8\n",
        "Location,Miles,Yards\nA,0,0\nB,5,1584\nC,11,176\n",
        "Location,Mileage (m.ch)\nA,0.00\nB,5.72\nC,11.08\n",
        "Location,Miles & chains\nA,0-00\nB,5-72\nC,11 08\n",
    ],
)
def test_miles_and_chains(text):
    assert column(read(text), "position") == [0, 5.9, 11.1]


def test_hundredths_that_could_be_chains_get_a_note_and_a_switch():
    assert 'set column to "MP=:miles.chains"' in notes(posts("0.00|5.72|24.40"))
    assert "chains" not in notes(posts("0.00|5.72|24.85")) + notes(posts("0|5.7|24.4"))
    data = workbook(
        {"Line": [["Station", "MP"], ["A", 0], ["B", 24.4]], "Speeds": [["From", "To", "mph"], [0, 5.72, 40]]}
    )
    imported = read(data, columns=["MP=:miles.chains"])
    assert (column(imported, "milepost"), imported.document["speed_zones"][0]["end"]) == (["0m 00ch", "24m 40ch"], 5.9)


@pytest.mark.parametrize("second", ["0|24.4|42", "138|162.4|180", "42,b|17.6,b|0,b"])
def test_a_station_with_two_rows_joins_two_series(second):
    birch, cedar, east = second.split("|")
    first = "Station,MP,Subdivision\nWest,0\nAlder,21.5\nBirch,38\nRIVER SUB\n"
    imported = read(f"{first}Birch,{birch}\nCedar,{cedar}\nEast,{east}\n")
    assert column(imported, "position") == [0, 21.5, 38, 62.4, 80]
    assert column(imported, "milepost")[2] == f"38 = {birch.removesuffix(',b')}"


@pytest.mark.parametrize(
    ("header", "distances"),
    [
        ("Miles from West Yard", "0|21.5|38|62.4|80"),
        ("Miles", "|21.5|38|62.4|80"),
        ("Miles to Next Stn.", "21.5|16.5|24.4|17.6|80"),
        ("Distance", "|21.5|16.5|24.4|17.6"),
    ],
)
@pytest.mark.parametrize("mileposts", ["0|21.5|38|162.4|180", "0|21.5|38|24.4|42", "0|21.5|38|62.4|80"])
def test_a_column_of_distances_bridges_an_equation(header, distances, mileposts):
    cells = "|".join(map(";".join, zip(mileposts.split("|"), distances.split("|"), strict=True)))
    imported = posts(cells, f"MP;{header}")
    assert column(imported, "position") == [0, 21.5, 38, 62.4, 80]
    assert any(column(imported, "milepost")) != mileposts.endswith("|80")


def test_an_equation_that_nothing_bridges_is_named():
    assert "the mileposts jump by 124.4 miles" in notes(posts("0|21.5|38|162.4|180"))
    assert "jump" not in notes(posts("0|21.5|38|62.4|80"))
    assert "If they start again, write both mileposts" in refusal(posts, "0|21.5|38|4.4|22")


def test_speed_zones_and_the_profile_follow_the_mileposts():
    text = "Station,MP\nWest,0\nBirch,38 = {}\nEast,{}\n[speeds]\nFrom,To,mph\n{},40\n"
    zone = read(text.format(138, 180, "30,150")).document["speed_zones"][0]
    assert zone == read(text.format("B 0", "B 42", "Birch,B 12")).document["speed_zones"][0] | {"start": 30}
    assert zone == {"start": 30, "end": 50, "speed": 40}
    assert "The line has 2 places at 30" in refusal(read, text.format(0, 42, "30,40"))
    assert "'100' is not a milepost" in refusal(read, text.format(138, 180, "30,100"))
    profile = read(text.format(0, 42, "West,Birch") + "[profile]\nMP,Elevation\n0,5\n30,9\n10,7\n42,5\n").document[
        "profile"
    ]
    assert [point["position"] for point in profile] == [0, 30, 48, 80]


@pytest.mark.parametrize("change", [str, str.upper, str.lower, lambda text: text.replace(",", "\t")])
def test_an_employee_timetable(change):
    text = (
        "PRAIRIE SUBDIVISION - Timetable No. 7\n"
        "Length of Siding (Feet),Station Nos.,Mile Post,Stations,Rule 4.3,Type of Oper.,Miles to Next Stn.\n"
        "Yard,41000,0.0,West,BCTY,CTC,21.5\n8500*,41021,21.5,Alder,,CTC,16.5\n7200 (a),41038,38.0,Birch,J,CTC,24.4\n"
        "E 8500 W 6200,41062,62.4,Cedar,,CTC,17.6\nYD,41080,80.0,East,BCY,CTC,80.0\n"
        "* Cut the crossing, if standing long\n"
    )
    imported = read(change(text))
    assert sidings(imported) == [[], [8500], [7200], [8500, 6200], []]
    assert column(imported, "yard") == [True, None, None, None, True]


@pytest.mark.parametrize(
    "text",
    [
        "Betriebsstelle;km;Nutzlänge (m)\nA;0,0;\nB;12,4;650\n",
        "GARE;PK;LONGUEUR UTILE (M)\nA;0+000;\nB;12+400;650\n",
        "Station,West switch km,East switch km,Clear length\nA,0,0,\nB,12,12.8,650\n",
        "Station,km,Platform,,Loop,\n,,Length,Height,Length,Speed\nA,0,180,760\nB,12.4,140,550,650\n",
        "Station,Distance,Type,Length\nA,0,Halt,120\nB,12.4,Passing loop,650\n",
    ],
)
def test_other_ways_to_give_a_siding(text):
    imported = read(text.encode("cp1252"), "metric")
    assert (column(imported, "position"), sidings(imported)) == ([0, 12.4], [[], [650]])


@pytest.mark.parametrize(
    "header",
    [
        "Station,km,Length (m)",
        "Station,km,Length (km)",
        "Station,km,Section length",
        "Station,km,Length (platform)",
        "Station,km,Platform\n,,Length (m)",
        ",,Platform\nStation,km,Length (m)",
        ",,Proposed\nStation,km,Siding length",
        "Station,km,Siding length (planned)",
    ],
)
def test_a_vague_header_adds_no_siding(header):
    imported = read(f"{header}\nA,0,180\nB,12.4,140\n", "metric")
    assert sidings(imported) == [[], []] and "No location has a siding" in notes(imported)


@pytest.mark.parametrize(
    ("role", "is_yard"),
    [("Yard", True), ("Freight yard", True), ("Junction/yard", True), ("Yard (crew change)", True)]
    + [(role, None) for role in ("Yard limit", "YARD LIMITS", "Former yard", "End of yard", "Yard lead", "No yard")],
)
def test_only_a_yard_is_a_yard(role, is_yard):
    assert column(read(f"Station,MP,Type\nA,0,{role}\nB,9\n"), "yard") == [is_yard, None]


@pytest.mark.parametrize("name", ["Dark territory", "Sheet2", "Single track", "Proposed double track"])
def test_a_table_that_is_not_named_double_track_is_not(name):
    data = workbook({"Line": STATIONS, name: [["From", "To"], ["Alder", "Birch"]]})
    assert "double_track" not in read(data).document and f'"{name}=double track"' in notes(read(data))
    assert read(data, tables=[f"{name}=double track"]).document["double_track"] == [{"from": "Alder", "to": "Birch"}]


@pytest.mark.parametrize(
    ("title", "double"), [("Double-track sections", True), ("2MT", True), ("CTC", False), ("", False)]
)
def test_a_title_may_name_a_table(title, double):
    assert ("double_track" in read(f"{PLAIN}\n{title}\nFrom,To\nAlder,Birch\n").document) == double


@pytest.mark.parametrize("header", ["Siding capacity", "Siding (cars)", "Car capacity", "Siding length"])
def test_a_count_of_cars_is_not_feet(header):
    text = f"Station,MP,{header}\nA,0,140\nB,9,135\n"
    assert refusal(read, text).count("car_length") == 1
    assert sidings(read(text, car_length=60)) == [[8400], [8100]]


@pytest.mark.parametrize("row", ["B;21.5;8.500", "B;21,5;8,500"])
def test_a_length_with_the_other_thousands_mark_is_not_a_few_feet(row):
    assert sidings(read(f"Station;MP;Siding (ft)\nA;0\n{row}\n")) == [[], [8500]]


def test_a_short_siding_with_a_unit_is_believed():
    assert sidings(read("Station,MP,Siding (ft)\nA,0,140\nB,9,64 SLU\n")) == [[140], [1344]]


@pytest.mark.parametrize(
    ("cell", "value", "form", "expected"),
    [
        ("C3", 420, '#,##0" m"', (12, [420])),
        ("C3", 420, "0\\ \\m", (12, [420])),
        ("C3", 1000, '0 "ft"', (12, [304.8])),
        ("C3", 420, "#,##0.0", (12, [420])),
        ("B3", 12400, '0"+"000', (12.4, [])),
        ("B3", 12400, '0.0," km"', (12.4, [])),
        ("B3", 1000, '0"m "00"ch"', (16.09344, [])),
    ],
)
def test_a_number_is_read_as_its_cell_shows_it(cell, value, form, expected):
    def change(book):
        book["Line"][cell], book["Line"][cell].number_format = value, form

    imported = read(workbook({"Line": [["Station", "Position", "Loop length"], ["A", 0], ["B", 12]]}, change), "metric")
    assert (column(imported, "position")[1], sidings(imported)[1]) == expected


@pytest.mark.parametrize(
    "table", ["Passenger,Freight\n0,12.5,60,40", "Psgr (mph),Frt (mph)\n0,12.5,60,40", "P/F\n0,12.5,60/40"]
)
def test_passenger_and_freight_speeds(table):
    zones = read(f"{PLAIN}[speeds]\nFrom MP,To MP,{table}\n").document["speed_zones"]
    assert [(zone["train_type"], zone["speed"]) for zone in zones] == [("passenger", 60), ("freight", 40)]


@pytest.mark.parametrize(("times", "end"), [("22:00,4:00", "28:00"), ("2200,0000", "24:00"), ("4:00,22:00", "22:00")])
def test_a_closure_may_pass_midnight(times, end):
    assert read(f"{PLAIN}[closures]\nFrom,To,Start,End\nAlder,Birch,{times}\n").document["closures"][0]["end"] == end
