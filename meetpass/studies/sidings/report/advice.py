"""A siding result in a planner's sentences, and the doubts that go with it."""

from collections.abc import Iterator, Sequence

from meetpass.engine.reasons import listed
from meetpass.railway.units import DISTANCE_NAME
from meetpass.studies.sidings.report.appraisal import a_year
from meetpass.studies.sidings.results import RunnerUp, SidingResult
from meetpass.studies.sidings.schema import SidingRequest, days_spanned, is_random


def amount(value: float) -> str:
    # Halves round up, as they do in the page's figures beside these sentences.
    return f"{value * (1 + 1e-12):,.0f}" if abs(value) >= 100 else f"{value + 0:.3g}"


def in_words(request: SidingRequest, projects: Sequence[str], positions: Sequence[float]) -> str:
    if positions:
        where = listed([f"{position:g}" for position in positions])
        return f"{'a siding' if len(positions) == 1 else 'sidings'} at {where} {DISTANCE_NAME[request.corridor.units]}"
    return f"the project{'s' * (len(projects) > 1)} {listed(projects)}" if projects else "nothing"


def _period(request: SidingRequest) -> str:
    return "a day" if request.period_days == 1 else f"in {request.period_days:g} days"


def advice(request: SidingRequest, result: SidingResult, built: str) -> tuple[list[str], list[str]]:
    """The sentences, and those of them that are doubts."""
    capital = result.cost.capital if result.cost else 0
    sentences = [f"Build {built}, for {amount(capital)}." if result.works else "Build nothing."]
    sentences += _what_it_saves(request, result)
    doubts = [*_saving_in_doubt(request, result), *_tie(request, result.runner_up), *_discounted_loss(request, result)]
    if result.status == "optimal":
        sentences.append("No other layout does better on this timetable: that is proven.")
    if result.runner_up and not result.runner_up.tie:
        other = in_words(request, result.runner_up.projects, result.runner_up.positions)
        sentences.append(
            f"The next best found is to build {other}, "
            f"which costs {amount(result.runner_up.extra_cost)} more {_period(request)}."
        )
    return sentences + doubts, doubts


def _what_it_saves(request: SidingRequest, result: SidingResult) -> Iterator[str]:
    if result.existing and result.existing.status == "infeasible":
        yield "The line as it is cannot carry the listed traffic within its windows."
    if not (result.works and (figures := result.appraisal)):
        return
    days = f"On {result.other_days.days} other days like this one" if result.other_days else "On this timetable"
    if figures.payback_years is None:
        yield f"{days} it saves no delay."
        return
    yield (
        f"{days} it saves {amount(figures.saving_per_year)} a year in delay, and so pays back in "
        f"{figures.payback_years:,.1f} years. Its net present value is {amount(figures.net_present_value)}, at "
        f"{100 * figures.discount_rate:g}% over {figures.years:g} years."
    )


def _saving_in_doubt(request: SidingRequest, result: SidingResult) -> Iterator[str]:
    if not result.works:
        return
    if days := result.other_days:
        if days.low <= 0 < days.high:
            yield (
                f"The saving cannot be told from zero: after capital it lies between {amount(days.low)} and "
                f"{amount(days.high)} {_period(request)}. A longer time limit would narrow that."
            )
    elif result.saving is not None and result.saving_margin and abs(result.saving) <= result.saving_margin:
        yield (
            f"The saving cannot be told from zero: it is {amount(result.saving)} {_period(request)} after capital, and "
            f"the margin of error is about {amount(result.saving_margin)}. A longer time limit would narrow that."
        )


def _discounted_loss(request: SidingRequest, result: SidingResult) -> Iterator[str]:
    figures = result.appraisal
    if figures and figures.net_present_value < 0 < figures.saving_per_year:
        worth = figures.net_present_value + figures.capital
        weight = figures.saving_per_year / a_year(request, worth)
        yield (
            "Once the saving is discounted, the layout does not repay its capital. To choose by net present value, "
            f"set capital_weight to {weight:.3g}."
        )


def _tie(request: SidingRequest, runner_up: RunnerUp | None) -> Iterator[str]:
    if runner_up and runner_up.tie:
        other, extra = in_words(request, runner_up.projects, runner_up.positions), runner_up.extra_cost
        yield (
            f"It is a tie: the study cannot tell this layout from the runner-up, which is to build {other}. That costs "
            f"{amount(abs(extra))} {'more' if extra >= 0 else 'less'} {_period(request)}, give or take "
            f"{amount(runner_up.margin)}."
        )


def assumptions(request: SidingRequest, result: SidingResult, has_prices: bool) -> Iterator[str]:
    """Defaults and doubts that could change the answer. `has_prices` says whether anything costs capital."""
    traffics, options = [scenario.traffic for scenario in request.scenarios()], request.options
    if not any(map(is_random, traffics)):
        yield (
            "The layout is fitted to one timetable, and may save less when trains leave at other times. To choose it "
            "for days like these, give the train types a departure_flexibility_min."
        )
    elif result.timetable and not result.other_days:
        yield "There was no time to test the layout on other days, so it may suit one timetable. Allow more time."
    if any(traffic.patterns for traffic in traffics):
        yield "The timetable and its costs are for one random draw of the patterns' trains. See other_days."
    unpriced = {
        kind.id: kind.delay_cost_per_hour
        for traffic in traffics
        for kind in traffic.train_types
        if "delay_cost_per_hour" not in kind.model_fields_set and any(s.type == kind.id for _, s in traffic.services())
    }
    if unpriced and has_prices and request.weight_of_capital:
        yield (
            f"Delay to {listed(list(unpriced))} is priced at the default of {max(unpriced.values()):g} an hour, "
            "and set against real capital. Give delay_cost_per_hour: it decides what is worth building."
        )
    spans, given = {request.pattern_days(traffic) for traffic in traffics}, options.model_fields_set
    by_default = options.capital_weight is None and options.traffic_days is None
    if by_default and "amortization_days" in given and (days := days_spanned(request.traffic)) > 1:
        yield (
            f"The traffic lasts {days} days, but its delay is set against one day's share of capital, because "
            f"amortization_days is given. Set traffic_days to {days} unless amortization_days already allows for that."
        )
    if len(spans) > 1:
        yield f"The scenarios last from {min(spans)} to {max(spans)} days, yet each counts as {request.period_days:g}."
    if result.appraisal and result.works and "discount_rate" not in given:
        yield f"The net present value is at the default discount_rate, {100 * options.discount_rate:g}% a year."
