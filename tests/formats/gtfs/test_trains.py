import pytest

from tests.formats.gtfs.feeds import DOWN, UP, feed, noted, read, trains

TWO_ROUTES = "R,V,Local,2\nX,V,Express,2\nBUS,,Local,3"


def test_other_routes_on_the_line_are_named_and_can_be_added():
    trips = {"up": UP, "fast": "D 6:00, A 6:25", "bus": DOWN}
    data = feed(trips, routes=TWO_ROUTES, route_id={"fast": "X", "bus": "BUS"})
    alone, both = read(data, "local"), read(data, ["R", "Express"])
    assert list(trains(alone)) == ["up"] and noted(alone, "left out: X (Express) with 1 trip.")
    assert {train.id: train.type for train in both.traffic.trains} == {"up": "Local", "fast": "Express"}
    assert not noted(both, "left out")
    assert list(trains(read(data, ["R", "BUS"]))) == ["up"]


@pytest.mark.parametrize(
    ("column", "value", "is_bus"),
    [
        ("trip_route_type", "3", True),
        ("trip_route_type", "714", True),
        ("trip_headsign", "Ash (Rail Replacement Bus)", True),
        ("trip_route_type", "106", False),
        ("trip_headsign", "Bus Station", False),
    ],
)
def test_a_replacement_bus_is_no_train(column, value, is_bus):
    imported = read(feed({"up": UP, "other": DOWN}, **{column: {"other": value}}))
    assert ("other" not in trains(imported)) == noted(imported, "replacement bus") == is_bus


def test_copies_of_a_trip_are_one_train_known_by_its_number():
    imported = read(feed(dict.fromkeys("abc", UP), trip_short_name=dict.fromkeys("abc", "364")))
    assert list(trains(imported)) == ["364"] and noted(imported, "2 duplicates")


@pytest.mark.parametrize(
    ("rear", "expected"),
    [
        ("A 6:00, C 6:20", ["A 06:00 D 06:30"]),
        ("C 6:20, D 6:30-6:32, E 6:42", ["A 06:00 E 06:42"]),
        ("A 6:00, B 6:10-6:20, C 6:30", ["A 06:00 D 06:30", "B 06:20 C 06:30"]),
        ("A 6:01, B 6:11", ["A 06:00 D 06:30", "A 06:01 B 06:11"]),
    ],
)
def test_portions_are_one_train_while_they_run_together(rear, expected):
    assert list(trains(read(feed({"front": UP, "rear": rear}))).values()) == expected


def test_several_days():
    assert trains(read(feed({"up": UP}), days=2)) == {
        "up 2030-03-05": "A 06:00 D 06:30",
        "up 2030-03-06": "A 30:00 D 30:30",
    }


def test_the_trains_of_other_days_that_share_the_line():
    data = feed({"night": "A 20:00, B 26:00, C 32:00, D 38:00", "day": "D 5:00, C 8:00, B 11:00, A 14:00"})
    assert trains(read(data)) == {
        "night 2030-03-04": "B 02:00 D 14:00",
        "day": "D 05:00 A 14:00",
        "night": "A 20:00 D 38:00",
        "day 2030-03-06": "D 29:00 A 38:00",
    }
    assert list(trains(read(data, overnight=False))) == ["day", "night"]
    assert "long 2030-03-02" in trains(read(feed({"long": "A 20:00, B 73:00, C 80:00"})))


def test_a_train_in_mid_section_at_midnight_keeps_others_off_that_section():
    imported = read(feed({"night": "A 23:00, B 25:00, C 26:00", "early": "B 0:30, A 0:50"}))
    assert trains(imported)["night 2030-03-04"].startswith("km 5.01 00:00")
    assert ["night 2030-03-04", "early"] in [conflict.trains for conflict in imported.conflicts]


def waits(imported):
    return {t.id: (t.after.train, t.after.turnaround_min) for t in imported.traffic.trains if t.after}


def test_a_block_gives_turnarounds():
    trips = {"up": UP, "down": "D 6:33, A 7:03", "again": "A 9:00, B 9:10", "elsewhere": "D 10:00, C 10:10"}
    data = feed(trips, block_id=dict.fromkeys(trips, "k"))
    assert waits(read(data)) == {"down": ("up", 3), "again": ("down", 10)}
    assert waits(read(data, days=2))["down 2030-03-06"] == ("up 2030-03-06", 3)
    assert waits(read(data, turnaround_min=2)) == {"down": ("up", 2), "again": ("down", 2)}
    assert waits(read(feed(trips))) == {}


def test_a_block_that_is_in_two_places_at_once_gives_none():
    trips = {"up": UP, "second": "A 6:10, D 6:40", "down": DOWN}
    imported = read(feed(trips, block_id=dict.fromkeys(trips, "k")))
    assert waits(imported) == {} and noted(imported, "not one set")


def test_a_trip_that_turns_back_is_a_train_each_way():
    imported = read(feed({"round": "A 6:00, B 6:10, C 6:20-6:25, B 6:35, A 6:45"}))
    assert trains(imported) == {"round/1": "A 06:00 C 06:20", "round/2": "C 06:25 A 06:45"}
    assert waits(imported) == {"round/2": ("round/1", 5)}
