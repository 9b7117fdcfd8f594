"""The entry for arrays finds what the entry for timetables finds, in the same words."""

import copy

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meetpass.railway.clock import clock, seconds
from meetpass.railway.plan import Call, TrainPlan, track_name, track_number
from meetpass.railway.traffic import Traffic
from meetpass.railway.verifier import PlanRejected, find_violations
from meetpass.railway.verifier.arrays import NOBODY, ArrayPlan, ArrayVerifier
from tests.railway.plans import line, run, traffic_and_timetable

STOP = {"location": "B", "dwell_min": 1, "track": "siding-1", "earliest_departure": "00:12"}
WINDOW = {"location": "B", "earliest_arrival": "00:20", "latest_arrival": "00:21"}
TEMPLATES, PLANS = traffic_and_timetable(
    run("E", "ABCD", 0, stays={"B": 120}, sidings="B", stops=[STOP], latest_departure="00:01"),
    run("W", "DCBA", 0, stops=[WINDOW], after={"train": "E", "turnaround_min": 5}),
    run("L", "ABC", 0, stays={"B": 90}, sidings="B", takes={"C": 720}),
    restart_loss_min=2,
)
CLOSED = [{"from": "C", "to": "D", "start": "02:00", "end": "02:10"}]
LINES = [
    line(closures=CLOSED),
    line(rules={"pacing": True, "hold_on_main": False}, double_track=[{"from": "C", "to": "D"}]),
    line(rules={"following": "absolute-block"}, places={"C": {"yard": True, "sidings": [{"length": 100}]}}),
]
UNREAD = 7  # in every cell that must not be read


def columns(template):
    return ["ABCD".index(call.location) for call in PLANS[template].calls]


def copies(templates, shifts, **more):
    arrival, departure, track = np.full((3, len(templates), 4), UNREAD)
    for n, (template, shift) in enumerate(zip(templates, shifts, strict=True)):
        for column, call in zip(columns(template), PLANS[template].calls, strict=True):
            arrival[n, column] = seconds(call.arrival) + shift if call.arrival else UNREAD
            departure[n, column] = seconds(call.departure) + shift if call.departure else UNREAD
            track[n, column] = track_number(call.track) if call.arrival and call.departure else UNREAD
    arrays = {"template": np.array(templates, int), "shift": np.array(shifts, int), "track": track}
    more = {"after": np.full(len(templates), NOBODY), "name": "T{}".format} | more
    return ArrayPlan(arrival=arrival, departure=departure, **arrays, **more)


def as_documents(plan):
    trains, timetable = [], []
    for n, template in enumerate(plan.template):
        train = copy.deepcopy(TEMPLATES.trains[template].to_json()) | {"id": f"T{n}"}
        for part in (train, *train.get("stops", [])):
            for field in [field for field in part if field.startswith(("earliest", "latest"))]:
                dropped = field.startswith("latest") and plan.excused[n]
                part[field] = None if dropped else clock(seconds(part[field]) + plan.shift[n])
        link = train.pop("after", {}) | {"train": f"T{plan.after[n]}"}
        trains.append(train | ({} if plan.after[n] == NOBODY else {"after": link}))
        calls = [
            Call(
                location=call.location,
                arrival=call.arrival and clock(plan.arrival[n, column]),
                departure=call.departure and clock(plan.departure[n, column]),
                track=track_name(plan.track[n, column]) if call.arrival and call.departure else "main",
            )
            for column, call in zip(columns(template), PLANS[template].calls, strict=True)
        ]
        timetable.append(TrainPlan(train=f"T{n}", calls=calls))
    return Traffic.parse(TEMPLATES.to_json() | {"trains": trains}), timetable


@st.composite
def plans(draw):
    count = draw(st.integers(1, 5))

    def each(values):
        return [draw(values(n)) for n in range(count)]

    plan = copies(
        each(lambda _: st.integers(0, 2)),
        each(lambda _: st.integers(10, 120).map(lambda minutes: 60 * minutes)),
        after=np.array(each(lambda n: st.sampled_from([NOBODY, NOBODY, *range(n)]))),
        excused=np.array(each(lambda _: st.booleans())),
    )
    for n in draw(st.lists(st.integers(0, count - 1), max_size=3)):
        route, by = columns(plan.template[n]), draw(st.sampled_from([-100, -2, 2, 30, 100]))
        call = draw(st.integers(0, len(route) - 1))
        plan.departure[n, route[call:]] += by
        plan.arrival[n, route[call + draw(st.integers(0, 1)) :]] += by
        plan.track[n, route[call]] = draw(st.sampled_from([plan.track[n, route[call]], 0, 1]))
    return plan


def test_both_entries_agree_on_good_and_broken_plans():
    verdicts = []

    @settings(derandomize=True, deadline=None, max_examples=200)
    @given(st.sampled_from(LINES), plans())
    def agree(corridor, plan):
        found = ArrayVerifier(corridor, TEMPLATES).find_violations(plan)
        assert found == find_violations(corridor, *as_documents(plan))
        verdicts.append({violation.rule for violation in found})

    agree()
    assert set() in verdicts and len(set().union(*verdicts)) >= 12


def test_closures_count_from_the_given_midnight_and_times_may_be_negative():
    early = copies([0], [-79_200 - 1320])
    ArrayVerifier(LINES[0], TEMPLATES).require_valid(early)
    with pytest.raises(PlanRejected, match="T0 is on C – D from -22:00:00"):
        ArrayVerifier(LINES[0], TEMPLATES, midnight=-86_400).require_valid(early)


def test_a_plan_of_the_wrong_form_is_not_passed():
    verifier = ArrayVerifier(line(), TEMPLATES)
    assert verifier.find_violations(copies([], [])) == []
    assert {found.rule for found in verifier.find_violations(copies([0], [1 << 40]))} == {"calls"}
    with pytest.raises(ValueError, match="which train each one waits for"):
        verifier.find_violations(copies([0], [0], after=None))
    with pytest.raises(ValueError, match="not in the plan"):
        verifier.find_violations(copies([0], [0], after=np.array([1])))
