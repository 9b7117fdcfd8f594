"""Holds a solver's result against brute force and against ../shared/tools/check_plan.py."""

import runpy
from functools import cache
from math import inf

import pytest

from meetpass.studies.plan_schema import NewSiding
from tests.engine.brute_force import Oracle, delay_cost
from tests.support import SHARED


@cache
def second_opinion():
    """`check(request, result)`, which gives the faults and the objective; None without ../shared."""
    path = SHARED / "tools" / "check_plan.py"
    return runpy.run_path(str(path))["check"] if path.exists() else None


def close(value):
    return None if value is None else pytest.approx(value, rel=1e-6, abs=1e-3)


def assert_claim(what, status, objective, bound, optimum):
    """Whatever the status, it must be true. An optimum is infinite when there is no plan."""
    told = f"{what}: {status}, objective {objective}, bound {bound}; the optimum is {optimum}"
    assert (objective is not None) == (status in ("optimal", "feasible")), told
    assert status != "infeasible" or optimum == inf, told
    assert status != "optimal" or objective == close(optimum), told
    assert objective is None or objective >= optimum or objective == close(optimum), told
    assert bound is None or bound <= optimum or bound == close(optimum), told


def assert_agrees(request, result, oracle=None):
    oracle = oracle or Oracle(request)
    assert_claim("the plan", result["status"], result["objective"], result["bound"], oracle.optimum)
    assert result["status"] != "infeasible" or result["reason"]
    if existing := result.get("existing"):
        optimum = delay_cost(oracle.request)
        assert_claim("the line as it is", existing["status"], existing["objective"], existing["bound"], optimum)
    for point in result.get("budget_curve", []):
        optimum = oracle.within(point["budget"])
        assert_claim(f"budget {point['budget']}", point["status"], point["objective"], point["bound"], optimum)
    sidings = {siding["id"]: NewSiding.parse(siding) for siding in result.get("new_sidings", [])}
    layout = []
    for step in result.get("build_order", []):
        layout.append(sidings.get(step["id"], step["id"]))
        assert_claim(
            f"step {step['step']}", step["status"], step["delay_cost"], None, delay_cost(oracle.request, layout)
        )
    # check_plan.py knows no scenarios, and does not calculate running times.
    unknown_to_it = request["options"].get("scenarios") or request["corridor"].get("profile")
    if result["objective"] is not None and second_opinion() and not unknown_to_it:
        assert second_opinion()(request, result)[0] == []
