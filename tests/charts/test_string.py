import json
import re
from functools import partial
from itertools import pairwise

import pytest
import vl_convert

from meetpass.charts.labels import spread
from meetpass.charts.spec import PALETTE
from meetpass.charts.string import drawn_among, shared_time_range, string_chart
from meetpass.railway.clock import clock
from meetpass.railway.corridor import Corridor
from meetpass.railway.verifier import find_violations
from tests.charts.support import assert_valid_spec
from tests.railway.plans import line, run, traffic_and_timetable

SCRIPT = "<script>alert(1)</script>"


def chart(*runs, on=None, **options):
    return string_chart(on or line(), *traffic_and_timetable(*runs), title="Plan", **options)


def shuttle(count, every):
    return [
        run(f"T{n}", "ABCD" if n % 2 else "DCBA", n * every, earliest_departure=clock(n * every)) for n in range(count)
    ]


def hours(spec):
    return [[time / 3.6e6 for time in s["layer"][0]["encoding"]["x"]["scale"]["domain"]] for s in spec["vconcat"]]


def zoomed(spec, minutes, miles):
    """The texts that the first strip keeps once a browser has set its zoom to these ranges."""
    text = json.dumps(spec).replace("zoom_0.time", str([60_000 * minute for minute in minutes]))
    return assert_valid_spec(json.loads(text.replace("zoom_distance_0.position", str(miles))))


def test_everything_is_drawn_and_labelled():
    closure = {"from": "A", "to": "B", "start": "02:00", "end": "03:00"}
    on = line(double_track=[{"from": "C", "to": "D"}], closures=[closure])
    runs = run("E", "ABCD", 0, stays={"B": 360, "C": 60}, sidings="B"), run("W", "DCBA", 90_000)
    spec = chart(*runs, on=on, new=["B"], now="01:00")
    texts = assert_valid_spec(spec)
    assert {"A", "B", "C", "D", "E", "W", "freight", "Day 1", "Day 2", "now"} <= set(texts)
    assert "mile 10 · new: siding 5,280 ft" in texts
    data = spec["datasets"]
    assert [(hold["position"], hold["track"], hold["start"], hold["end"]) for hold in data["holds"]] == [
        (10, "siding-1", 600, 960),
        (20, "main", 1560, 1620),
    ]
    assert data["trains"][0]["times"] == [0, 600, 960, 1560, 1620, 2220]
    assert data["trains"][0]["positions"] == [0, 10, 10, 20, 20, 30]
    assert data["double_track"] == [{"position": 20, "to": 30}]
    assert [(row["start"], row["end"], row["to"]) for row in data["closures"]] == [(7200, 10_800, 10)]


def test_an_extension_is_not_called_new():
    assert chart(new=["B"], extended=["B"])["datasets"]["places"][1]["tracks"] == "extended: siding 5,280 ft"


def test_a_busy_day_is_shared_evenly_between_strips():
    assert hours(chart(*shuttle(100, 600))) == [[0, 6], [6, 12], [12, 18]]


def test_a_change_of_speed_is_a_corner():
    (train,) = chart(run("E", "ABCD", 0, takes={"D": 900}))["datasets"]["trains"]
    assert (train["times"], train["positions"]) == ([0, 1200, 2100], [0, 20, 30])


def test_a_stop_or_time_in_a_block_is_no_hold():
    stops = [{"location": "B", "dwell_min": 2}]
    assert chart(run("E", "ABC", 0, stays={"B": 120}, stops=stops))["datasets"]["holds"] == []
    assert len(chart(run("E", "ABC", 0, stays={"B": 121}, stops=stops))["datasets"]["holds"]) == 1
    passing = chart(run("E", "ABC", 0, stays={"B": 300}), blocks=True)["datasets"]
    assert (passing["holds"], passing["trains"][0]["positions"]) == ([], [0, 20])


def test_waits_at_the_origin_lie_side_by_side():
    runs = run("E", "AB", 0), run("F", "AB", 3600), run("G", "AB", 7200, earliest_departure="00:30"), run("W", "BA", 60)
    waits = chart(*runs)["datasets"]["waits"]
    assert [(row["train"], row["start"], row["end"], row["offset"]) for row in waits] == [
        ("W", 0, 60, -4),
        ("F", 0, 3600, 4),
        ("G", 1800, 7200, 8),
    ]
    assert hours(chart(run("F", "AB", 36_000)))[0][0] == 0


def test_a_turnaround_joins_an_arrival_to_a_departure():
    spec = chart(run("E", "ABC", 0), run("W", "CBA", 2400, after={"train": "E", "turnaround_min": 15}))
    assert [(row["start"], row["end"], row["position"]) for row in spec["datasets"]["turnarounds"]] == [
        (1200, 2400, 20)
    ]
    assert any("Bracket" in text for text in assert_valid_spec(spec))


def test_pacing_is_marked_and_a_restart_is_not():
    runs = traffic_and_timetable(run("E", "ABCD", 0, stays={"B": 90}, takes={"C": 720, "D": 720}), restart_loss_min=2)
    spec = string_chart(line(rules={"pacing": True}), *runs, title="Plan")
    assert [row["paced"] for row in spec["datasets"]["paced"]] == ["2.0 min longer than it need take from C to D"]
    assert any("Beads" in text for text in assert_valid_spec(spec))


def test_own_running_times_are_shared_out_over_a_new_siding():
    slow = run("E", "ABC", 0, takes={"C": 900}, running_times_s=[1200])
    paced = chart(slow, on=line(rules={"pacing": True}), new=["B"])["datasets"]["paced"]
    assert [(row["position"], row["to"]) for row in paced] == [(10, 20)]


