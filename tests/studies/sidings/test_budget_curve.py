from meetpass.studies.sidings.charts.budget_curve import budget_curve_chart
from meetpass.studies.sidings.results import BudgetPoint
from tests.charts.support import assert_valid_spec

NO_PLAN = [BudgetPoint(budget=0, status="infeasible"), BudgetPoint(budget=5, status="unknown")]


def point(budget, capital, delay):
    costs = {"objective": capital + delay, "weighted_capital": capital, "delay_cost": delay}
    return BudgetPoint(budget=budget, status="feasible", capital=10 * capital, **costs)


def test_three_curves_and_the_smallest_budget_with_the_lowest_total():
    spec = budget_curve_chart([point(30, 2, 4), point(10, 1, 9), point(20, 2, 4), *NO_PLAN])
    assert {"lowest total: 6.00", "no plan exists", "no plan found in time"} <= set(assert_valid_spec(spec))
    assert spec["datasets"]["lowest"][0]["budget"] == 20
    assert [layer["mark"]["interpolate"] for layer in spec["layer"] if layer["mark"]["type"] == "line"] == [
        "step-after"
    ]
    first = [(row["part"], row["cost"]) for row in spec["datasets"]["costs"] if row["budget"] == 10]
    assert first == [("Total", 10), ("Delay", 9), ("Share of capital", 1)]


def test_no_plan_at_any_budget():
    assert "no plan exists" in assert_valid_spec(budget_curve_chart(NO_PLAN))
