import pytest

import meetpass
from tests.engine.agreement import assert_agrees, close
from tests.engine.tiny_cases import SAME_PROBLEM, hilly_request, tiny_request


@pytest.mark.parametrize("seed", range(100))
def test_dispatch_agrees_with_brute_force(seed):
    request = tiny_request("dispatch", seed)
    result = meetpass.solve(request, cores=1)
    assert result["status"] in ("optimal", "infeasible")
    assert_agrees(request, result)


@pytest.mark.parametrize("seed", range(60))
def test_it_agrees_with_restarts_pacing_turnarounds_fixed_tracks_and_hills(seed):
    request = tiny_request("dispatch", seed, new_rules=True) if seed % 6 else hilly_request("dispatch", seed)
    result = meetpass.solve(request, cores=1)
    assert result["status"] in ("optimal", "infeasible")
    assert_agrees(request, result)


@pytest.mark.parametrize("seed", range(100, 115))
def test_the_cost_is_the_same_however_the_line_is_written(seed):
    request = tiny_request("dispatch", seed)
    expected = meetpass.solve(request, cores=1)
    for rewrite in SAME_PROBLEM:
        result = meetpass.solve(rewrite(request), cores=1)
        assert (result["status"], result["objective"]) == (expected["status"], close(expected["objective"]))
