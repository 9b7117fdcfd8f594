"""A siding study's findings as its result. Every figure is from a plan that the verifier has passed."""

import math
from typing import Any

import numpy as np

from meetpass.engine.checked import rule_warnings, standing
from meetpass.engine.choices import Layout, Plan, without
from meetpass.engine.proof.model.objective import proves
from meetpass.engine.reasons import reason
from meetpass.engine.search.carry import without_idle_parts
from meetpass.engine.search.plans import tidied
from meetpass.engine.solve import Search
from meetpass.railway.plan import Status
from meetpass.railway.report_running import running_table
from meetpass.studies.sidings import site_costs
from meetpass.studies.sidings.findings import Findings
from meetpass.studies.sidings.layout_documents import LayoutDocuments, Verified
from meetpass.studies.sidings.ledger import Ledger
from meetpass.studies.sidings.random_days.days import RandomDays
from meetpass.studies.sidings.report.advice import advice, assumptions, in_words
from meetpass.studies.sidings.report.appraisal import a_year, appraise
from meetpass.studies.sidings.results import (
    BudgetPoint,
    BuildStep,
    ExistingLine,
    OtherDays,
    RunnerUp,
    ScenarioPlan,
    SidingResult,
    SiteCost,
    Work,
)
from meetpass.studies.sidings.schema import SidingRequest

_GRACE_S = 0.5  # past the limit, rather than a comparison with no figures


