from collections import Counter
from random import Random
from types import SimpleNamespace

import pytest

from meetpass.engine import methods
from meetpass.engine.methods import Method, Scheduler
from meetpass.engine.search_state import Credit


@pytest.mark.parametrize("payer", ["first", "second"])
def test_time_goes_to_the_method_that_pays_and_the_other_is_still_tried(monkeypatch, payer):
    turns = Counter()
    monkeypatch.setattr(methods, "time", SimpleNamespace(monotonic=lambda: 0.1 * turns.total()))
    state = SimpleNamespace(remaining_s=30, credit=lambda: Credit(saved=0.001 * turns[payer]))

    def method(name):
        return Method(lambda _: turns.update([name]) is None, share=0.5)

    scheduler = Scheduler(state, [method("first"), method("second"), Method(lambda _: False, share=0.5)])
    while turns.total() < 200:
        scheduler.take_a_turn(Random(0))
    assert turns[payer] > 4 * (turns.total() - turns[payer]) > 40


@pytest.mark.parametrize(("staleness", "least", "most"), [(0.1, 15, 25), (1.0, 45, 65)])
def test_proof_gets_more_time_once_the_plan_has_long_stood_even_with_no_bound_yet(monkeypatch, staleness, least, most):
    turns = Counter()
    monkeypatch.setattr(methods, "time", SimpleNamespace(monotonic=lambda: 0.1 * turns.total()))
    state = SimpleNamespace(remaining_s=30, credit=Credit, plan=SimpleNamespace(cost=9), bound=0, staleness=staleness)
    search = Method(lambda _: turns.update(["search"]) is None, share=0.8)
    proof = Method(lambda _: turns.update(["proof"]) is None, share=0.2, proves=True)
    scheduler = Scheduler(state, [search, proof])
    while turns.total() < 100:
        scheduler.take_a_turn(Random(0))
    assert least <= turns["proof"] <= most
