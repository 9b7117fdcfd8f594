import pytest

import meetpass
from tests.engine.agreement import assert_agrees, close
from tests.engine.tiny_cases import SAME_PROBLEM, hilly_request, tiny_request, with_second_mains

both_kinds = pytest.mark.parametrize("kind", ["siding-location", "project-selection"])


def assert_proven_and_right(request):
    result = meetpass.solve(request, cores=1)
    assert result["status"] in ("optimal", "infeasible")
    assert_agrees(request, result)


@both_kinds
@pytest.mark.parametrize("seed", range(50))
def test_siding_plans_agree_with_brute_force(kind, seed):
    assert_proven_and_right(tiny_request(kind, seed))


@both_kinds
@pytest.mark.parametrize("seed", range(24))
def test_they_agree_with_restarts_pacing_turnarounds_fixed_tracks_and_hills(kind, seed):
    assert_proven_and_right(tiny_request(kind, seed, new_rules=True) if seed % 4 else hilly_request(kind, seed))


@pytest.mark.parametrize("seed", range(30))
def test_second_mains_agree_with_brute_force(seed):
    assert_proven_and_right(with_second_mains(tiny_request("project-selection", seed, new_rules=seed % 2 == 1)))


@both_kinds
@pytest.mark.parametrize("seed", range(100, 106))
def test_the_cost_is_the_same_however_the_line_is_written(kind, seed):
    request = tiny_request(kind, seed)
    expected = meetpass.solve(request, cores=1)
    for rewrite in SAME_PROBLEM:
        result = meetpass.solve(rewrite(request), cores=1)
        assert (result["status"], result["objective"]) == (expected["status"], close(expected["objective"]))