class Reporter:
    def __init__(
        self,
        request: SidingRequest,
        documents: LayoutDocuments,
        result: type[SidingResult],
        ledger: Ledger,
        main: Search,
        searches: dict[float, Search],
    ) -> None:
        self.request, self.documents, self._result_type = request, documents, result
        self.ledger, self.main, self.searches = ledger, main, searches
        self.choices, self.control = main.choices, main.control
        self._verified: dict[Plan, Verified] = {}
        self._why_not_now: str | None = None
        self._explained: Status | None = None

    def explain_existing_line(self, seconds: float) -> None:
        """Why it has no plan, if so. Finding the fewest trains at odds takes time, and is done once."""
        search = self.ledger.search(())
        if search.status != self._explained:
            self._why_not_now, self._explained = self._reason(search, seconds), search.status

    def interim(self, plan: Plan, status: Status, bound: float) -> SidingResult:
        """For any thread to call while the study runs, so it leaves the ledger alone."""
        plan = without_idle_parts(self.choices, tidied(self.choices, plan), self.choices.allows)
        result = self._plan_result(plan, status, bound)
        return self._warned(result)

    def no_plan(self) -> SidingResult:
        why = self._reason(self.main, self.control.remaining_s / 2)
        result = self._result_type(status=self.main.status, reason=why, bound=self.main.proven_bound)
        result.existing, result.budget_curve = self._existing_line(), self._budget_curve(None)
        return self._warned(result)

    def result(self, findings: Findings) -> SidingResult:
        plan, days = findings.plan, findings.other_days
        result = self._plan_result(plan, self._status(self.main, plan, days), self.main.bound)
        result.existing, result.budget_curve = self._existing_line(), self._budget_curve(findings)
        chosen = self._verify(plan)
        if result.existing.cost:
            result.saving = round(result.existing.cost.total - chosen.cost.total, 6)
            result.saving_margin = round(self._margin(plan.layout, ()), 6)
            saved = result.existing.cost.delay - chosen.cost.delay
            result.appraisal = appraise(self.request, chosen.cost.capital, saved, "listed-traffic")
        if days and (other_days := _other_days(days, plan.layout)):
            result.other_days, saved = other_days, other_days.saving + chosen.cost.weighted_capital
            result.appraisal = appraise(self.request, chosen.cost.capital, saved, "other-days")
        result.runner_up = self._runner_up(findings)
        result.build_order = self._build_order(findings, result.status)
        result.works = [self._work(findings, part, name) for part, name in self._parts(plan.layout)]
        self._add_sites(result, findings)
        fields = self.documents.point_fields(plan.layout)
        built = in_words(self.request, fields.get("projects", []), fields.get("positions", []))
        result.advice, doubts = advice(self.request, result, built)
        result.warnings += doubts + (_missed_windows(days, plan.layout) if days else [])
        return self._warned(result)

    def _warned(self, result: SidingResult) -> SidingResult:
        result.period_days = self.request.period_days
        result.warnings += rule_warnings(self.request.corridor) + self.documents.warnings()
        result.warnings += assumptions(self.request, result, self.documents.has_prices)
        return result

    def _reason(self, search: Search, seconds: float) -> str | None:
        traffics = [scenario.traffic for scenario in self.documents.scenarios]
        return reason(search, self.request.corridor, traffics, self.request.options.horizon, seconds)

    def _parts(self, layout: Layout) -> list[tuple[int, str]]:
        return list(zip(layout, self.documents.ids(layout), strict=True))

    def _verify(self, plan: Plan, budget: float | None = None) -> Verified:
        """With a budget, or without one for a layout that is only compared and need not be allowed."""
        if budget is not None:
            self.documents.require_allowed(plan.layout, None if budget == math.inf else budget)
        if plan not in self._verified:
            self._verified[plan] = self.documents.verify(plan)
        return self._verified[plan]

    def _compared(self, layout: Layout) -> Verified | None:
        """None if the layout has no plan, or there is no time left to verify it."""
        late = self.control.cancelled or self.control.elapsed_s > self.control.time_limit_s + _GRACE_S
        if late:
            return self._verified.get(self.ledger.plans[layout]) if layout in self.ledger.plans else None
        return self._verify(plan) if (plan := self.ledger.best(layout)) else None

    @staticmethod
    def _status(search: Search, plan: Plan, days: RandomDays | None) -> Status:
        """Nothing is proven about random days."""
        return "optimal" if days is None and proves(search.bound, plan.cost) else "feasible"

    def _plan_result(self, plan: Plan, status: Status, bound: float) -> SidingResult:
        verified = self._verify(plan, math.inf if self.choices.budget is None else self.choices.budget)
        scenarios = [
            ScenarioPlan(id=scenario.id, weight=scenario.weight, **dict(checked.report), timetable=checked.timetable)
            for scenario, checked in zip(self.documents.scenarios, verified.scenarios, strict=True)
        ]
        fields: dict[str, Any] = {
            name: getattr(scenarios[0], name) for name in ("train_types", "trains", "meets", "timetable")
        }
        fields |= standing(status, bound, plan.cost, verified.cost.total) | self.documents.result_fields(plan.layout)
        fields["running_times"] = running_table(*self.documents.as_built(plan.layout, self.documents.request.traffic))
        return self._result_type(
            status=status, cost=verified.cost, scenarios=scenarios if len(scenarios) > 1 else [], **fields
        )

    def _existing_line(self) -> ExistingLine:
        search = self.ledger.search(())
        if not (plan := self.ledger.best(())):
            return ExistingLine(status=search.status, reason=self._why_not_now, bound=search.proven_bound)
        verified = self._verify(plan)
        figures = standing(search.status, search.bound, plan.cost, verified.cost.total)
        return ExistingLine(
            status=search.status, **figures, cost=verified.cost, timetable=verified.scenarios[0].timetable
        )

    def _margin(self, chosen: Layout, other: Layout) -> float:
        if chosen == other:
            return 0.0
        own = 0.0 if self.main.status == "optimal" and self.main.plan and self.main.plan.layout == chosen else None
        return math.hypot(self.ledger.search(chosen).doubt if own is None else own, self.ledger.search(other).doubt)

    def _runner_up(self, findings: Findings) -> RunnerUp | None:
        chosen, found = findings.plan, list[RunnerUp]()
        fewer = [without(chosen.layout, part) for part in chosen.layout]
        for layout in filter(self.choices.allows, dict.fromkeys([*findings.rivals, *fewer])):
            if findings.other_days:
                behind = findings.other_days.difference(layout, chosen.layout)
                figures = (behind.mean, behind.margin) if behind else None
            else:
                verified = self._compared(layout)
                figures = (verified.plan.cost - chosen.cost, self._margin(chosen.layout, layout)) if verified else None
            if figures:
                extra, margin = (round(figure, 6) for figure in figures)
                # Once the choice is proven, a rival can only be as good if it costs the same.
                proven = self._status(self.main, chosen, findings.other_days) == "optimal"
                fields = self.documents.point_fields(layout) | {"capital": self.choices.capital(layout)}
                found.append(
                    RunnerUp(**fields, extra_cost=extra, margin=margin, tie=extra <= (0 if proven else margin))
                )
        return min(found, key=lambda each: (not each.tie, each.extra_cost), default=None)

    def _build_order(self, findings: Findings, final_status: Status) -> list[BuildStep]:
        final, names = findings.plan.layout, dict(self._parts(findings.plan.layout))
        built, before, steps = tuple[int, ...](), self._compared(()), []
        for n, layout in enumerate([*findings.stages, final] if final else [], start=1):
            (part,) = set(layout) - set(built)
            now = self._verify(findings.plan) if layout == final else self._compared(layout)
            status = final_status if layout == final else self.ledger.status(layout, verified=now is not None)
            step = BuildStep(step=n, id=names[part], capital=self.choices.capital((part,)), status=status)
            step.delay_cost = round(now.cost.delay, 6) if now else None
            if before and now:
                step.delay_cost_saved = round(before.cost.delay - now.cost.delay, 6)
                step.delay_min_saved = round(before.delay_min - now.delay_min, 2)
            steps.append(step)
            built, before = layout, now
        return steps

    def _work(self, findings: Findings, part: int, name: str) -> Work:
        layout, chosen, days = findings.plan.layout, self._verify(findings.plan), findings.other_days
        fewer, users = without(layout, part), self.documents.trains_using(chosen, part)
        work = Work(id=name, capital=self.choices.capital((part,)), trains_using=users)
        work.essential = self.ledger.status(fewer, verified=False) == "infeasible"
        if days and (behind := days.difference(fewer, layout)):
            cost, minutes, _ = np.mean(days.days[fewer][: behind.days], 0) - np.mean(
                days.days[layout][: behind.days], 0
            )
        elif other := self._compared(fewer):
            cost, minutes = other.cost.delay - chosen.cost.delay, other.delay_min - chosen.delay_min
        else:
            return work
        work.delay_min_without, work.delay_cost_without = round(float(minutes), 2), round(float(cost), 6)
        work.delay_cost_without_per_year = round(a_year(self.request, float(cost)), 2)
        return work

    def _add_sites(self, result: SidingResult, findings: Findings) -> None:
        layout, objective = (
            findings.plan.layout,
            result.other_days.objective if result.other_days else findings.plan.cost,
        )
        for part, work in zip(layout, result.works, strict=True):
            if len(curve := findings.curves.get(part, {})) < 2:
                continue
            low, high = site_costs.tolerated_range(self.choices, layout, part, curve, objective)
            work.lowest_position, work.highest_position = (
                self.documents.position(part, steps) for steps in (low, high)
            )
            result.site_costs += [
                SiteCost(
                    id=work.id,
                    position=self.documents.position(part, steps),
                    extra_cost=round(extra, 6),
                    extra_share=round(extra / objective, 6) if objective else 0,
                )
                for steps, extra in sorted(curve.items())
            ]

    def _budget_curve(self, findings: Findings | None) -> list[BudgetPoint]:
        points, days = [], findings.other_days if findings else None
        for budget in sorted(set(self.request.options.budgets)):
            search, layout = self.searches[budget], findings.by_budget.get(budget) if findings else None
            plan = self.ledger.best(layout) if layout is not None else search.plan and self.ledger.add(search.plan)
            if not plan:
                points.append(BudgetPoint(budget=budget, status=search.status, bound=search.proven_bound))
                continue
            cost, status = self._verify(plan, budget).cost, self._status(search, plan, days)
            on_other_days = _other_days(days, plan.layout) if days else None
            points.append(
                BudgetPoint(
                    budget=budget,
                    status=status,
                    **standing(status, search.bound, plan.cost, cost.total),
                    capital=cost.capital,
                    weighted_capital=cost.weighted_capital,
                    delay_cost=cost.delay,
                    other_days_objective=on_other_days.objective if on_other_days else None,
                    **self.documents.point_fields(plan.layout),
                )
            )
        return points


def _other_days(days: RandomDays, layout: Layout) -> OtherDays | None:
    if not (saving := days.difference((), layout)):
        return None
    objective = float(days.objectives(layout)[: saving.days].mean())
    figures = {"objective": objective, "existing_objective": objective + saving.mean, "saving": saving.mean}
    figures |= {"low": saving.mean - saving.margin, "high": saving.mean + saving.margin}
    return OtherDays(days=saving.days, **{name: round(value, 6) for name, value in figures.items()})


def _missed_windows(days: RandomDays, layout: Layout) -> list[str]:
    # The time may run out when one layout has had a day more than the other.
    shared = min(len(days.days.get(each, [])) for each in (layout, ()))
    chosen, existing = (sum(day.missed for day in days.days.get(each, [])[:shared]) for each in (layout, ()))
    if not chosen + existing:
        return []
    return [
        f"On {chosen} of {shared} other days, and on {existing} with nothing built, no plan was found "
        "that keeps every train's latest times. Those days are costed without them."
    ]
