import io
import zipfile
from datetime import date

import pytest

from meetpass.formats.gtfs.choices import Choices
from meetpass.formats.gtfs.convert import import_gtfs
from tests.formats.support import refusal

TUESDAY = date(2030, 1, 1)
TIMES = "trip_id,arrival_time,departure_time,stop_id,stop_sequence,shape_dist_traveled\n"
# Four stations on a meridian, 0.09° (10.0 km) apart, with 11 km of track between each two.
FEED = {
    "routes.txt": "route_id,route_short_name,route_long_name,route_type\n7,R,River Line,2\n8,B,Bus,3\n",
    "stops.txt": "stop_id,stop_name,stop_lat,stop_lon,parent_station\n"
    "a,Ash,50,0,\nb,Birch,50.09,0,\nb1,Birch platform 1,50.09,0,b\nc,Cedar,50.18,0,\nd,Dale,50.27,0,\ne,Elm,50.18,1,\n",
    "calendar.txt": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
    "week,1,1,1,1,1,0,0,20300101,20301231\n",
    "calendar_dates.txt": "service_id,date,exception_type\nweek,20300102,2\nextra,20300105,1\n",
    "trips.txt": "route_id,service_id,trip_id\n7,week,local\n7,week,express\n7,extra,special\n8,week,bus\n",
    "stop_times.txt": TIMES + "local,24:10:00,24:10:00,c,10,22000\nlocal,23:50:00,23:50:00,a,1,0\n"
    "local,23:59:00,24:01:00,b1,2,11000\nlocal,24:20:00,24:20:00,d,11,33000\n"
    "express,23:46:00,23:46:00,d,1,0\nexpress,24:10:00,24:10:00,a,2,33000\n"
    "special,9:00:00,9:00:00,a,1,0\nspecial,,,b,2,11000\nspecial,9:20:00,9:20:00,c,3,22000\n",
}


def zipped(changes=None, folder=""):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, text in (FEED | (changes or {})).items():
            if text is not None:
                archive.writestr(folder + name, text)
    return out.getvalue()


def read(changes=None, day=TUESDAY, route="7", folder="", **choices):
    return import_gtfs(zipped(changes, folder), route, day, "metric", Choices(**choices)).document


def positions(document):
    return {location["id"]: location["position"] for location in document["corridor"]["locations"]}


def test_trips_keep_their_times_stops_and_hours_past_24():
    document = read()
    assert positions(document) == {"Ash": 0, "Birch": 11, "Cedar": 22, "Dale": 33}
    express, local = document["traffic"]["trains"]
    assert (express["origin"], express["running_times_s"], express.get("stops")) == ("Dale", [480, 480, 480], None)
    assert (local["earliest_departure"], local["due"], local["running_times_s"]) == ("23:50", "24:20", [540, 540, 600])
    assert local["stops"][0] == {"location": "Birch", "dwell_min": 2, "earliest_departure": "24:01"}


def test_sidings_are_suggested_where_trains_meet_and_added_on_request():
    assert read()["suggested_sidings"] == [{"location": "Birch", "position": 11, "length": 200, "meets": 1}]
    added = read(add_sidings=True, train_length=150)
    assert list(added) == ["corridor", "traffic"]
    assert [location.get("sidings") for location in added["corridor"]["locations"]] == [
        None,
        [{"length": 150}],
        None,
        None,
    ]
    apart = FEED["stop_times.txt"].replace("23:46:00", "20:00:00").replace("24:10:00,24:10:00,a", "20:30:00,20:30:00,a")
    assert read({"stop_times.txt": apart})["suggested_sidings"] == []


def test_both_calendar_files_count():
    (special,) = read(day=date(2030, 1, 5), overnight=False)["traffic"]["trains"]
    assert (special["running_times_s"], special["stops"]) == ([600, 600], [{"location": "Birch", "dwell_min": 0}])
    for day in (date(2030, 1, 2), date(2030, 1, 6), date(2031, 1, 7)):
        assert "from 2030-01-01 to 2030-12-31" in refusal(read, None, day)
    assert len(read({"calendar_dates.txt": None}, date(2030, 1, 2), overnight=False)["traffic"]["trains"]) == 2


def test_distances_in_any_unit_or_else_from_coordinates():
    times = FEED["stop_times.txt"]
    in_miles = times.replace("11000", "6.835083").replace("22000", "13.670166").replace("33000", "20.505249")
    assert positions(read({"stop_times.txt": in_miles}))["Dale"] == 33
    assert positions(read({"stop_times.txt": times.replace("shape_dist", "other")}))["Dale"] == pytest.approx(
        30.02, abs=0.01
    )


def test_an_untidy_feed_reads_the_same():
    untidy = {name: text.replace("\n", "\r\n").replace(",", ", ").encode("utf-8-sig") for name, text in FEED.items()}
    assert read(untidy, route="river line", folder="feed/") == read()


def test_frequencies_repeat_a_trip():
    document = read({"frequencies.txt": "trip_id,start_time,end_time,headway_secs\nexpress,06:00:00,07:00:00,1800\n"})
    assert [(train["id"], train["due"]) for train in document["traffic"]["trains"]] == [
        ("express 06:00:00", "06:24"),
        ("express 06:30:00", "06:54"),
        ("local", "24:20"),
    ]


def test_a_route_that_branches_is_taken_one_part_at_a_time():
    branch = {
        "trips.txt": FEED["trips.txt"] + "7,week,branch\n",
        "stop_times.txt": FEED["stop_times.txt"] + "branch,8:00:00,,a,1,\nbranch,8:10:00,,b,2,\nbranch,9:10:00,,e,3,\n",
    }
    assert "branches, or has a separate part, at 'Elm'" in refusal(read, branch)
    trains = read(branch, start="ash", end="Dale")["traffic"]["trains"]
    assert (trains[0]["id"], trains[0]["destination"], len(trains)) == ("branch", "Birch", 3)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"routes.txt": "route_id,route_long_name\n9,Hill\n"}, "no route '7'. Use one of: 9 (Hill)"),
        ({"stops.txt": None}, "no stops.txt"),
        ({"stop_times.txt": None}, "no stop_times.txt"),
        ({"trips.txt": "route_id,trip_id\n7,local\n"}, "trips.txt: It has no column 'service_id'"),
        ({"stop_times.txt": FEED["stop_times.txt"].replace("24:", "00:")}, "row 4, column 'arrival_time'"),
        ({"stop_times.txt": FEED["stop_times.txt"].replace(",a,", ",zz,")}, "no stop 'zz'"),
    ],
)
def test_a_faulty_feed_is_refused_with_its_cause(changes, cause):
    assert cause in refusal(read, changes)
