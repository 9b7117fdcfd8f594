import pytest

from meetpass.railway.corridor import Corridor
from meetpass.railway.mileposts import milepost_at, read_milepost


def line(*posts, units="imperial"):
    locations = [{"id": f"L{n}", "position": at, "milepost": label} for n, (at, label) in enumerate(posts)]
    return Corridor.parse({"units": units, "locations": locations})


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("A 21.5", [21.5]),
        ("MP CA-21,5", [21.5]),
        ("21.5X", [21.5]),
        ("-0.4", [-0.4]),
        ("5m 72ch", [5.9]),
        ("5 MILES 440 YDS", [5.25]),
        ("PK 12+400", [12.4]),
        ("38.0 Bk = 138.0 Ahd", [38, 138]),
        ("5m 92ch", []),
        ("12+40", []),
        ("1 = 2 = 3", []),
        ("about 5", []),
        ("by the bridge", []),
    ],
)
def test_mileposts_are_read_as_written(text, values):
    assert [post.value for post in read_milepost(text)] == values


@pytest.mark.parametrize(
    ("corridor", "position", "label"),
    [
        (line((0, None), (10, None)), 5, None),
        (line((0, "A 0.0"), (10, "A 10.0")), 11, None),
        (line((0, "A 0.0"), (10, "A 10.0")), 10, "A 10.0"),
        (line((0, "A 0.0"), (10, "A 10.0")), 2.5, "A 2.5"),
        (line((0, "0"), (38, "38 = 138"), (80, "180")), 30, "30"),
        (line((0, "0"), (38, "38 = 138"), (80, "180")), 40, "140"),
        (line((0, "0"), (38, "38 = 42"), (80, "0")), 40, "40"),
        (line((0, "0m 00ch"), (5.9, "5m 72ch")), 2.1, "2m 08ch"),
        (line((16.09344, "10"), (0, "0"), units="metric"), 8.04672, "5"),
        (line((0, "0+000"), (12.4, "12+400"), units="metric"), 3.05, "3+050"),
        (line((38, "38.0"), (62.4, "162.4")), 60, "2.4 miles from 162.4 towards 38.0"),
    ],
)
def test_a_position_is_labelled_in_the_series_around_it(corridor, position, label):
    assert milepost_at(corridor, position) == label
