"""What any layout must keep to. Like the verifier, it shares no code with any solver."""

from collections.abc import Iterable

from meetpass.railway.units import TOLERANCE
from meetpass.railway.verifier import PlanRejected


def within_budget(budget: float | None, capital: float) -> float:
    if budget is not None and capital > budget + TOLERANCE:
        reject([f"It costs {capital:,.2f}, and the budget is {budget:,.2f}."])
    return capital


def reject(faults: Iterable[str]) -> None:
    if found := list(faults):
        raise PlanRejected("The layout breaks the rulebook. " + " ".join(found[:10]))
