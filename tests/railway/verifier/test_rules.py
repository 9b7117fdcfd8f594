"""Each rule, kept with nothing to spare and broken by a second."""

import pytest

from meetpass.railway.verifier import PlanRejected, find_violations, require_valid
from tests.railway.plans import DYNAMICS, line, run, traffic_and_timetable

DOUBLE = [{"from": "C", "to": "B"}]


def broken(*runs, on=None, horizon=None, now=None, **kind):
    found = find_violations(on or line(), *traffic_and_timetable(*runs, **kind), horizon=horizon, now=now)
    return [violation.rule for violation in found]


@pytest.mark.parametrize(("takes", "valid"), [(598, False), (599, True), (601, True), (602, False)])
def test_running_time_holds_within_a_second(takes, valid):
    assert broken(run("E", "AB", 0, takes={"B": takes})) == ([] if valid else ["running-time"])


def test_the_lowest_speed_cap_holds_in_its_own_direction():
    zones = [{"start": 0, "end": 5, "speed": 40}, {"start": 5, "end": 0, "speed": 30, "direction": "decreasing"}]
    on = line(speed_zones=zones)
    assert broken(run("E", "ABC", 0, takes={"B": 750}), on=on) == []
    assert broken(run("W", "CBA", 0, takes={"A": 900}), on=on) == []
    assert broken(run("W", "CBA", 0, takes={"A": 750}), on=on) == ["running-time"]


def test_own_running_times_are_in_running_order():
    assert broken(run("W", "CBA", 0, takes={"B": 0, "A": 90}, running_times_s=[0, 90])) == []
    assert broken(run("W", "CBA", 0, takes={"B": 0, "A": 90}, running_times_s=[90, 0])) == ["running-time"] * 2


@pytest.mark.parametrize(("leaves", "valid"), [(59, False), (60, True), (120, True), (121, False)])
def test_windows(leaves, valid):
    expected = [] if valid else ["window"]
    assert broken(run("E", "AB", leaves, earliest_departure="00:01", latest_departure="00:02")) == expected
    stops = [{"location": "B", "earliest_arrival": "00:11", "latest_arrival": "00:12"}]
    assert broken(run("E", "ABC", leaves, stops=stops)) == expected
    assert broken(run("E", "AB", leaves, stops=stops)) == expected


def test_horizon():
    assert broken(run("E", "AB", 0), horizon="00:10") == []
    assert broken(run("E", "AB", 1), horizon="00:10") == ["window"]


@pytest.mark.parametrize("stop", [{"dwell_min": 2}, {"dwell_min": 1, "earliest_departure": "00:22"}])
def test_a_stop_lasts_until_the_train_is_ready_and_is_no_hold(stop):
    on, stops = line(rules={"hold_on_main": False}), [{"location": "C"} | stop]
    verdicts = [broken(run("E", "ABCD", 0, stays={"C": stay}, stops=stops), on=on) for stay in (119, 120, 121)]
    assert verdicts == [["stop"], [], ["place-of-hold"]]


@pytest.mark.parametrize(
    ("least", "siding", "how"),
    [
        (60, {}, {}),
        (90, {}, {"sidings": "B"}),
        (150, {}, {"sidings": "B", "stops": [{"location": "B", "dwell_min": 2}]}),
        (150, {"speed_limit": 30}, {"sidings": "B"}),
        (132, {"speed_limit": 35}, {"sidings": "B"}),
        (90, {"speed_limit": 80}, {"sidings": "B"}),
    ],
)
def test_the_shortest_hold(least, siding, how):
    on = line(places={"B": {"sidings": [{"length": 5280} | siding]}})
    assert broken(run("E", "ABC", 0, stays={"B": least}, **how), on=on) == []
    assert broken(run("E", "ABC", 0, stays={"B": least - 1}, **how), on=on) == ["hold"]


def test_a_train_fits_its_siding_in_either_units():
    held, metric = run("E", "ABC", 0, stays={"B": 90}, sidings="B"), {"units": "metric", "max_speed": 96.56064}
    assert broken(held, length=5281) == ["siding-length"]
    assert broken(held, length=1609.344, **metric) == []
    assert broken(held, length=1609.35, **metric) == ["siding-length"]


@pytest.mark.parametrize("allowed", [True, False])
def test_where_a_train_may_be_held_on_the_main(allowed):
    def valid(place, *, length=5280, stops=(), **more):
        on = line(rules={"hold_on_main": allowed}, **more)
        found = broken(run("E", "ABCD", 0, stays={place: 60}, stops=list(stops)), on=on, length=length)
        assert found in ([], ["place-of-hold"])
        return not found

    assert valid("C", places={"C": {"yard": True}})
    assert valid("C", double_track=DOUBLE)
    assert valid("B") == valid("C", stops=[{"location": "C"}]) == allowed
    assert not valid("C")
    assert not valid("B", length=5281)


