"""The order graph and the beam search."""

from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meetpass.engine.compile import compile_problem
from meetpass.engine.costs import search_cost
from meetpass.engine.orders.dispatcher import Manner, dispatched, settle
from meetpass.engine.orders.sketch import graph_of, is_valid, without_idle_holds
from meetpass.engine.paths.by_priority import dispatch_in_order, priority_order
from meetpass.engine.search.rework import NEIGHBOURHOODS, Reworker
from meetpass.engine.timetable import to_timetable
from meetpass.railway.clock import clock
from meetpass.railway.verifier import find_violations
from meetpass.studies import parse_request
from tests.engine.tiny_cases import tiny_request
from tests.studies.dispatch.lines import opposing, train
from tests.support import example, needs_shared, shared_case


def never():
    return False


class Case:
    def __init__(self, request):
        self.asked = parse_request(request)
        self.problem = compile_problem(self.asked.corridor, self.asked.traffic, self.asked.options.horizon)

    def beam(self, manner, seed=0):
        return dispatched(self.problem, manner, Random(seed), never)

    def violations(self, paths):
        corridor, traffic = self.asked.corridor, self.asked.traffic
        timetable = to_timetable(corridor, [train.id for train in traffic.trains], self.problem, paths)
        return find_violations(corridor, traffic, timetable, horizon=self.asked.options.horizon)


def crowded(seed):
    request = tiny_request("dispatch", seed, trains=8, new_rules=seed % 2 == 1)
    request["options"].pop("horizon", None)
    for each in request["traffic"]["trains"][2:]:
        each.pop("latest_departure", None)
        for stop in each.get("stops", []):
            stop.pop("latest_arrival", None)
    return Case(request)


seeded = settings(max_examples=100, derandomize=True, deadline=None)


@seeded
@given(st.integers(0, 10**6))
def test_what_the_beam_finds_and_what_reworking_makes_of_it_keep_the_rules(seed):
    case, random = crowded(seed), Random(seed)
    paths = case.beam(Manner.drawn(1 + seed % 3, random), seed)
    for neighbourhood in NEIGHBOURHOODS if paths else ():
        assert case.violations(paths) == []
        if found := Reworker(1).attempt(case.problem, paths, neighbourhood, random, never):
            better = paths.with_rows(*found)
            assert search_cost(case.problem, better) < search_cost(case.problem, paths)
            paths = better if is_valid(case.problem, better) else paths


@seeded
@given(st.integers(0, 10**6))
def test_a_disturbed_plan_is_never_taken_for_valid_unless_the_verifier_agrees(seed):
    case, random = crowded(seed), Random(seed)
    if paths := case.beam(Manner(2)):
        assert is_valid(case.problem, paths)
        number = random.randrange(case.problem.size)
        route, shift = case.problem.route(number), random.choice((1, 2, 30, 300))
        later = route[random.randrange(len(route) - 1) :]
        paths.departure[number, later] += shift
        paths.arrival[number, later if later == route else later[1:]] += shift
        assert not is_valid(case.problem, paths) or case.violations(paths) == []


@seeded
@given(st.integers(0, 10**6))
def test_no_train_is_left_in_a_siding_where_the_main_would_serve(seed):
    case = crowded(seed)
    if paths := case.beam(Manner(2)):
        paths = without_idle_holds(case.problem, paths)
        assert case.violations(paths) == []
        for number, node in np.argwhere(paths.track > 0):
            on_the_main = paths.copy()
            on_the_main.track[number, node] = 0
            # The verifier allows a section a second more or less, and so may not miss a restart loss of one second.
            assert case.violations(on_the_main) or case.problem.trains.restart[number, node] == 1


def test_histories_that_lag_far_behind_the_others_still_settle_their_clashes():
    for seed in range(40):
        random, request = Random(seed), opposing()
        ends = [random.sample("AB", 2) for _ in range(24)]
        trains = [train(f"T{n}", *way, clock(random.randrange(86_400))) for n, way in enumerate(ends)]
        request["traffic"]["trains"] = trains
        case = Case(request)
        paths = settle(case.problem, graph_of(case.problem), Manner(48), never).paths
        assert paths and case.violations(paths) == []


def test_the_narrowest_beam_gets_through_a_crowded_week_and_beats_priority():
    case = Case(example("dispatch-week"))
    paths, by_priority = case.beam(Manner(1)), dispatch_in_order(case.problem, priority_order(case.problem))
    assert case.violations(paths) == []
    assert search_cost(case.problem, paths) < 0.7 * search_cost(case.problem, by_priority)


@needs_shared
@pytest.mark.parametrize(("name", "reference"), [("busy-day/nor4_large_1", 10_069), ("congested/norway-A8", 23_143)])
def test_a_modest_beam_comes_within_two_percent_on_real_days(name, reference):
    case = Case(shared_case(name))
    paths = case.beam(Manner(60))
    assert case.violations(paths) == []
    assert search_cost(case.problem, paths) <= 1.02 * reference
