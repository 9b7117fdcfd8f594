"""Each rule with a timetable that keeps it and one that breaks it."""

import pytest

from meetpass.railway.clock import clock, seconds
from meetpass.studies.timetable.schema import TimetableRequest
from meetpass.studies.timetable.verifier.check import faults
from tests.studies.timetable.cases import MILE, freight, line_with, solved, tiny


def broken(case, result):
    """The rules broken, but for the cost, which nearly any change upsets."""
    return {fault.split(":")[0] for fault in faults(TimetableRequest.parse(case), result)} - {"Cost"}


def retime(result, train, start, waits=(0, 0, 0), track="main"):
    """Send a train off at a minute, with so many minutes of standing in each of its three blocks."""
    rows, time = [row for row in result.occupancy if row.train == train], 60 * start
    for row, wait in zip(rows, waits, strict=True):
        running = seconds(row.leaves) - seconds(row.moves)
        row.enters, row.moves, row.leaves = clock(time), clock(time + 60 * wait), clock(time + 60 * wait + running)
        time = seconds(row.leaves)
    first, middle, last = next(plan.calls for plan in result.timetable if plan.train == train)
    first.departure, middle.arrival, middle.departure = (row.enters for row in rows)
    last.arrival, middle.track, rows[1].track = rows[2].leaves, track, track


def pair(second, **options):
    """F runs from A to C and G as given, and both may be moved freely."""
    case = tiny([freight("F", "A", "C"), freight("G", *second)], costs={"delay_tolerance": 4}, **options)
    result = solved(case)
    retime(result, "F", 5)
    return case, result


@pytest.mark.parametrize(
    ("start", "track", "rules"),
    [
        (5, "siding-1", set()),
        (5, "main", {"Block rule"}),
        (6, "siding-1", {"Transition rule"}),
        (7, "siding-1", {"Block rule"}),
        (10, "main", set()),
    ],
)
def test_opposing_trains(start, track, rules):
    case, result = pair("CA")
    retime(result, "G", start, track=track)
    assert broken(case, result) == rules


@pytest.mark.parametrize("margin", ["leading_margin_min", "lagging_margin_min"])
def test_margins_forbid_a_close_meet(margin):
    case, result = pair("CA", **{margin: 1})
    retime(result, "G", 5, track="siding-1")
    assert broken(case, result) == {"Transition rule"}
    retime(result, "G", 4, (0, 2, 0), "siding-1")
    assert broken(case, result) == set()


@pytest.mark.parametrize(
    ("blocks", "gap", "keeps"), [(0, 2, True), (1, 2, False), (1, 3, True), (2, 4, False), (2, 5, True)]
)
def test_headway(blocks, gap, keeps):
    case, result = pair("AC", headway_blocks=blocks)
    retime(result, "G", 5 + gap)
    assert broken(case, result) == (set() if keeps else {"Headway rule"})


def test_a_standing_train_needs_no_headway():
    case, result = pair("AC")
    retime(result, "G", 3, (0, 5, 0), "siding-1")
    assert broken(case, result) == set()
    retime(result, "G", 3, (0, 4, 0), "siding-1")
    assert broken(case, result) == {"Headway rule"}


def test_a_train_waits_only_where_it_fits():
    case, result = pair("CA")
    retime(result, "G", 12, (1, 0, 0))
    assert broken(case, result) == {"Waiting"}
    retime(result, "G", 12, (0, 1, 0), "siding-1")
    assert broken(case, result) == set()
    case["traffic"]["trains"][1]["type"] = "long"
    assert broken(case, result) == {"Waiting", "Block rule"}


@pytest.mark.parametrize(("end", "rules"), [("00:08", set()), ("00:08:01", {"Block rule"})])
def test_closures(end, rules):
    case, result = pair("CA")
    retime(result, "G", 12)
    case["corridor"]["closures"] = [{"from": "B", "to": "C", "start": "00:01", "end": end}]
    assert broken(case, result) == rules


def test_a_closed_siding():
    case, result = pair("CA")
    retime(result, "G", 5, track="siding-1")
    case["options"]["siding_closures"] = [{"location": "B", "start": "00:07", "end": "00:08"}]
    assert broken(case, result) == {"Block rule"}


@pytest.mark.parametrize("crossovers", [True, False])
def test_two_trains_run_side_by_side_only_with_crossovers(crossovers):
    case, result = pair("AC", corridor={"double_track": [{"from": "A", "to": "C"}]}, crossovers=crossovers)
    retime(result, "G", 5, track="siding-1")
    assert ("Block rule" in broken(case, result)) != crossovers


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        (lambda case: case["traffic"]["trains"][0].update(earliest_departure="00:06"), "Windows"),
        (lambda case: case["traffic"]["trains"][0].update(latest_departure="00:04"), "Windows"),
        (lambda case: case["traffic"]["trains"][0].update(stops=[{"location": "B", "dwell_min": 1}]), "Dwell"),
        (lambda case: case["traffic"]["trains"][0].update(type="slow"), "Running"),
        (lambda case: case["traffic"]["trains"][0].update(destination="B"), "Route"),
        (lambda case: case["traffic"]["trains"].append(freight("H", "A", "C")), "Trains"),
        (lambda case: case["options"]["freight"].update(delay_tolerance=2), "Tolerance"),
        (lambda case: case["options"]["freight"].update(balance_directions=True), "Balance"),
        (lambda case: case["options"]["passenger"].update(trains_each_way=2), "Trains"),
        (lambda case: case["options"].update(end="00:33"), "Horizon"),
        (lambda case: case["corridor"].update(line_with(position=3.5, sidings=[{"length": MILE}])), "Blocks"),
    ],
)
def test_a_timetable_for_another_request_is_refused(change, rule):
    case, result = pair("AC")
    retime(result, "G", 12)
    assert broken(case, result) == set()
    change(case)
    assert broken(case, result) == {rule}


def test_a_passenger_train_keeps_to_its_allowance():
    case = tiny(passenger={"stop_allowance_min": 1})
    result = solved(case)
    retime(result, "P1", 5, (0, 1, 0))
    assert broken(case, result) == set()
    retime(result, "P1", 5, (0, 2, 0))
    assert broken(case, result) == {"Waiting"}


def test_calls_must_agree_with_the_blocks():
    result = solved(tiny())
    result.timetable[0].calls[1].arrival = "00:00:00"
    assert broken(tiny(), result) == {"Calls"}


@pytest.mark.parametrize(("level", "field"), [("passenger", "schedule_delay_cost"), ("freight", "cost")])
def test_a_wrong_cost_is_found(level, field):
    result = solved(tiny())
    setattr(getattr(result, level), field, getattr(getattr(result, level), field) + 0.05)
    assert any(f"{level}.{field}" in fault for fault in faults(TimetableRequest.parse(tiny()), result))


def test_a_faulty_timetable_is_withheld(monkeypatch):
    monkeypatch.setattr("meetpass.studies.timetable.hypergraph.limits.Limits._headway_uses", lambda self, run: [])
    with pytest.raises(RuntimeError, match="Headway rule"):
        solved(tiny([freight("F", "A", "C"), freight("G", "A", "C")]))
