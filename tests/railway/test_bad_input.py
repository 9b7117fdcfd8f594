"""Turnarounds, fixed tracks, profiles and dynamics that cannot be."""

import pytest

from meetpass.problems import BadInput
from meetpass.railway.consistency import traffic_problems
from tests.railway.plans import DYNAMICS, line, run, traffic_and_timetable


def refusal(make, *args, **fields):
    with pytest.raises(BadInput) as caught:
        make(*args, **fields)
    (problem,) = caught.value.problems
    return str(problem)


def linked(**waits_for):
    links = {name: {"after": {"train": other}} for name, other in waits_for.items()}
    return traffic_and_timetable(*(run(name, "AB", 0, **links.get(name, {})) for name in "EFGH"))[0]


def test_turnarounds_may_chain_and_branch_but_not_circle():
    assert linked(E="F", F="G", H="F").trains[0].after.train == "F"
    assert "trains[0].after.train: There is no train 'X'" in refusal(linked, E="X")
    assert "F waits for F." in refusal(linked, F="F")
    told = refusal(linked, E="F", F="G", G="H", H="F")
    assert told.startswith("trains[1].after:") and "F waits for G waits for H waits for F." in told


@pytest.mark.parametrize(
    ("location", "track", "length", "words"),
    [
        ("B", "siding-1", 5280, None),
        ("D", "main", 5280, None),
        ("B", "siding-1", 5281, "E is 5,281 ft long, and siding-1 at 'B' holds 5,280 ft"),
        ("B", "siding-2", 100, "Use one of: main, siding-1."),
        ("C", "siding-1", 100, "There is no siding-1 at 'C'"),
        ("D", "siding-1", 100, "E ends at 'D'"),
    ],
)
def test_a_fixed_track_exists_and_is_long_enough(location, track, length, words):
    train = run("E", "ABCD", 0, stops=[{"location": location, "track": track}])
    problems = list(traffic_problems(line(), traffic_and_timetable(train, length=length)[0]))
    assert [(p.field, words in str(p)) for p in problems] == [("traffic.trains[0].stops[0].track", True)] * bool(words)


def level(*positions):
    return line(profile=[{"position": position, "elevation": 0} for position in positions])


def test_a_profile_covers_the_line_in_order():
    assert level(0, 30).profile and level(31, 12, -1).profile and level(0.001, 29.999).profile
    assert "does not reach 'D' at 30" in refusal(level, 0, 29.9)
    assert "does not reach 'A' at 0" in refusal(level, 30, 2)
    assert "profile[2].position: 10 is out of order after 20" in refusal(level, 0, 20, 10, 30)
    assert "profile[2].position" in refusal(level, 0, 20, 20, 30)


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ({"dynamics": DYNAMICS | {"resistance_kn": [1, 2]}}, "dynamics.resistance_kn: "),
        ({"dynamics": DYNAMICS | {"resistance_kn": [1, -2, 0.1]}}, "below zero"),
        ({"dynamics": DYNAMICS | {"tractive_effort": DYNAMICS["tractive_effort"][::-1]}}, "by rising speed"),
        ({"dynamics": DYNAMICS | {"tractive_effort": DYNAMICS["tractive_effort"][:1]}}, "at rest alone"),
        ({"dynamics": DYNAMICS, "consist": "short"}, "already sets the forces"),
    ],
)
def test_impossible_dynamics(kind, words):
    assert words in refusal(traffic_and_timetable, run("E", "AB", 0), **kind)
