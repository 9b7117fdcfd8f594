"""The verifier and the report against ../shared/tools/check_plan.py, which was written apart from them."""

import random
from collections import Counter

import pytest

from meetpass.railway.clock import clock, seconds
from meetpass.railway.plan import TrainPlan
from meetpass.railway.report import report_plan
from meetpass.railway.verifier import find_violations
from meetpass.studies import parse_request
from tests.engine.agreement import second_opinion
from tests.engine.brute_force import best_plan
from tests.engine.tiny_cases import tiny_request
from tests.support import needs_shared


def disturbed(timetable, corridor, rng):
    """One train moved from some event on, or put on another track."""
    plans = [plan.to_json() for plan in timetable]
    calls = rng.choice(plans)["calls"]
    if len(calls) > 2 and rng.random() < 0.3:
        call = rng.choice(calls[1:-1])
        sidings = corridor.locations[corridor.indices()[call["location"]]].sidings
        call["track"] = rng.choice(["main", *(f"siding-{n + 1}" for n in range(len(sidings)))])
        return plans
    events = [(call, key) for call in calls for key in ("arrival", "departure") if call[key]]
    first = rng.choice([0, rng.randrange(len(events))])
    times = [seconds(call[key]) for call, key in events]
    shift = max(rng.choice([-1, -1, 1, 1, -2, 2, -9, 9, 70]), ([0, *times])[first] - times[first])
    for (call, key), time in zip(events[first:], times[first:], strict=True):
        call[key] = clock(time + shift)
    return plans


def compare(seed, tries, new_rules):
    """The rules broken by each disturbed plan, once both checkers have agreed on it."""
    data, rng = tiny_request("dispatch", seed, trains=3, new_rules=new_rules), random.Random(seed)
    request = parse_request(data)
    corridor, traffic, horizon = request.corridor, request.traffic, request.options.horizon
    best = best_plan(corridor, traffic, horizon)
    for _ in range(tries if best else 0):
        plans = disturbed(best[1], corridor, rng)
        timetable = [TrainPlan.parse(plan) for plan in plans]
        found, cost = (
            find_violations(corridor, traffic, timetable, horizon=horizon),
            report_plan(corridor, traffic, timetable).cost,
        )
        faults, objective = second_opinion()(data, {"timetable": plans, "objective": cost.delay})
        assert bool(found) == bool(faults), (seed, found, faults)
        clashes = [violation for violation in found if len(violation.trains) == 2 and violation.rule != "turnaround"]
        pairs = Counter(frozenset(violation.trains) for violation in clashes)
        assert pairs == Counter(frozenset(fault.split()[:3:2]) for fault in faults if fault.split()[1] == "and"), seed
        assert cost.delay == pytest.approx(objective), seed
        yield {violation.rule for violation in found}


@needs_shared
@pytest.mark.parametrize(("new_rules", "rules_broken"), [(False, 10), (True, 12)])
def test_both_checkers_agree_on_disturbed_plans(new_rules, rules_broken):
    verdicts = [rules for seed in range(80) for rules in compare(seed, 10, new_rules)]
    assert verdicts.count(set()) > 80
    assert len(set().union(*verdicts)) == rules_broken
