"""The charts of `delay-fit`."""

from meetpass.charts.spec import Spec
from meetpass.studies.delay_fit.charts.observed import fit_observed
from meetpass.studies.delay_fit.charts.profiles import fit_profiles
from meetpass.studies.delay_fit.charts.residuals import fit_residuals
from meetpass.studies.delay_fit.schema import DelayFitRequest, DelayFitResult


def charts(request: DelayFitRequest, result: DelayFitResult) -> dict[str, Spec]:
    drawn = {"observed": fit_observed(result), "residuals": fit_residuals(result)}
    return drawn | ({"profiles": fit_profiles(result)} if result.profiles else {})
