"""The figures that a capital committee asks for."""

from typing import Literal

from meetpass.studies.sidings.results import Appraisal
from meetpass.studies.sidings.schema import SidingRequest

_DAYS_A_YEAR = 365


def a_year(request: SidingRequest, amount: float) -> float:
    return amount * _DAYS_A_YEAR / request.period_days


def appraise(
    request: SidingRequest, capital: float, delay_cost_saved: float, basis: Literal["listed-traffic", "other-days"]
) -> Appraisal:
    """Capital is paid now, and the saving comes at the end of each year of the works' life."""
    saving, rate = a_year(request, delay_cost_saved), request.options.discount_rate
    years = request.options.amortization_days / _DAYS_A_YEAR
    annuity = (1 - (1 + rate) ** -years) / rate if rate > 1e-12 else years
    return Appraisal(
        basis=basis,
        capital=capital,
        saving_per_year=round(saving, 2),
        payback_years=round(capital / saving, 2) if saving > 1e-6 else None,
        net_present_value=round(saving * annuity - capital, 2),
        discount_rate=rate,
        years=round(years, 2),
    )
