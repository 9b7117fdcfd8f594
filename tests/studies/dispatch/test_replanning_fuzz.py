"""Re-planning on seeded tiny cases: against brute force, and on snapshots of a day that went another way."""

import copy
from itertools import pairwise
from random import Random

import pytest

from meetpass import solve
from meetpass.railway.clock import clock, seconds
from meetpass.railway.plan import TrainPlan
from meetpass.studies import parse_request
from tests.engine.agreement import close
from tests.engine.brute_force import best_plan
from tests.engine.tiny_cases import tiny_request
from tests.studies.dispatch.test_live import again


def without_deadlines(request):
    request["options"].pop("horizon", None)
    for train in request["traffic"]["trains"]:
        train.pop("latest_departure", None)
        for stop in train.get("stops", []):
            stop.pop("latest_arrival", None)
    return request


def times_of(result):
    calls = (call for plan in result["timetable"] for call in plan["calls"])
    return sorted({seconds(call[key]) for call in calls for key in ("arrival", "departure") if call[key]})


def some_moment(result, random):
    times = times_of(result)
    return random.randint(times[0] + 1, times[-1] + 1)


def check_against_brute_force(seed):
    """The day keeps to its plan until a closure is called, a train is added or one is not ready."""
    random, asked = Random(seed), tiny_request("dispatch", seed, new_rules=seed % 2 == 1)
    # A train that the plan slows is taken to be as far behind as that, which the oracle does not know.
    asked["corridor"]["rules"]["pacing"] = False
    if not (first := solve(asked, cores=1))["timetable"]:
        return
    now, trains, places = some_moment(first, random), asked["traffic"]["trains"], asked["corridor"]["locations"]
    span = times_of(first)[-1] - times_of(first)[0] + 2
    start, end = random.sample(places, 2)
    closure = {"from": start["id"], "to": end["id"], "start": clock(now), "end": clock(now + random.randint(1, span))}
    asked["corridor"]["closures"] = asked["corridor"].get("closures", []) + [closure] * (random.random() < 0.6)
    if len(trains) < 4 and random.random() < 0.6:
        trains.append(trains[0] | {"id": "extra", "origin": start["id"], "destination": end["id"], "stops": []})
        trains[-1].pop("running_times_s", None)
    request = again(asked, first, now=clock(now))
    result, parsed = solve(request, cores=1), parse_request(request)
    past = [TrainPlan.model_validate(plan) for plan in first["timetable"]]
    best = best_plan(parsed.corridor, parsed.traffic, parsed.options.horizon, past=past, now=clock(now))
    assert (result["status"], result["objective"]) == (("optimal", close(best[0])) if best else ("infeasible", None))


def truthful_report(plan, positions, now, random):
    """Where the train is: by its last location's times, or by its position if it runs evenly."""
    report = {"train": plan["train"]}
    for call, ahead in pairwise(plan["calls"]):
        leaves, arrives = seconds(call["departure"]), seconds(ahead["arrival"])
        times = {key: call[key] for key in ("arrival", "departure") if call[key] and seconds(call[key]) < now}
        if now <= leaves:
            track = {"track": call["track"]} if call["arrival"] else {}
            return report | {"location": call["location"]} | track | (times if random.random() < 0.5 else {})
        if now <= arrives:
            if now == arrives or random.random() < 0.3:
                return report | {"location": call["location"], "departure": call["departure"]}
            here, there = positions[call["location"]], positions[ahead["location"]]
            return report | {"position": here + (there - here) * (now - leaves) / (arrives - leaves)}
    last = plan["calls"][-1]
    return report | {"location": last["location"]} | ({"arrival": last["arrival"]} if random.random() < 0.5 else {})


def check_truthful_snapshot(seed):
    random, asked = Random(seed), without_deadlines(tiny_request("dispatch", seed, trains=5, tick=60))
    planned, real = solve(asked, cores=1), copy.deepcopy(asked)
    for train in real["traffic"]["trains"]:
        train["earliest_departure"] = clock(seconds(train["earliest_departure"]) + random.choice((0, 200, 900)))
    happened = solve(real, cores=1)
    now, positions = some_moment(happened, random), {p["id"]: p["position"] for p in asked["corridor"]["locations"]}
    everyone = seed % 3 > 0
    reported = [plan for plan in happened["timetable"] if everyone or random.random() < 0.5]
    reports = [truthful_report(plan, positions, now, random) for plan in reported]
    result = solve(again(asked, planned, now=clock(now), reports=reports), cores=1)
    assert result["status"] == "optimal", result["reason"]
    assert not (everyone and any("cannot have run" in warning for warning in result["warnings"]))
    timetable = {plan["train"]: plan["calls"] for plan in result["timetable"]}
    for report in reports:
        assert_keeps_to(report, timetable[report["train"]], positions, now)


def assert_keeps_to(report, calls, positions, now):
    reached = [call for call in calls if call["arrival"] is None or seconds(call["arrival"]) < now]
    last, has_left = reached[-1], reached[-1]["departure"] and seconds(reached[-1]["departure"]) < now
    if "position" in report:
        ends = sorted(positions[call["location"]] for call in calls[len(reached) - 1 :][:2])
        assert has_left and ends[0] < report["position"] < ends[1]
    else:
        assert report.keys() - {"train"} <= {key for key in last if last[key] == report.get(key)}
        assert bool(has_left) == ("departure" in report)


@pytest.mark.parametrize("seed", range(60))
def test_replanning_agrees_with_brute_force(seed):
    check_against_brute_force(seed)


@pytest.mark.parametrize("seed", range(40))
def test_a_true_snapshot_gets_a_plan_that_keeps_to_it(seed):
    check_truthful_snapshot(seed)