@pytest.mark.parametrize(("leaves", "valid"), [(600, True), (601, False), (2399, False), (2400, True)])
def test_closures(leaves, valid):
    times = [("00:20", "00:40"), ("00:25", "00:26")]
    on = line(closures=[{"from": "C", "to": "A", "start": start, "end": end} for start, end in times])
    assert broken(run("E", "BC", leaves), run("F", "CD", 1500), on=on) == ([] if valid else ["closure"])


def test_opposing_trains():
    assert broken(run("E", "BC", 0), run("W", "CB", 750)) == []
    assert broken(run("E", "BC", 0), run("W", "CB", 749)) == ["opposing"]
    assert broken(run("E", "BC", 0), run("W", "CB", 0), on=line(double_track=DOUBLE)) == []


def test_following_trains_keep_order_and_headway_at_both_ends():
    slow = run("E", "AB", 0, takes={"B": 900}, running_times_s=[900])
    assert broken(run("E", "AB", 0), run("F", "AB", 120)) == broken(slow, run("F", "AB", 420)) == []
    assert broken(run("E", "AB", 0), run("F", "AB", 119)) == ["following"]
    assert broken(slow, run("F", "AB", 419)) == broken(slow, run("F", "AB", 120)) == ["following"]


@pytest.mark.parametrize(("spare", "expected"), [(0, []), (-1, ["following"])])
def test_a_follower_that_uses_a_siding_adds_the_turnout_time(spare, expected):
    assert broken(run("E", "AB", 0), run("F", "ABC", 150 + spare, stays={"B": 90}, sidings="B")) == expected
    assert broken(run("E", "BC", 600), run("F", "ABC", 0, stays={"B": 150 + spare}, sidings="B")) == expected


def test_of_two_trains_with_the_same_times_the_first_listed_leads():
    on, pair = line(rules={"headway_min": 0}), [run("E", "ABC", 0, stays={"B": 90}, sidings="B"), run("F", "AB", 0)]
    assert broken(*pair, on=on) == []
    assert broken(*pair[::-1], on=on) == ["following"]


def test_absolute_block():
    on = line(rules={"following": "absolute-block"})
    assert broken(run("E", "AB", 0), run("F", "AB", 720), on=on) == []
    assert broken(run("E", "AB", 0), run("F", "AB", 719), on=on) == ["following"]


@pytest.mark.parametrize(("sidings", "gap"), [("", 120), ("B", 150)])
def test_one_train_a_track(sidings, gap):
    def pair(leaves):
        return [run(name, "ABC", time, stays={"B": 300}, sidings=sidings) for name, time in (("E", 0), ("F", leaves))]

    assert broken(*pair(300 + gap)) == []
    assert broken(*pair(299 + gap)) == ["one-train-a-track"]
    assert broken(*pair(299 + gap), on=line(places={"B": {"yard": True, "sidings": [{"length": 5280}]}})) == []


def test_trains_that_only_pass_cannot_share_the_main_even_with_no_headway():
    rules, pair = {"headway_min": 0, "turnout_time_min": 0}, [run("E", "ABC", 0), run("W", "CBA", 0)]
    assert broken(*pair, on=line(rules=rules)) == ["one-train-a-track"]
    assert broken(*pair, on=line(rules=rules, double_track=DOUBLE)) == []


@pytest.mark.parametrize(
    ("how", "loss"),
    [
        ({}, 0),
        ({"stays": {"B": 60}}, 120),
        ({"stays": {"B": 9000}, "sidings": "B"}, 120),
        ({"stays": {"B": 9000}, "sidings": "B", "stops": [{"location": "B"}]}, 0),
    ],
)
def test_a_hold_where_it_has_no_stop_lengthens_the_next_section_alone(how, loss):
    verdicts = [
        broken(run("E", "ABCD", 0, takes={"C": 600 + loss + more}, **how), restart_loss_min=2) for more in (-2, 0, 2)
    ]
    assert verdicts == [["running-time"], [], ["running-time"]]


def test_a_pacing_train_may_be_slower_but_not_faster_and_keeps_the_section():
    on, slow = line(rules={"pacing": True}), run("E", "AB", 0, takes={"B": 900})
    assert broken(slow, run("W", "BA", 1050), on=on) == []
    assert broken(slow, run("W", "BA", 1049), on=on) == ["opposing"]
    assert broken(run("E", "AB", 0, takes={"B": 598}), on=on) == ["running-time"]
    assert broken(run("E", "ABC", 0, stays={"B": 60}, takes={"C": 718}), on=on, restart_loss_min=2) == ["running-time"]


