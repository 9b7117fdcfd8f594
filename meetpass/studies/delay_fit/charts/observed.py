"""Predicted against observed, for the fitted rows and for the same rows held out."""

import altair as alt

from meetpass.charts.spec import Spec, finish, number_tips
from meetpass.studies.delay_fit.schema import DelayFitResult, FitResidual

_MOST_POINTS = 2000


def thinned(result: DelayFitResult) -> tuple[list[FitResidual], list[str]]:
    """As many rows as a chart can show, the worst misses among them, and a line that says so if some are left out."""
    rows = result.residuals
    if len(rows) <= _MOST_POINTS:
        return rows, []
    ranked = sorted(rows, key=lambda row: row.residual)
    shown = [ranked[n * (len(rows) - 1) // (_MOST_POINTS - 1)] for n in range(_MOST_POINTS)]
    return shown, [
        f"{_MOST_POINTS:,} of {len(rows):,} observations, from the worst miss one way to the worst the other"
    ]


def fit_observed(result: DelayFitResult) -> Spec:
    rows, note = thinned(result)
    points = [
        {"number": row.row + 1, "observed": row.observed, "predicted": value, "series": series}
        for row in rows
        for series, value in (("Fitted", row.fitted), ("Predicted without this row", row.held_out_prediction))
        if value is not None
    ]
    ends = [{"observed": end, "predicted": end} for end in (f(row.observed for row in rows) for f in (min, max))]
    x = alt.X("observed:Q", title="Observed", scale=alt.Scale(zero=False))
    y = alt.Y("predicted:Q", title="Predicted", scale=alt.Scale(zero=False))
    diagonal = alt.Chart(alt.NamedData("ends")).mark_line(color="#999999", strokeDash=[4, 4]).encode(x, y)
    dots = (
        alt.Chart(alt.NamedData("points"))
        .mark_point(size=28, opacity=0.7)
        .encode(x, y, alt.Color("series:N", title=None), alt.Shape("series:N", title=None))
        .encode(tooltip=number_tips(number="Row", observed="Observed", predicted="Predicted"))
    )
    figures = f"It explains {result.r_squared:.1%} of the variation{' in the logarithm' * result.log_response}"
    if result.cross_validation:
        figures += (
            f", and misses rows left out of the fit by {result.cross_validation.mean_absolute_error:.3g} on average"
        )
    title = alt.Title(f"Predicted and observed {result.response}", subtitle=[figures, *note])
    return finish(alt.layer(diagonal, dots, title=title, width=460, height=420), points=points, ends=ends)
