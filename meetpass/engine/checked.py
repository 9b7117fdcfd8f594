"""The only way out of the engine: a plan is verified and costed again, by code that knows nothing of the search."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from meetpass.engine.problem import Paths, Problem
from meetpass.engine.search_state import SearchState
from meetpass.engine.timetable import to_timetable
from meetpass.railway.corridor import Corridor
from meetpass.railway.plan import Status, TrainPlan
from meetpass.railway.report import report_plan
from meetpass.railway.report_schema import PlanReport
from meetpass.railway.traffic import Traffic
from meetpass.railway.verifier import PlanRejected, require_valid

# Verifying and reporting take about this long for each call; the search leaves that much of the time limit.
_SECONDS_A_CALL = 5e-5


@dataclass(frozen=True)
class Checked:
    timetable: list[TrainPlan]
    report: PlanReport


def check(
    corridor: Corridor, traffic: Traffic, problem: Problem, paths: Paths, horizon: str | None, now: str | None = None
) -> Checked:
    timetable = to_timetable(corridor, [train.id for train in traffic.trains], problem, paths)
    require_valid(corridor, traffic, timetable, horizon=horizon, now=now)
    return Checked(timetable, report_plan(corridor, traffic, timetable, now=now))


def checking_time(problems: Sequence[Problem]) -> float:
    return 0.01 + _SECONDS_A_CALL * sum(problem.trains.running.size for problem in problems)


def standing(status: Status, bound: float, searched: float, objective: float) -> dict[str, Any]:
    """A result's objective, bound and gap. The search's idea of the cost must agree with the rulebook's."""
    if abs(searched - objective) > 1e-6 * max(searched, objective) + 1e-9:
        raise PlanRejected(f"The search puts the plan's cost at {searched}, and the rulebook at {objective}.")
    bound = objective if status == "optimal" else min(bound, objective)
    gap = (objective - bound) / objective if objective else 0.0
    return {"objective": round(objective, 6), "bound": round(bound, 6), "gap": round(gap, 6)}


def show_progress(state: SearchState) -> None:
    plan = state.plan
    state.control.report(objective=plan.cost if plan else None, bound=state.proven_bound)


def rule_warnings(corridor: Corridor) -> list[str]:
    if "headway_min" in corridor.rules.model_fields_set:
        return []
    return [f"The corridor gives no rules.headway_min, so {corridor.rules.headway_min:g} min was used."]