def test_turnarounds():
    inbound, link = run("E", "AB", 0), {"after": {"train": "E", "turnaround_min": 5}}
    assert broken(run("W", "DC", 900, **link), inbound) == []
    (found,) = find_violations(line(), *traffic_and_timetable(run("W", "DC", 899, **link), inbound))
    assert (found.rule, found.trains) == ("turnaround", ["E", "W"])
    assert found.message == "W leaves D at 00:14:59, and may not until 00:15:00, 5 min after E reaches B."


@pytest.mark.parametrize("track", ["main", "siding-1"])
@pytest.mark.parametrize("sidings", ["", "B"])
def test_a_stop_is_made_on_its_fixed_track(track, sidings):
    found = broken(run("E", "ABC", 0, stays={"B": 30}, sidings=sidings, stops=[{"location": "B", "track": track}]))
    assert found == ([] if (track == "main") == (not sidings) else ["fixed-track"])


def test_a_calculated_train_loses_what_the_ground_costs_and_is_not_held_where_it_would_stall():
    def plan(climb, stay, restart, **own):
        ramp = [{"position": at, "elevation": up * climb} for at, up in ((0, 0), (9, 0), (10.5, 1), (30, 1))]
        takes = {"B": 667, "C": 627 + restart}  # starting loses 67 s, and stopping 27
        held = run("E", "ABC", 0, stays={"B": stay}, takes=takes, **own)
        return broken(held, on=line(profile=ramp), dynamics=DYNAMICS)

    assert plan(0, 0, 0) == plan(0, 27, 67) == []
    assert (plan(0, 26, 67), plan(0, 27, 0)) == (["hold"], ["running-time"])
    own = {"running_times_s": [667, 627]}
    assert plan(200, 0, 0, **own) == []
    assert "restart" in plan(200, 600, 0, **own)


def test_every_conflicting_pair_is_found_and_a_limit_stops_the_search():
    plan = traffic_and_timetable(*(run(f"T{n}", "AB" if n % 2 else "BA", n) for n in range(30)))
    assert len({frozenset(found.trains) for found in find_violations(line(), *plan)}) == 30 * 29 / 2
    assert len(find_violations(line(), *plan, limit=7)) == 7


def test_a_rejected_plan_says_why():
    require_valid(line(), *traffic_and_timetable(run("E", "BC", 0), run("W", "CB", 750)))
    with pytest.raises(PlanRejected, match=r"W enters B – C at 00:11:40\. It may not until 00:12:30, 2 min 30 s after"):
        require_valid(line(), *traffic_and_timetable(run("E", "BC", 0), run("W", "CB", 700)))


CLOSED = {"on": line(closures=[{"from": "A", "to": "B", "start": "00:00", "end": "01:00"}])}
BLOCKS = {"on": line(rules={"following": "absolute-block"})}


@pytest.mark.parametrize(
    ("rule", "last_judged", "runs", "more"),
    [
        ("running-time", 60, [run("E", "AB", 60, takes={"B": 900})], {}),
        ("closure", 60, [run("E", "AB", 60)], CLOSED),
        ("window", 60, [run("E", "AB", 60, earliest_departure="00:05")], {}),
        ("window", 60, [run("E", "AB", 500, latest_departure="00:01")], {}),
        ("window", 600, [run("E", "AB", 0, stops=[{"location": "B", "latest_arrival": "00:05"}])], {}),
        ("window", 600, [run("E", "AB", 0)], {"horizon": "00:05"}),
        ("stop", 610, [run("E", "ABC", 0, stays={"B": 10}, stops=[{"location": "B", "dwell_min": 1}])], {}),
        ("hold", 610, [run("E", "ABC", 0, stays={"B": 10})], {}),
        ("siding-length", 599, [run("E", "ABC", 0, stays={"B": 90}, sidings="B")], {"length": 6000}),
        ("place-of-hold", 599, [run("E", "BCD", 0, stays={"C": 90})], {}),
        ("fixed-track", 599, [run("E", "ABC", 0, stops=[{"location": "B", "track": "siding-1"}])], {}),
        ("turnaround", 100, [run("E", "AB", 0), run("W", "DC", 100, after={"train": "E"})], {}),
        ("opposing", 700, [run("E", "AB", 0), run("W", "BA", 700)], {}),
        ("opposing", 600, [run("E", "AB", 0), run("W", "BA", 100)], {}),
        ("following", 660, [run("E", "AB", 0), run("F", "AB", 60)], {}),
        ("following", 700, [run("E", "AB", 0), run("F", "AB", 700)], BLOCKS),
        ("one-train-a-track", 899, [run(*who, stays={"B": 900}) for who in (("E", "ABC", 0), ("F", "ABC", 300))], {}),
    ],
)
def test_the_past_is_not_judged(rule, last_judged, runs, more):
    def at(now):
        return broken(*runs, now=f"00:{now // 60:02d}:{now % 60:02d}", **more)

    assert (at(last_judged), at(last_judged + 1)) == ([rule], [])
