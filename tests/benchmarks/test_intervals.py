from math import inf

import pytest

from benchmarks.intervals import solve_intervals
from tests.engine.agreement import close
from tests.engine.brute_force import Oracle
from tests.engine.tiny_cases import tiny_request


@pytest.mark.parametrize("seed", range(30))
def test_the_interval_baseline_finds_the_true_optimum(seed):
    request = tiny_request("dispatch", seed, tick=60)
    # With no headway, the rulebook's dead heats would need rules of their own.
    request["corridor"]["rules"]["headway_min"] += 0.5 * bool(request["corridor"]["rules"]["turnout_time_min"])
    found, optimum = solve_intervals(request, 60, 1, 0), Oracle(request).optimum
    expected = ("infeasible", None) if optimum == inf else ("optimal", close(optimum))
    assert (found["status"], found["objective"]) == expected
