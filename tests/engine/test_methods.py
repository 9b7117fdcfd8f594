from collections import Counter
from random import Random
from types import SimpleNamespace

import pytest

from meetpass.engine import methods
from meetpass.engine.methods import Method, Scheduler
from meetpass.engine.search_state import Credit


def search_state(seconds=30, credit=Credit, bound=0, staleness=0.0):
    plan = SimpleNamespace(cost=100)
    return SimpleNamespace(
        allowed_s=seconds, remaining_s=seconds, credit=credit, plan=plan, bound=bound, staleness=staleness
    )


def counted_turns(monkeypatch, seconds_each):
    turns = Counter()
    monkeypatch.setattr(methods, "time", SimpleNamespace(monotonic=lambda: seconds_each * turns.total()))
    return turns


def share_between_search_and_proof(state, turns, total):
    search = Method(lambda _: turns.update(["search"]) is None, share=0.8)
    proof = Method(lambda _: turns.update(["proof"]) is None, share=0.2, proves=True)
    scheduler = Scheduler(state, [search, proof])
    while turns.total() < total:
        scheduler.take_a_turn(Random(0))


@pytest.mark.parametrize("payer", ["first", "second"])
def test_time_goes_to_the_method_that_pays_and_the_other_is_still_tried(monkeypatch, payer):
    turns = counted_turns(monkeypatch, 0.1)
    state = search_state(credit=lambda: Credit(saved=0.001 * turns[payer]))

    def method(name):
        return Method(lambda _: turns.update([name]) is None, share=0.5)

    scheduler = Scheduler(state, [method("first"), method("second"), Method(lambda _: False, share=0.5)])
    while turns.total() < 200:
        scheduler.take_a_turn(Random(0))
    assert turns[payer] > 4 * (turns.total() - turns[payer]) > 40


@pytest.mark.parametrize(("staleness", "least", "most"), [(0.1, 15, 25), (1.0, 45, 65)])
def test_proof_gets_more_time_once_the_plan_has_long_stood_even_with_no_bound_yet(monkeypatch, staleness, least, most):
    turns = counted_turns(monkeypatch, 0.1)
    share_between_search_and_proof(search_state(staleness=staleness), turns, 100)
    assert least <= turns["proof"] <= most


@pytest.mark.parametrize(("seconds", "least", "most"), [(0.2, 1, 5), (30, 14, 20)])
def test_proof_has_a_head_start_only_where_the_search_has_time_to_spare(monkeypatch, seconds, least, most):
    turns = counted_turns(monkeypatch, 0.01)
    share_between_search_and_proof(search_state(seconds), turns, 20)
    assert least <= turns["proof"] <= most


@pytest.mark.parametrize(("bound", "least", "most"), [(20, 15, 25), (95, 55, 75)])
def test_a_rising_bound_earns_time_only_when_it_is_near_the_cost(monkeypatch, bound, least, most):
    turns = counted_turns(monkeypatch, 0.1)
    state = search_state(credit=lambda: Credit(closed=0.005 * turns["proof"]), bound=bound)
    share_between_search_and_proof(state, turns, 100)
    assert least <= turns["proof"] <= most