def test_conflicts_are_ringed_where_the_trains_cross():
    plan = traffic_and_timetable(run("E", "ABCD", 0), run("W", "DCBA", 0), run("X", "ABCD", 7200), run("Y", "AB", 9000))
    del plan[1][2].calls[1], plan[1][3]
    found = find_violations(line(), *plan)
    spec = string_chart(line(), *plan, title="Check", conflicts=found)
    spots = {
        found[int(row["label"]) - 1].rule: (row["start"], row["position"]) for row in spec["datasets"]["conflicts"]
    }
    assert spots["opposing"] == (900, 15)
    assert spots["calls"][0] >= 7200
    assert "Conflicts that are not drawn: 1." in "".join(assert_valid_spec(spec))


@pytest.mark.parametrize(("count", "spans"), [(100, 1), (400, 3)])
def test_two_charts_can_share_their_time_axes(count, spans):
    plans = [(line(), *traffic_and_timetable(*runs)) for runs in (shuttle(2, 600), shuttle(count, 600))]
    few, many = (string_chart(*plan, title="Plan", time_range=shared_time_range(*plans)) for plan in plans)
    assert hours(few) == hours(many)
    assert (len(hours(many)), len(many["datasets"]["trains"])) == (spans, count)


def test_shared_time_axes_line_up_whatever_the_names():
    def frame(name):
        on = Corridor.parse(line().to_json() | {"locations": [{"id": name, "position": 0}, {"id": "B", "position": 9}]})
        svg = vl_convert.vegalite_to_svg(chart(on=on, time_range=("06:00", "12:00")))
        return re.search(r' width="(\d+)".*?translate\(([\d.]+)', svg).groups()

    assert frame("A") == frame("A name that takes much more room")


def test_a_quiet_day_beside_a_busy_one_is_cut_into_the_same_strips():
    plans = [traffic_and_timetable(*runs) for runs in (shuttle(2, 600), shuttle(130, 600))]
    both = [partial(string_chart, line(), *plan, title="Plan") for plan in plans]
    quiet, busy = (drawn_among(each, both) for each in both)
    assert hours(quiet) == hours(busy) == [[0, 8], [8, 16], [16, 24]]
    assert len(busy["datasets"]["trains"]) == 130


def test_a_type_keeps_its_colour_when_another_does_not_run():
    def colours(*runs):
        spec = string_chart(line(), *traffic_and_timetable(*runs), title="Plan", types=["express"])
        scale = spec["vconcat"][0]["layer"][-1]["encoding"]["color"]["scale"]
        return dict(zip(scale["domain"], scale["range"], strict=True))

    assert colours(run("E", "AB", 0)) == {"freight": PALETTE[1]}


def test_zooming_keeps_the_names_of_the_trains_and_places_in_view():
    spec = chart(run("E", "ABCD", 0), run("W", "DCBA", 300), run("Late", "ABCD", 9000))
    names = {"E", "W", "Late", *"ABCD"}
    assert sorted(text for text in assert_valid_spec(spec) if text in names) == sorted(names)
    assert sorted(text for text in zoomed(spec, [8, 20], [5, 25]) if text in names) == ["B", "C", "E", "W"]


def test_zooming_in_names_more_places():
    places = [{"id": f"P{n}", "position": n} for n in range(130)]
    spec = chart(on=Corridor.parse({"units": "metric", "locations": places}))
    assert {f"P{n}" for n in range(42, 59)} <= set(zoomed(spec, [0, 60], [40, 60]))


def test_a_milepost_is_shown_as_it_is_written():
    places = chart(on=line(places={"A": {"milepost": "5m 72ch"}, "C": {"milepost": "38.0 = 138.0"}}))["datasets"][
        "places"
    ]
    assert [place["at"] for place in places] == ["5m 72ch", "mile 10", "mile 38.0 = 138.0", "mile 30"]


def test_users_text_stays_text():
    places = [{"id": SCRIPT, "position": 10}, {"id": "datum.x'\"", "position": 0}]
    on = Corridor.parse({"units": "metric", "locations": places})
    route = [place["id"] for place in places]
    plan = traffic_and_timetable(run("<b>", route, 0, type="a'] + \"b"), id="a'] + \"b")
    texts = assert_valid_spec(string_chart(on, *plan, title="{{x}} <i>"))
    assert {*route, "<b>", "a'] + \"b", "{{x}} <i>"} <= set(texts)


def test_a_week_has_a_strip_a_day_and_every_id():
    spec = chart(*shuttle(252, 2400))
    assert len(spec["vconcat"]) == 7
    last_two_days = spec | {"vconcat": spec["vconcat"][5:]}
    assert {f"T{n}" for n in range(180, 252)} == {text for text in assert_valid_spec(last_two_days) if text[:1] == "T"}


@pytest.mark.parametrize("every", [0, 60, 2400, 900_000])
def test_thousands_of_trains_give_a_bounded_chart_that_says_so(every):
    spec = chart(*shuttle(2000 if every < 10_000 else 100, every))
    assert len(json.dumps(spec)) < 500_000
    assert "The timetable has the rest" in spec["title"]["subtitle"][-1]


def test_no_trains():
    assert "B" in assert_valid_spec(chart())


def test_labels_move_only_as_far_as_they_must():
    assert spread([50, 10, 90], 10, 100) == [50, 10, 90]
    assert spread([50, 50, 50, 90], 10, 100) == [40, 50, 60, 90]
    assert spread([0, 1, 99, 100], 10, 100) == [0, 10, 90, 100]
    assert {b - a for a, b in pairwise(spread([5] * 21, 10, 100))} == {5}
