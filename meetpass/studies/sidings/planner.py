"""What siding location and project selection share: choose a layout, then test it against its rivals."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from random import Random

from meetpass.control import Control
from meetpass.engine.checked import checking_time, show_progress
from meetpass.engine.choices import Layout, Plan, without
from meetpass.engine.orders.dispatcher import Stop
from meetpass.engine.search_state import SearchState
from meetpass.engine.solve import Search
from meetpass.studies.plan_schema import Previous
from meetpass.studies.sidings import site_costs
from meetpass.studies.sidings.build_order import best_buys_first
from meetpass.studies.sidings.findings import Findings
from meetpass.studies.sidings.layout_documents import LayoutDocuments
from meetpass.studies.sidings.ledger import Ledger, delay_cost
from meetpass.studies.sidings.random_days.days import RandomDays
from meetpass.studies.sidings.random_days.draws import Asked, as_listed, draws_of
from meetpass.studies.sidings.random_days.race import Race
from meetpass.studies.sidings.report.reporter import Reporter
from meetpass.studies.sidings.results import SidingResult
from meetpass.studies.sidings.schema import is_random

# Shares of the time limit. Dispatching one layout ends early once it has had _SETTLING and stopped gaining.
_EXISTING, _SETTLING = 0.08, 0.012
_FIRST_SEARCH, _EXAMINATION = 0.45, 0.4
_SEEDING, _RACE, _OTHER_DAYS, _SITES_ON_OTHER_DAYS = 0.06, 0.5, 0.2, 0.08
# Shares of an examination.
_RIVALS, _BUILD_ORDER, _SITES = 0.7, 0.18, 0.12

_QUICK_LOOK = 8  # times shorter
_LEAST_SETTLING_S, _OF_THE_PROOF = 0.02, 0.05  # once the choice is proven, the comparisons cannot change it

_MAIN_TURNS = 2  # the main budget gets the time of this many other points on a budget curve
_MOST_RIVALS, _CONTENDERS, _MOST_SEEDS = 2, 10, 8
_NEIGHBOUR_DRAWS = 60
_RACING_WIDTH, _JUDGING_WIDTHS = 6, (48, 24, 12, 6)
_ENOUGH_OTHER_DAYS, _MOST_OTHER_DAYS = 100, 400


class Planner:
    def __init__(
        self,
        request: Asked,
        documents_for: Callable[[Asked], LayoutDocuments],
        result: type[SidingResult],
        control: Control,
    ) -> None:
        self.request, self.control, self.seed = request, control, request.solver.seed
        self.documents = documents_for(as_listed(request))
        self.choices, self._documents_for = self.documents.choices, documents_for
        self.ledger = Ledger(self.choices, control, self.seed)
        self.main = Search(self.choices, control, self.seed, self._on_change)
        others = sorted(set(request.options.budgets) - {self.choices.budget})
        self.searches = {budget: Search(self.choices.within(budget), control, self.seed) for budget in others}
        self.searches[math.inf if self.choices.budget is None else self.choices.budget] = self.main
        self._curves: dict[tuple[Plan, int], site_costs.Curve] = {}
        self.reporter = Reporter(request, self.documents, result, self.ledger, self.main, self.searches)

    def run(self) -> SidingResult:
        control = self.control
        control.report(stage="first plan")
        earlier = [self.request.previous] if self.request.previous else []
        if isinstance(control.resume, SidingResult):
            earlier.append(Previous.from_result(control.resume.to_json()))
        self.main.start(map(self.documents.earlier_paths, earlier))
        control.report(stage="the line as it is")
        self.ledger.work_on((), self._portion(_EXISTING), self._portion(_SETTLING) / _QUICK_LOOK)
        self.reporter.explain_existing_line(self._portion(_EXISTING) / 2)
        random = any(is_random(scenario.traffic) for scenario in self.request.scenarios())
        findings = self._for_days_like_these() if random else self._for_this_day()
        if findings is None:
            self.ledger.work_on((), self._portion(_EXISTING), self._portion(_SETTLING))
        self.reporter.explain_existing_line(self._portion(_EXISTING) / 2)
        return self.reporter.result(findings) if findings else self.reporter.no_plan()

    def _on_change(self, state: SearchState, improved: bool) -> None:
        if improved and (plan := state.plan):
            status, bound = state.status, state.bound
            self.control.best = lambda: self.reporter.interim(plan, status, bound)
        show_progress(state)

    def _spare_s(self) -> float:
        """The time left, less what it will take to verify every plan that the result rests on."""
        parts = len(self.main.best.layout) if self.main.best else 0
        checking_s = checking_time(self.choices.existing) * (len(self.searches) + 2 * parts + 2)
        return max(0.0, self.control.remaining_s - min(checking_s, self.control.time_limit_s / 4))

    def _portion(self, share: float) -> float:
        return min(self._spare_s(), share * self.control.time_limit_s)

    def _stop_in(self, seconds: float) -> Stop:
        end = time.monotonic() + seconds
        return lambda: self.control.should_stop() or time.monotonic() >= end

    def _for_this_day(self) -> Findings | None:
        self._search_budgets(self._portion(_FIRST_SEARCH))
        if self.main.plan is None:
            self._search_budgets(self._spare_s() * (1 - _RIVALS / 2))
        if self.main.plan is None:
            return None
        began = time.monotonic()
        findings = self._examine(self._portion(_EXAMINATION))
        took_s = time.monotonic() - began
        # What the examination left goes back to the search, but for enough to examine the winner again.
        if not self._is_over():
            self._search_budgets(max(self._spare_s() - took_s, self._spare_s() / 2))
            findings = self._examine(self._spare_s())
        return findings

    def _is_over(self) -> bool:
        proven = all(search.status in ("optimal", "infeasible") for search in self.searches.values())
        return proven or self.control.should_stop()

    def _search_budgets(self, seconds: float) -> None:
        """From the least budget up, each starting from the plans before it."""
        turns, end = len(self.searches) - 1 + _MAIN_TURNS, time.monotonic() + seconds
        for budget, search in sorted(self.searches.items()):
            self.control.report(stage="choosing sidings" if search is self.main else f"budget {budget:,.0f}")
            mine = _MAIN_TURNS if search is self.main else 1
            search.allow(min(self._spare_s(), (end - time.monotonic()) * mine / turns))
            turns -= mine
            self._share()
            if not search.has_started:
                search.start()
            search.run(search.remaining_s)
        self._share()

    def _share(self) -> None:
        """A plan serves every budget that can pay for it, and a bound holds for every smaller budget."""
        for search in self.searches.values():
            if search.plan:
                # A plan for fewer works may be better, and then it counts for this layout too.
                self.ledger.best(self.ledger.add(search.plan).layout)
        self.ledger.bound = self.main.bound
        for budget, search in self.searches.items():
            for plan in list(self.ledger.plans.values()):
                search.offer(plan)
            for richer in (other for more, other in self.searches.items() if more > budget):
                search.raise_bound(richer.bound, richer.at_odds)

    def _winner(self) -> Plan:
        self._share()
        assert self.main.plan is not None
        return self.ledger.add(self.main.plan)

    def _examine(self, seconds: float) -> Findings:
        """Give the winner and what it is compared with the same effort. Whichever then leads is examined in turn."""
        self.control.report(stage="comparing layouts")
        end, findings = time.monotonic() + seconds, None
        while findings is None or self._winner().layout != findings.plan.layout:
            winner, left_s = self._winner(), max(0.0, end - time.monotonic())
            layout, rivals = winner.layout, self._rivals(winner.layout, self._other_layouts(winner))
            self._dispatch([layout, (), *rivals, *(without(layout, part) for part in layout)], left_s * _RIVALS, winner)
            if self._winner().layout == layout:
                findings = self._in_detail(self._winner(), rivals, end - time.monotonic())
        findings.plan = self._winner()
        return findings

    def _other_layouts(self, winner: Plan) -> list[Layout]:
        """The cheapest first. The winner's works with more added count only if those save some delay."""
        met = self.main.other_layouts()[:_CONTENDERS]
        for plan in [*met, *self._neighbours(winner, _CONTENDERS - len(met))]:
            if not self.control.should_stop() and not self.documents.alike(plan.layout, winner.layout):
                self.ledger.add(plan)
        plans = sorted(self.ledger.plans.values(), key=lambda plan: plan.cost)
        saves = delay_cost(winner) * (1 - 1e-9)
        return [plan.layout for plan in plans if not set(winner.layout) <= set(plan.layout) or delay_cost(plan) < saves]

    def _neighbours(self, winner: Plan, count: int) -> Iterator[Plan]:
        """A quick proof can end the search before it has met the layouts next to the winner."""
        random = Random(self.seed)
        near = dict.fromkeys(
            self.choices.neighbour(winner.layout, random) for _ in range(_NEIGHBOUR_DRAWS if count else 0)
        )
        others = [each for each in near if self.choices.allows(each) and not self.documents.alike(each, winner.layout)]
        stop = self._stop_in(self._portion(_SETTLING))
        return filter(None, (self.ledger.carry(winner, layout, stop) for layout in others[:count]))

    def _rivals(self, layout: Layout, ranked: Iterable[Layout]) -> list[Layout]:
        """The best that differ by more than a shift."""
        rivals: list[Layout] = []
        for other in filter(self.choices.allows, ranked):
            if len(rivals) < _MOST_RIVALS and not any(self.documents.alike(other, each) for each in (layout, *rivals)):
                rivals.append(other)
        return rivals

    def _dispatch(self, layouts: Sequence[Layout], seconds: float, donor: Plan | None) -> None:
        layouts, end = list(dict.fromkeys(layouts)), time.monotonic() + seconds
        for n, layout in enumerate(layouts):
            if (left_s := min(self._spare_s(), end - time.monotonic())) > 0 and not self.control.should_stop():
                self.ledger.work_on(layout, left_s / (len(layouts) - n), self._settling_s(layout), donor)

    def _settling_s(self, layout: Layout) -> float:
        if layout and self.main.status == "optimal":
            return min(self._portion(_SETTLING), max(_LEAST_SETTLING_S, _OF_THE_PROOF * self.control.elapsed_s))
        return self._portion(_SETTLING)

    def _in_detail(self, plan: Plan, rivals: list[Layout], seconds: float, *, sites: bool = True) -> Findings:
        self.control.report(stage="build order")
        ordering_s = min(seconds, self._spare_s()) * _BUILD_ORDER / (_BUILD_ORDER + _SITES)
        end = time.monotonic() + seconds
        findings = Findings(plan, rivals, best_buys_first(self.ledger, plan, ordering_s / 2))
        self._dispatch(findings.stages, ordering_s / 2, plan)
        for n, part in enumerate(plan.layout if sites and self.choices.longest_shift else ()):
            stop = self._stop_in(min(self._spare_s(), end - time.monotonic()) / (len(plan.layout) - n))
            curve = site_costs.on_the_listed_day(self.choices, plan, part, stop, self.ledger.add)
            # An earlier examination of the same plan may have had the time to walk further.
            earlier = self._curves.get((plan, part), {})
            findings.curves[part] = self._curves[plan, part] = max(earlier, curve, key=len)
        return findings

    def _for_days_like_these(self) -> Findings | None:
        self._search_budgets(self._portion(_SEEDING))
        while self.main.plan is None and self._spare_s() > 0 and not self._is_over():
            self._search_budgets(self._portion(_SEEDING))
        if self.main.plan is None:
            return None
        draws = draws_of(self.request)
        templates = self._documents_for(self.request.with_traffic([each.templates for each in draws]))
        with closing(RandomDays(templates, draws, [self.seed, 1], self.control, width=_RACING_WIDTH)) as days:
            began = time.monotonic()
            rankings = self._race(days)
            day_s = (time.monotonic() - began) / max(1, sum(map(len, days.days.values())))
            by_budget = {
                budget: plan.layout for budget in rankings if (plan := self._first_that_runs(rankings[budget]))
            }
            ranking = rankings[max(budget for budget, search in self.searches.items() if search is self.main)]
            if not (plan := self._first_that_runs(ranking)):
                return self._examine(self._spare_s())
            layout, curves = plan.layout, {}
            rivals = self._rivals(layout, [*ranking, *sorted(days.days, key=lambda each: -len(days.days[each]))])[:1]
            for part in layout if self.choices.longest_shift else ():
                stop = self._stop_in(self._portion(_SITES_ON_OTHER_DAYS) / len(layout))
                curves[part] = site_costs.on_random_days(days, self.choices, layout, part, stop)
        compared = [layout, (), *rivals, *(without(layout, part) for part in layout), *by_budget.values()]
        judging_s = self._portion(_OTHER_DAYS)
        affordable = _RACING_WIDTH * judging_s / (day_s * len(set(compared)) * _ENOUGH_OTHER_DAYS)
        width = next((width for width in _JUDGING_WIDTHS if width <= affordable), _RACING_WIDTH)
        with closing(RandomDays(templates, draws, [self.seed, 2], self.control, width=width)) as other_days:
            self.control.report(stage="testing on other days")
            other_days.run(compared, _MOST_OTHER_DAYS, self._stop_in(judging_s), verified=True)
        self._dispatch([layout, (), *by_budget.values()], self._spare_s() / 2, None)
        findings = self._in_detail(plan, rivals, self._spare_s(), sites=False)
        findings.plan = self.ledger.best(layout) or plan
        findings.curves, findings.other_days, findings.by_budget = curves, other_days, by_budget
        return findings

    def _race(self, days: RandomDays) -> dict[float, list[Layout]]:
        """For each budget, the layouts that lasted. Each starts from those of the budgets below."""
        self.control.report(stage="choosing for random days")
        turn_s, rankings = self._portion(_RACE) / (len(self.searches) - 1 + _MAIN_TURNS), dict[float, list[Layout]]()
        for budget, search in sorted(self.searches.items()):
            earlier = [ranking[0] for ranking in rankings.values() if ranking]
            found = [plan.layout for plan in (search.plan, *search.other_layouts()[:_MOST_SEEDS]) if plan]
            seeds = list(filter(search.choices.allows, [*earlier[::-1], *found, *search.choices.first_layouts()]))
            seconds = turn_s * (_MAIN_TURNS if search is self.main else 1)
            rankings[budget] = Race(days, search.choices, Random(self.seed)).run(seeds, seconds) if search.plan else []
        return rankings

    def _first_that_runs(self, ranking: list[Layout]) -> Plan | None:
        """A layout must also carry the listed day, within its windows."""
        for layout in ranking:
            # Even if it has a plan: that may be one for fewer works, and there may be no time left to better it later.
            self.ledger.work_on(layout, self._portion(_SETTLING), 0)
            if plan := self.ledger.best(layout):
                return plan
        return None
