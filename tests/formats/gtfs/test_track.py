import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meetpass import solve
from meetpass.railway.clock import clock
from tests.formats.gtfs.feeds import DOWN, UP, feed, noted, read, trains

CROSSING = {"up": UP, "down": "D 6:00, C 6:10, B 6:20, A 6:30"}


def track(imported):
    return [(part["track"], part["from"], part["to"], part["uses"]) for part in imported.track.inferred]


def cost(imported):
    result = solve({"kind": "dispatch", **imported.document, "solver": {"time_limit_s": 20}}, cores=1)
    return result["status"], result["objective"]


@pytest.mark.parametrize(
    ("trips", "expected"),
    [
        ({"up": UP, "down": DOWN}, []),
        (CROSSING, [("double", "km 12.99", "km 17.03", 1)]),
        ({"up": "A 6:00, B 6:10-6:18, C 6:28", "down": "C 6:04, B 6:14, A 6:24"}, [("siding", "B", "B", 1)]),
        ({"up": "A 6:00, B 6:10-6:17, C 6:27", "down": "C 6:04, B 6:14, A 6:24"}, [("double", "B", "km 10.53", 1)]),
        ({"up": UP, "down": "D 6:33, A 7:03"}, [("double", "km 29.5", "D", 1)]),
        ({"slow": "A 6:00, B 6:10-6:22, C 6:32", "fast": "A 6:08, B 6:16, C 6:24"}, [("siding", "B", "B", 1)]),
        # At one speed the fast train would pass B at 6:22, as the slow one leaves.
        ({"slow": "A 6:00, B 6:10-6:22, C 6:42", "fast": "A 6:12, C 6:32"}, [("siding", "B", "B", 1)]),
        ({"slow": "A 6:00, B 6:30, C 6:40", "fast": "A 6:10, B 6:20, C 6:30"}, [("siding", "km 5", "km 5", 1)]),
        (
            {"slow": "A 6:00, B 6:30", "fast": "A 6:10, B 6:20", "slow2": "A 7:00, B 7:30", "fast2": "A 7:10, B 7:20"},
            [("siding", "km 5", "km 5", 2)],
        ),
        # At one speed the fast train would be first at B, but nothing says that it is.
        ({"slow": "A 6:00, B 6:20", "fast": "A 6:04, D 6:40"}, []),
    ],
)
def test_inferred_track_is_what_the_times_need_and_carries_them(trips, expected):
    imported = read(feed(trips), infer_track=True)
    assert (track(imported), imported.corridor.rules.headway_min) == (expected, 4)
    assert imported.conflicts == [] and cost(imported) == ("optimal", 0)
    assert trains(imported) == trains(read(feed(trips)))


def test_added_sidings_say_how_many_conflicts_they_leave():
    assert noted(read(feed(CROSSING), add_sidings=True), "leaves 1 conflict ")
    at_b = {"up": "A 6:00, B 6:10-6:18, C 6:28", "down": "C 6:04, B 6:14, A 6:24"}
    assert noted(read(feed(at_b), add_sidings=True), " 0 conflicts")


def test_only_an_assumed_headway_gives_way_to_the_timetable():
    data = feed({"first": UP, "second": "A 6:03, B 6:13"})
    assumed, given_ = read(data, infer_track=True), read(data, infer_track=True, headway_min=4)
    assert (assumed.corridor.rules.headway_min, assumed.conflicts) == (3, []) and noted(assumed, "lowered to 3 min")
    assert {conflict.rule for conflict in given_.conflicts} == {"following"} and noted(given_, "leaves 1 conflict")


@st.composite
def opposing_fleets(draw):
    """Trains that run the same way are too far apart to meddle; the two fleets fall as they may."""
    trips = {}
    for order in ("ABCDE", "EDCBA"):
        for n in range(draw(st.integers(1, 3))):
            time, calls = n * 9000 + draw(st.integers(0, 1800)), []
            for stop in filter(
                lambda stop, order=order: order == "ABCDE" or stop in "AE" or draw(st.booleans()), order
            ):
                dwell = draw(st.sampled_from([0, 0, 30, 240, 600]))
                calls.append(f"{stop} {clock(time)}-{clock(time + dwell)}")
                time += dwell + draw(st.integers(0, 700))
            trips[f"{order[0]}{n}"] = ", ".join(calls)
    return trips


@settings(max_examples=60, derandomize=True, deadline=None)
@given(opposing_fleets(), st.sampled_from([0, 0.5, 1, 4]))
def test_inferred_track_leaves_opposing_trains_no_conflict(trips, headway_min):
    assert read(feed(trips), infer_track=True, headway_min=headway_min).conflicts == []
