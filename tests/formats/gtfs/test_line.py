import pytest

from tests.formats.gtfs.feeds import DOWN, UP, feed, noted, places, read, trains
from tests.formats.support import refusal

LINE = {"A": 0, "B": 10, "C": 20, "D": 30}
MEASURED = "A 6:00 @0, B 6:10 @10.5, C 6:20 @21, D 6:30 @31.5"
EAST = {"X": ("X", 50.135, 0.4)}


def test_a_connecting_shuttle_carries_the_line_on():
    data = feed({"main": "A 6:00, B 6:10, C 6:20", "shuttle": "C 6:25, D 6:35"})
    assert places(read(data)) == LINE
    assert list(places(read(data, start="B", end="D"))) == ["B", "C", "D"]


def test_a_short_working_may_end_at_a_station_that_the_others_pass():
    assert places(read(feed({"fast": "A 6:00, C 6:20, D 6:30", "short": "A 7:00, B 7:10"}))) == LINE
    assert "branches" in refusal(read, feed({"fast": UP, "branch": "B 7:00, X 7:30"}, EAST))


@pytest.mark.parametrize(
    ("north", "south", "offset"),
    [
        (" Northbound", " Southbound", 0.002),
        (" (Platform 1)", " (Platform 2)", 0.002),
        (" - wschód", " - zachód", 0.0002),
    ],
)
def test_platforms_named_for_their_direction_are_one_station(north, south, offset):
    stops = {f"{name}n": (name + north, 50 + 0.09 * n, 0) for n, name in enumerate("ABC")}
    stops |= {f"{name}s": (name + south, 50 + 0.09 * n + offset, 0) for n, name in enumerate("ABC")}
    imported = read(feed({"up": "An 6:00, Bn 6:10, Cn 6:20", "down": "Cs 7:00, Bs 7:10, As 7:20"}, stops))
    assert places(imported) == {"A": 0, "B": 10, "C": 20}


def test_close_stations_that_one_train_calls_at_stay_apart():
    assert len(places(read(feed({"up": UP}, {"C": ("C", 50.0905, 0)})))) == 4


@pytest.mark.parametrize(
    "misplaced",
    [
        {"B": ("B", 50.09, 0.2)},
        {"B": ("B", 50.09, 0.15)},
        {"D": ("D", 50.27, 2)},
        {"B": ("B", 50.09, 0.9), "C": ("C", 50.09, 0.9)},
    ],
)
def test_a_misplaced_stop_does_not_change_the_unit(misplaced):
    imported = read(feed({"up": MEASURED}, misplaced))
    assert places(imported)["D"] == 31.5 and noted(imported, "--distance-unit")


def test_the_unit_can_be_given_and_is_asked_for_where_nothing_tells_it():
    nowhere = {name: (name, "", "") for name in "ABCD"}
    assert "--distance-unit" in refusal(read, feed({"up": MEASURED}, nowhere))
    assert places(read(feed({"up": MEASURED}, nowhere), distance_unit="miles"))["D"] == 50.7


def test_a_stop_without_coordinates_is_placed_by_running_times():
    imported = read(feed({"up": "A 6:00, B 6:05, C 6:20", "short": "B 7:00, A 7:05"}, {"B": ("B", 0, 0)}))
    assert places(imported) == {"A": 0, "B": 5, "C": 20} and noted(imported, "'B'")


def test_two_railways_between_the_same_stations_need_a_choice():
    data = feed({"up": UP + ", E 6:40", "round": "E 7:00, D 7:10, X 7:40, A 8:10"}, EAST)
    assert '--via "X"' in refusal(read, data)
    direct = read(data, via=("b",))
    assert list(places(direct)) == list("ABCDE") and trains(direct)["round"] == "E 07:00 D 07:10"
    assert set(places(read(data, via=("X",)))) == set("AXDE")


def test_trips_that_skip_different_stations_are_on_one_line():
    imported = read(feed({"odd": "A 6:00, B 6:10, D 6:30", "even": "A 7:00, C 7:20, D 7:30"}))
    assert places(imported) == LINE and noted(imported, "No trip calls at both 'B' and 'C'")


def test_a_train_that_leaves_the_line_and_comes_back_is_on_it_twice():
    trips = {"up": UP + ", E 6:40", "round": "A 7:00, B 7:10, X 7:40, D 8:10, E 8:20"}
    found = trains(read(feed(trips, EAST), via=("C",)))
    assert (found["round/1"], found["round/2"]) == ("A 07:00 B 07:10", "D 08:10 E 08:20")


def test_a_train_that_runs_through_the_end_of_the_part_is_on_it_that_far():
    imported = read(feed({"up": UP, "fast": "A 7:00, B 7:10, D 7:24"}), start="A", end="C")
    assert trains(imported)["fast"] == "A 07:00 C 07:17"


@pytest.mark.parametrize(
    "bad", ["A 9:00, B 9:10, C 9:09", "A 9:00, Z 9:10", "A 9:00, B soon", "A 9:00, C 9:10, B 9:20, D 9:30, E 9:40"]
)
def test_one_bad_trip_is_left_out_and_named(bad):
    imported = read(feed({"up": UP, "down": DOWN, "bad": bad}))
    assert list(trains(imported)) == ["up", "down"] and places(imported) == LINE and noted(imported, "rip bad")


def test_a_trip_with_no_time_where_it_turns_back_is_no_train():
    assert "No trip has times" in refusal(read, feed({"round": "A 6:00, B, A 6:20"}))


def test_a_circle_is_refused():
    assert "twice" in refusal(read, feed({"ring": "A 6:00, B 6:10, X 6:40, A 7:10"}, EAST))
