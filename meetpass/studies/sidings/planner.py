"""What siding location and project selection share: the main search, and the comparisons around it."""

import time
from collections.abc import Iterable
from functools import partial
from typing import Any

from meetpass.control import Control
from meetpass.engine.checked import checking_time, rule_warnings, show_progress, standing
from meetpass.engine.choices import Choices, Layout, Plan
from meetpass.engine.reasons import reason
from meetpass.engine.run import search, start
from meetpass.engine.search.plans import first_plan, resumed, tidied
from meetpass.engine.search_state import SearchState
from meetpass.railway.plan import Status
from meetpass.studies.plan_schema import Previous
from meetpass.studies.sidings.build_order import best_buys_first
from meetpass.studies.sidings.layout_documents import LayoutDocuments, Verified
from meetpass.studies.sidings.schema import BudgetPoint, BuildStep, ExistingLine, ScenarioPlan, SidingResult

# The most that each comparison takes of the time limit.
_EXISTING_SHARE, _BUILD_ORDER_SHARE = 0.06, 0.06
_GRACE_S = 0.5  # past the limit, rather than a build order with no figures
_MAIN_TURNS = 2  # the main budget gets the time of this many other points on a budget curve


class Planner:
    def __init__(self, documents: LayoutDocuments, result: type[SidingResult], control: Control) -> None:
        self.documents, self.result, self.control = documents, result, control
        self.request, self.choices, self.seed = documents.request, documents.choices, documents.request.solver.seed
        self._searching = False
        self.main = SearchState(self.choices, control, control.remaining_s, self._on_change)
        others = sorted(set(self.request.options.budgets) - {self.choices.budget})
        self.states = {budget: SearchState(self.choices.within(budget), control, 0) for budget in others}
        self.states[float("inf") if self.choices.budget is None else self.choices.budget] = self.main

    def run(self) -> SidingResult:
        control, main = self.control, self.main
        control.report(stage="first plan")
        earlier = [self.request.previous] if self.request.previous else []
        if isinstance(control.resume, SidingResult):
            earlier.append(Previous.from_result(control.resume.to_json()))
        start(main, map(self.documents.earlier_plan, earlier))

        control.report(stage="the line as it is")
        nothing, state = self._dispatch(first_plan(self.choices, ()), control.time_limit_s * _EXISTING_SHARE)
        why_not_now = self._reason(state, control.time_limit_s * _EXISTING_SHARE / 2)
        self._search_budgets(nothing)
        # The search may have met a better plan that builds nothing, and the saving must not be overstated.
        for plan in (each.best for each in self.states.values() if each.best and not each.best.layout):
            state.offer(plan)
        existing, before = self._existing_line(state, why_not_now)

        control.report(stage="build order")
        steps = self._stages(before.plan if before else nothing, main.plan) if main.plan else []
        self._share(plan for plan, _ in steps)
        if main.plan:
            result, after = self._result(main.plan, main.status, main.bound)
            result.build_order = self._build_order(main.plan, steps, before, after)
            result.saving = round(before.cost.total - after.cost.total, 6) if before else None
        else:
            why = self._reason(main, control.remaining_s / 2)
            warnings = rule_warnings(self.request.corridor)
            result = self.result(status=main.status, reason=why, bound=main.proven_bound, warnings=warnings)
        result.existing = existing
        result.budget_curve = [self._point(budget) for budget in sorted(set(self.request.options.budgets))]
        return result

    def _on_change(self, state: SearchState, improved: bool) -> None:
        if improved and state.plan:
            # A layout with more parts leaves less time, since each step of its build order is verified.
            spare_s = self._spare_s() - self.control.time_limit_s * _BUILD_ORDER_SHARE
            state.deadline = min(state.deadline, time.monotonic() + spare_s) if self._searching else state.deadline
            result = partial(self._result, state.plan, state.status, state.bound)
            self.control.best = lambda: result()[0]
        show_progress(state)

    def _spare_s(self) -> float:
        """The time left, less what it will take to verify every plan that the result rests on."""
        parts = len(self.main.best.layout) if self.main.best else 0
        checking_s = checking_time(self.choices.existing) * (len(self.states) + parts + 1)
        left_s = self.control.time_limit_s - self.control.elapsed_s
        return left_s - min(checking_s, self.control.time_limit_s / 4)

    def _dispatch(self, plan: Plan, seconds: float) -> tuple[Plan, SearchState]:
        """Improve a plan on its own layout. The state's costs leave out capital."""
        state = SearchState(Choices(plan.problems), self.control, min(seconds, self._spare_s()))
        state.offer(state.choices.plan((), plan.problems, plan.paths))
        search(state, self.seed)
        assert state.best is not None
        return self.choices.plan(plan.layout, plan.problems, state.best.paths), state

    def _search_budgets(self, nothing: Plan) -> None:
        """From the least budget up, each starting from the plans before it."""
        turns, self._searching = len(self.states) - 1 + _MAIN_TURNS, True
        for budget, state in sorted(self.states.items()):
            self.control.report(stage="choosing sidings" if state is self.main else f"budget {budget:,.0f}")
            self._share([nothing])
            mine = _MAIN_TURNS if state is self.main else 1
            state.allow((self._spare_s() - self.control.time_limit_s * _BUILD_ORDER_SHARE) * mine / turns)
            turns -= mine
            if state is not self.main:
                start(state)
            search(state, self.seed)
        self._share([])

    def _share(self, plans: Iterable[Plan]) -> None:
        """A plan serves every budget that can pay for it, and a bound holds for every smaller budget."""
        plans = [*plans, *(state.best for state in self.states.values() if state.best)]
        for budget, state in self.states.items():
            for plan in plans:
                state.offer(plan)
            for richer in (other for more, other in self.states.items() if more > budget):
                state.raise_bound(richer.bound, richer.at_odds)

    def _stages(self, nothing: Plan, final: Plan) -> list[tuple[Plan, Status]]:
        """The line after each step of the build order but the last, dispatched as well as time allows."""
        end = time.monotonic() + min(self.control.time_limit_s * _BUILD_ORDER_SHARE, self._spare_s())

        def stop() -> bool:
            return self.control.cancelled or time.monotonic() > end + _GRACE_S

        plans = best_buys_first(self.choices, nothing, final, self.seed, (end - time.monotonic()) / 2, stop)
        stages: list[tuple[Plan, Status]] = []
        last = nothing
        for n, plan in enumerate(plans):
            if stop():
                break
            kept = resumed(self.choices, plan.layout, self.choices.carry(last, plan.layout, plan.problems))
            plan = min(plan, kept, key=lambda plan: plan.rank)
            last, state = self._dispatch(plan, (end - time.monotonic()) / (len(plans) - n))
            last = tidied(self.choices, last)
            stages.append((last, state.status))
        return stages + [(plan, "unknown") for plan in plans[len(stages) :]]

    def _build_order(
        self, final: Plan, stages: list[tuple[Plan, Status]], before: Verified | None, after: Verified
    ) -> list[BuildStep]:
        # A stage may have turned out cheaper than the layout it led to, and taken its place.
        stages = [stage for stage in stages if set(stage[0].layout) < set(final.layout)]
        ids = dict(zip(final.layout, self.documents.ids(final.layout), strict=True))
        built: Layout = ()
        steps = []
        for n, (plan, status) in enumerate([*stages, (final, self.main.status)] if final.layout else [], start=1):
            (part,) = set(plan.layout) - set(built)
            step = BuildStep(step=n, id=ids[part], capital=self.choices.capital((part,)), status=status)
            now = after if plan is final else None
            if plan is not final and status in ("optimal", "feasible"):
                if self._out_of_time():
                    step.status = "unknown"
                else:
                    now = self.documents.verify(plan, 0)
            step.delay_cost = round(now.cost.delay, 6) if now else None
            if before and now:
                step.delay_cost_saved = round(before.cost.delay - now.cost.delay, 6)
                step.delay_min_saved = round(before.delay_min - now.delay_min, 2)
            steps.append(step)
            built, before = plan.layout, now
        return steps

    def _out_of_time(self) -> bool:
        return self.control.cancelled or self.control.elapsed_s > self.control.time_limit_s + _GRACE_S

    def _reason(self, state: SearchState, seconds: float) -> str | None:
        traffics = [scenario.traffic for scenario in self.documents.scenarios]
        return reason(state, self.request.corridor, traffics, self.request.options.horizon, seconds)

    def _existing_line(self, state: SearchState, why_not: str | None) -> tuple[ExistingLine, Verified | None]:
        if not (plan := state.plan):
            return ExistingLine(status=state.status, reason=why_not, bound=state.proven_bound), None
        verified = self.documents.verify(tidied(self.choices, plan), 0)
        figures = standing(state.status, state.bound, verified.plan.cost, verified.cost.total)
        timetable = verified.scenarios[0].timetable
        return ExistingLine(status=state.status, **figures, cost=verified.cost, timetable=timetable), verified

    def _point(self, budget: float) -> BudgetPoint:
        state = self.states[budget]
        if not (plan := state.plan):
            return BudgetPoint(budget=budget, status=state.status, bound=state.proven_bound)
        verified = self.documents.verify(tidied(self.choices, plan), self.documents.capital(plan.layout, budget))
        return BudgetPoint(
            budget=budget,
            status=state.status,
            **standing(state.status, state.bound, verified.plan.cost, verified.cost.total),
            capital=verified.cost.capital,
            weighted_capital=verified.cost.weighted_capital,
            delay_cost=verified.cost.delay,
            **self.documents.point_fields(plan.layout),
        )

    def _result(self, plan: Plan, status: Status, bound: float) -> tuple[SidingResult, Verified]:
        verified = self.documents.verify(
            tidied(self.choices, plan), self.documents.capital(plan.layout, self.choices.budget)
        )
        scenarios = [
            ScenarioPlan(id=scenario.id, weight=scenario.weight, **dict(checked.report), timetable=checked.timetable)
            for scenario, checked in zip(self.documents.scenarios, verified.scenarios, strict=True)
        ]
        fields: dict[str, Any] = {
            name: getattr(scenarios[0], name) for name in ("train_types", "trains", "meets", "timetable")
        }
        fields |= standing(status, bound, verified.plan.cost, verified.cost.total) | self.documents.result_fields(
            plan.layout
        )
        result = self.result(
            status=status,
            cost=verified.cost,
            scenarios=scenarios if len(scenarios) > 1 else [],
            warnings=rule_warnings(self.request.corridor),
            **fields,
        )
        return result, verified
