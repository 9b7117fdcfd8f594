"""The oracle itself, against trying every second and every track with only the verifier as judge."""

import json
import random
from itertools import product
from math import inf
from pathlib import Path

import pytest

from meetpass.railway.clock import clock, seconds
from meetpass.railway.plan import Call, TrainPlan
from meetpass.railway.report import report_plan
from meetpass.railway.verifier import find_violations
from meetpass.studies import parse_request
from tests.engine.brute_force import Oracle, best_plan
from tests.engine.tiny_cases import hilly_request, tiny_request
from tests.railway.plans import line, run, traffic_and_timetable

CASES = Path(__file__).parents[1] / "railway" / "cases"


def quickest(request, train):
    bare = train.model_copy(update={"stops": [], "latest_departure": None, "after": None})
    traffic = request.traffic.model_copy(update={"trains": [bare]})
    _, (plan,) = best_plan(request.corridor.model_copy(update={"closures": []}), traffic)
    return [seconds(time) for call in plan.calls for time in (call.arrival, call.departure) if time], plan.calls


def soonest_plans(request, train, count, past=None, now=0):
    """Every plan that ends within so many seconds of the train's quickest as give at least `count`, if any do."""
    for spare in range(20):
        if len(plans := list(every_plan(request, train, spare, past, now))) >= count:
            break
    return plans


def every_plan(request, train, spare, past, now):
    """For a train over two sections at most."""
    corridor, (soonest, calls) = request.corridor, quickest(request, train)
    facts = [time for time in times_of(past) if time < now] if past else []
    restart = round(request.traffic.types()[train.type].restart_loss_min * 60)
    sidings = len(corridor.locations[1].sidings) if len(calls) == 3 else 0
    tracks = ["main", *(f"siding-{n + 1}" for n in range(sidings))]

    def continued(times, track):
        if (n := len(times)) == len(soonest):
            yield times
            return
        least = times[-1] + soonest[n] - soonest[n - 1] if n else soonest[0]
        if n == 3 and (track != "main" or times[2] > times[1]) and all(s.location != "B" for s in train.stops):
            least += restart
        is_exact = n % 2 and not corridor.rules.pacing and times[-1] >= now
        for time in [least] if is_exact else range(max(least, now), soonest[n] + spare + 1):
            yield from continued([*times, time], track)

    for track in [past.calls[1].track] if len(facts) > 1 else tracks:
        for times in continued(facts, track):
            events = [None, *map(clock, times), None]
            moved = [
                Call(location=call.location, arrival=events[2 * n], departure=events[2 * n + 1])
                for n, call in enumerate(calls)
            ]
            moved[1].track = track
            yield TrainPlan(train=train.id, calls=moved)


def times_of(plan):
    return [seconds(time) for call in plan.calls for time in (call.arrival, call.departure) if time]


def assert_no_plan_is_cheaper(request, count, past=(None, None), now=None):
    """The oracle's own plan has passed the verifier, so it is enough that nothing is cheaper."""
    corridor, traffic, horizon = request.corridor, request.traffic, request.options.horizon
    found = best_plan(corridor, traffic, horizon, past=[plan for plan in past if plan], now=now)
    least = (found[0] if found else inf) - 1e-9

    def valid_alone(train, before):
        alone = traffic.model_copy(update={"trains": [train]})
        for plan in soonest_plans(request, train, count, before, seconds(now or "0:00")):
            # The verifier takes an arrival at that very second for a report, and the oracle plans none such.
            if now and len(plan.calls) == 3 and plan.calls[1].arrival == now:
                continue
            cost = report_plan(corridor, alone, [plan], now=now, meets=False).cost.delay if least > 0 else 0
            if cost < least and not find_violations(corridor, alone, [plan], horizon=horizon, now=now, limit=1):
                yield cost, plan

    for (cost, plan), (other_cost, other) in product(*map(valid_alone, traffic.trains, past)):
        if cost + other_cost < least:
            assert find_violations(corridor, traffic, [plan, other], now=now, limit=1)


def small_seeds(count):
    requests = (tiny_request("dispatch", seed, trains=2, tick=1) for seed in range(count))
    return [seed for seed, request in enumerate(requests) if len(request["corridor"]["locations"]) == 3]


def small_request(seed, new_rules):
    return parse_request(tiny_request("dispatch", seed, trains=2, tick=1, new_rules=new_rules))


@pytest.mark.parametrize("seed", small_seeds(45))
@pytest.mark.parametrize("new_rules", [False, True])
def test_no_plan_beats_the_oracle(seed, new_rules):
    assert_no_plan_is_cheaper(small_request(seed, new_rules), 50)


@pytest.mark.parametrize("seed", small_seeds(45))
def test_no_plan_beats_the_oracle_after_any_past(seed):
    """Each train has run with no regard for the other, or for the rules."""
    request, rng = small_request(seed, new_rules=True), random.Random(seed)
    past = [rng.choice(soonest_plans(request, train, 20)) for train in request.traffic.trains]
    now = rng.choice([time for plan in past for time in times_of(plan)[:-1]]) + 1
    assert_no_plan_is_cheaper(request, 30, past, clock(now))


def test_the_oracles_plans_on_hills_pass_the_verifier():
    assert sum(Oracle(hilly_request("dispatch", seed, trains=3)).optimum < inf for seed in range(8)) >= 4


def test_a_train_on_a_section_waits_there_for_the_track_ahead():
    traffic, past = traffic_and_timetable(
        run("E", "BCD", 0, stays={"C": 900}, stops=[{"location": "C", "earliest_departure": "00:25"}]),
        run("F", "BCD", 300, earliest_departure="00:05"),
    )
    cost, (_, follower) = best_plan(line(), traffic, past=past, now="00:11")
    assert (cost, follower.calls[0].departure, follower.calls[1].arrival) == (720, "00:05:00", "00:27:00")


@pytest.mark.parametrize(
    ("name", "optimum"), [("restart-loss", 200), ("long-train-paces", 190), ("turnaround", 55.33), ("fixed-track", 0.5)]
)
def test_the_cases_worked_out_on_paper(name, optimum):
    request = json.loads((CASES / f"{name}.json").read_text(encoding="utf-8"))
    assert Oracle(request).optimum == pytest.approx(optimum, abs=0.005)
