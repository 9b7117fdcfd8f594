import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numba.core.dispatcher import Dispatcher

from meetpass import solve
from meetpass.engine import costs
from meetpass.engine.compile import compile_problem
from meetpass.engine.orders import beam, build, sketch, survey
from meetpass.engine.paths import by_priority, repair
from meetpass.engine.paths.by_priority import copies, dispatch_in_order, priority_order
from meetpass.engine.paths.repair import adopt, tidy
from meetpass.engine.timetable import to_timetable
from meetpass.railway.verifier import find_violations
from meetpass.studies import parse_request
from tests.engine.tiny_cases import tiny_request
from tests.studies.dispatch.lines import opposing
from tests.support import example


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.integers(0, 10**6))
def test_whatever_insertion_places_keeps_the_rules(seed):
    asked = parse_request(tiny_request("dispatch", seed, trains=7, new_rules=seed % 2 == 1))
    problem = compile_problem(asked.corridor, asked.traffic, asked.options.horizon)
    first = dispatch_in_order(problem, priority_order(problem), seed // 2 % 2)
    for paths in (first, tidy(problem, first)):
        placed = [train for train, placed in zip(asked.traffic.trains, paths.placed, strict=True) if placed]
        timetable = to_timetable(asked.corridor, [train.id for train in asked.traffic.trains], problem, paths)
        names = {train.id for train in placed}
        placed = [t if t.after and t.after.train in names else t.model_copy(update={"after": None}) for t in placed]
        traffic = asked.traffic.model_copy(update={"trains": placed})
        assert find_violations(asked.corridor, traffic, timetable, horizon=asked.options.horizon) == []


def test_a_path_is_adopted_only_if_it_fits():
    asked = parse_request(opposing())
    problem = compile_problem(asked.corridor, asked.traffic)
    up_first, down_first = (dispatch_in_order(problem, np.array(order)) for order in ([0, 1], [1, 0]))
    assert adopt(problem, down_first, up_first, np.array([0, 1])).placed.all()
    assert adopt(problem, down_first, up_first, np.array([0])).placed.tolist() == [False, True]


def test_a_train_with_no_windows_finds_a_path_through_a_saturated_line():
    asked = parse_request(example("dispatch-small"))
    random = np.random.default_rng(0)
    chosen, earliest = random.integers(12, size=700), random.integers(5 * 86_400, size=700)
    problem = copies(compile_problem(asked.corridor, asked.traffic), chosen, earliest)
    assert dispatch_in_order(problem, priority_order(problem)).placed.all()


def test_no_study_compiles_anything_that_warming_up_did_not():
    # An array of another layout would cost a job half a minute of its time limit.
    for name in ("dispatch-day", "oslm-speed-zones", "opsm-scenario-4", "oslm-other-days"):
        solve(example(name) | {"solver": {"time_limit_s": 1}})
    kernels = [
        each
        for module in (beam, build, by_priority, costs, repair, sketch, survey)
        for each in vars(module).values()
        if isinstance(each, Dispatcher)
    ]
    assert max(len(kernel.signatures) for kernel in kernels) == 1
