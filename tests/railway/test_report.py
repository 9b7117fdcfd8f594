import pytest

from meetpass.railway.report import report_plan
from meetpass.railway.verifier import require_valid
from tests.railway.plans import line, run, traffic_and_timetable


def report(*runs, on=None, now=None, **kind):
    plan = on or line(), *traffic_and_timetable(*runs, **kind)
    require_valid(*plan, now=now)
    return report_plan(*plan, now=now)


SLACK = {"stops": [{"location": "B", "earliest_departure": "00:15"}]}


@pytest.mark.parametrize(
    ("train", "late", "enroute"),
    [
        (run("E", "ABC", 0), 0, 0),
        (run("E", "ABC", 0, takes={"B": 601, "C": 601}), 0, 0),
        (run("E", "ABC", 100, stays={"B": 70}), 100, 70),
        (run("E", "ABC", 0, stays={"B": 120}, stops=[{"location": "B", "dwell_min": 2}]), 0, 0),
        (run("E", "ABC", 200, stays={"B": 100}, **SLACK), 0, 0),
        (run("E", "ABC", 200, stays={"B": 150}, **SLACK), 0, 50),
        (run("E", "ABC", 400, stays={"B": 50}, **SLACK), 100, 50),
        (run("E", "ABC", 100, stays={"B": 70}, due="00:30"), 0, 0),
        (run("E", "ABC", 100, stays={"B": 70}, due="00:21"), 40, 70),
        (run("E", "ABC", 100, stays={"B": 70}, due="00:22"), 0, 50),
        (run("E", "ABC", 100, due="00:19"), 100, 60),
    ],
)
def test_the_split_of_delay(train, late, enroute):
    found = report(train)
    assert (found.cost.late_departure, found.cost.enroute_delay) == (late, enroute)
    assert found.trains[0].cost == found.train_types[0].cost == late + enroute


def test_time_lost_running_before_now_is_delay():
    assert report(run("E", "ABC", 0, takes={"B": 900, "C": 601}), now="00:15").cost.enroute_delay == 300


def test_restart_loss_pacing_and_the_wait_for_a_turnaround_are_delay():
    held, pacing = run("E", "ABC", 0, stays={"B": 70}, takes={"C": 720}), line(rules={"pacing": True})
    assert report(held, restart_loss_min=2).cost.enroute_delay == 190
    assert report(held, restart_loss_min=1, on=pacing).cost.enroute_delay == 190
    assert report(run("E", "ABC", 0, takes={"B": 900}, **SLACK), on=pacing).cost.enroute_delay == 0
    assert report(run("E", "AB", 0), run("W", "DC", 700, after={"train": "E"})).cost.late_departure == 700


def test_delay_by_type():
    (row,) = report(run("E", "AB", 60), run("F", "AB", 300)).train_types
    assert (row.trains, row.delay_min, row.mean_delay_min, row.max_delay_min) == (2, 6, 3, 5)


def meets(*runs, **more):
    return [
        (
            meet.kind,
            meet.trains,
            meet.location,
            meet.position,
            meet.time,
            [tuple(dict(w).values()) for w in meet.waiting],
        )
        for meet in report(*runs, on=line(**more)).meets
    ]


HELD = run("E", "ABC", 0, stays={"B": 360}, sidings="B")


def test_a_meet_and_a_pass_at_a_siding():
    assert meets(HELD, run("W", "CBA", 180)) == [("meet", ["E", "W"], "B", 10, "00:13:00", [("E", "siding-1", 6)])]
    assert meets(HELD, run("F", "ABC", 180)) == [("pass", ["F", "E"], "B", 10, "00:13:00", [("E", "siding-1", 6)])]


def test_waiting_for_a_train_that_ends_there_is_a_meet():
    assert [meet[:3] for meet in meets(HELD, run("W", "CB", 180))] == [("meet", ["E", "W"], "B")]


def test_trains_that_keep_their_order_do_not_meet():
    assert meets(HELD, run("F", "ABC", 180, stays={"B": 360})) == meets(run("E", "AB", 0), run("W", "BA", 750)) == []


def test_a_meet_in_a_yard():
    found = meets(run("E", "BCD", 0, stays={"C": 360}), run("W", "DCB", 180), places={"C": {"yard": True}})
    assert found == [("meet", ["E", "W"], "C", 20, "00:13:00", [("E", "main", 6)])]


def test_meets_on_double_track_are_told_once():
    double = {"double_track": [{"from": "A", "to": "D"}]}
    assert meets(run("E", "ABCD", 0), run("W", "DCBA", 120), **double) == [
        ("meet", ["E", "W"], "B – C", 16, "00:16:00", [])
    ]
    assert meets(run("E", "ABCD", 120), run("W", "DCBA", 0), **double) == [
        ("meet", ["W", "E"], "B – C", 14, "00:16:00", [])
    ]
    assert meets(run("E", "ABCD", 0), run("W", "DCBA", 600), **double) == [
        ("meet", ["E", "W"], "C", 20, "00:20:00", [])
    ]
