"""What both siding studies start from: weighted traffic, and a budget."""

from collections.abc import Sequence

from meetpass.engine.compile import compile_problem
from meetpass.engine.problem import Problem
from meetpass.engine.proof.model.logic import Logic
from meetpass.engine.proof.model.objective import Term
from meetpass.studies.sidings.schema import SidingRequest


def existing_problems(request: SidingRequest) -> list[Problem]:
    """Each scenario on the line as it is, with its weight folded into the cost of delay."""
    problems = []
    for scenario in request.scenarios():
        problem = compile_problem(request.corridor, scenario.traffic, request.options.horizon)
        problems.append(
            problem._replace(trains=problem.trains._replace(weight=problem.trains.weight * scenario.weight))
        )
    return problems


def require_budget(logic: Logic, capital: Sequence[Term], budget: float | None) -> None:
    """Rounding favours the layout, so none within the budget is cut off. The search checks the exact sum."""
    total = sum(term.price for term in capital)
    if budget is not None and total > budget:
        scale = 10 ** min(6, 15 - len(str(int(total))))
        spent = sum(int(term.price * scale * (1 + 1e-15)) * term.amount.value for term in capital)
        logic.require(spent <= int((budget + 1e-6) * scale))
