import pytest

import meetpass
from tests.engine.agreement import assert_agrees, close
from tests.engine.tiny_cases import SAME_PROBLEM, tiny_request

pytestmark = pytest.mark.parametrize("kind", ["siding-location", "project-selection"])


@pytest.mark.parametrize("seed", range(50))
def test_siding_plans_agree_with_brute_force(kind, seed):
    request = tiny_request(kind, seed)
    result = meetpass.solve(request, cores=1)
    assert result["status"] in ("optimal", "infeasible")
    assert_agrees(request, result)


@pytest.mark.parametrize("seed", range(100, 106))
def test_the_cost_is_the_same_however_the_line_is_written(kind, seed):
    request = tiny_request(kind, seed)
    expected = meetpass.solve(request, cores=1)
    for rewrite in SAME_PROBLEM:
        result = meetpass.solve(rewrite(request), cores=1)
        assert (result["status"], result["objective"]) == (expected["status"], close(expected["objective"]))
